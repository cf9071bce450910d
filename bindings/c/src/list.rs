//! Lists of candidates.

use std::{ffi::c_int, ptr};

use bytemuck::Pod;
use fecund::{Decoder, List, Outcome, Result, Symbol};

use crate::boundary::{create, destroy, exclusive, guard, input, output, refusal, shared};
use crate::codec::{Verdict, destructors, flags, soft, symbols, with_symbols};

/// `fecund_list`.
struct Candidates {
    outcome: Outcome,
    is_complete: bool,
    /// Words align the symbols of any size.
    codewords: Vec<Vec<u32>>,
}

impl Candidates {
    fn new<S: Symbol + Pod>(lists: &[List<S>]) -> Result<Self> {
        let [list] = lists else {
            return refusal(format!("a list is for one word, not {}", lists.len()));
        };
        let codewords = list.codewords().map(bytemuck::pod_collect_to_vec).collect();
        Ok(Self { outcome: list.outcome(), is_complete: list.is_complete(), codewords })
    }
}

/// # Safety
/// As for `fecund_decode_list`.
unsafe fn one_word<'a>(
    decoder: *mut Decoder,
    word: *mut u8,
    size: usize,
) -> Result<(&'a mut Decoder, &'a mut [u8])> {
    // SAFETY: by the contract.
    let (decoder, word) = unsafe { (exclusive("decoder", decoder)?, output("word", word, size)?) };
    match decoder.code().length() * decoder.code().symbol_size() {
        due if due == size => Ok((decoder, word)),
        due => refusal(format!("a word has {due} bytes, not {size}")),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_decode_list(
    decoder: *mut Decoder,
    word: *mut u8,
    size: usize,
    erased: *const u8,
) -> *mut Candidates {
    create(|| {
        // SAFETY: by the header.
        let (decoder, word) = unsafe { one_word(decoder, word, size) }?;
        // SAFETY: by the header.
        let erased = unsafe { flags(erased, decoder.code().length()) }?;
        with_symbols!(decoder.code().symbol_size(), S => {
            Candidates::new(&decoder.decode_list_batch::<S>(symbols(word)?, erased.as_deref())?)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_decode_soft_list(
    decoder: *mut Decoder,
    values: *const f32,
    value_count: usize,
    meaning: c_int,
    scale: f32,
    word: *mut u8,
    size: usize,
) -> *mut Candidates {
    create(|| {
        // SAFETY: by the header.
        let ((decoder, word), values) =
            unsafe { (one_word(decoder, word, size)?, input("values", values, value_count)?) };
        with_symbols!(decoder.code().symbol_size(), S => {
            Candidates::new(&decoder.decode_soft_list_batch::<S>(soft(values, meaning, scale)?, symbols(word)?)?)
        })
    })
}

/// # Safety
/// `list` is null or alive.
unsafe fn ask<T>(
    list: *const Candidates,
    failure: T,
    answer: impl FnOnce(&Candidates) -> Result<T>,
) -> T {
    // SAFETY: by the contract.
    guard(failure, || answer(unsafe { shared("list", list) }?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_list_outcome(list: *const Candidates) -> Verdict {
    // SAFETY: by the header.
    unsafe { ask(list, Outcome::default(), |list| Ok(list.outcome)) }.into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_list_is_complete(list: *const Candidates) -> c_int {
    // SAFETY: by the header.
    unsafe { ask(list, 0, |list| Ok(list.is_complete.into())) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_list_count(list: *const Candidates) -> usize {
    // SAFETY: by the header.
    unsafe { ask(list, 0, |list| Ok(list.codewords.len())) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_list_codeword(list: *const Candidates, index: usize) -> *const u32 {
    let codeword = |list: &Candidates| match list.codewords.get(index) {
        Some(codeword) => Ok(codeword.as_ptr()),
        None => refusal(format!("the list has no codeword {index}")),
    };
    // SAFETY: by the header.
    unsafe { ask(list, ptr::null(), codeword) }
}

destructors! {
    fecund_list_free: Candidates;
}
