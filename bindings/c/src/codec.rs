//! Codes, encoders, and decoders of batches.

use std::ffi::{c_char, c_int};

use bytemuck::Pod;
use fecund::{Code, Decoder, Encoder, Outcome, Positive, Result, Soft, Status};

use crate::boundary::{create, destroy, exclusive, guard, input, output, refusal, shared, text};

/// `fecund_outcome`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Verdict {
    status: i32,
    changed: u32,
    margin: f32,
}

impl From<Outcome> for Verdict {
    fn from(outcome: Outcome) -> Self {
        let status = match outcome.status() {
            Status::Clean => 1,
            Status::Corrected => 2,
            _ if outcome.is_undecided() => -1,
            _ => 0,
        };
        Self {
            status,
            changed: outcome.changed() as u32,
            margin: outcome.margin().unwrap_or(f32::NAN),
        }
    }
}

/// Evaluates `$body` with `$S` as the type of symbols of `$size` bytes.
macro_rules! with_symbols {
    ($size:expr, $S:ident => $body:expr) => {
        match $size {
            1 => {
                type $S = u8;
                $body
            }
            2 => {
                type $S = u16;
                $body
            }
            _ => {
                type $S = u32;
                $body
            }
        }
    };
}

pub(crate) use with_symbols;

pub fn symbols<S: Pod>(bytes: &mut [u8]) -> Result<&mut [S]> {
    if bytes.is_empty() {
        return Ok(&mut []);
    }
    bytemuck::try_cast_slice_mut(bytes).or_else(|_| {
        refusal(format!(
            "a buffer must be aligned, and hold whole symbols of {} bytes",
            size_of::<S>()
        ))
    })
}

/// # Safety
/// `erased` is null or has `count` bytes.
pub unsafe fn flags(erased: *const u8, count: usize) -> Result<Option<Vec<bool>>> {
    // SAFETY: by the contract.
    let bytes =
        (!erased.is_null()).then(|| unsafe { input("erased", erased, count) }).transpose()?;
    Ok(bytes.map(|bytes| bytes.iter().map(|&flag| flag != 0).collect()))
}

/// Values of a `fecund_meaning`. A `scale` of zero is estimated.
pub fn soft(values: &[f32], meaning: c_int, scale: f32) -> Result<Soft<'_>> {
    let soft = match meaning {
        1 => Soft::bits(values, Positive::One),
        2 => Soft::bits(values, Positive::Zero),
        3 => Soft::symbols(values),
        4 => Soft::probabilities(values),
        _ => return refusal(format!("{meaning} is no fecund_meaning")),
    };
    Ok(if scale == 0.0 { soft } else { soft.with_scale(scale) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_code_new(code: *const c_char) -> *mut Code {
    // SAFETY: by the header.
    create(|| unsafe { text("code", code) }?.parse())
}

macro_rules! sizes {
    ($($name:ident: $size:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(code: *const Code) -> usize {
            // SAFETY: by the header.
            guard(0, || unsafe { shared("code", code) }.map($size))
        }
    )*};
}

sizes! {
    fecund_code_length: Code::length;
    fecund_code_dimension: Code::dimension;
    fecund_code_distance: Code::distance;
    fecund_code_symbol_size: Code::symbol_size;
}

/// Defines the functions that free objects.
macro_rules! destructors {
    ($($name:ident: $type:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(object: *mut $type) {
            // SAFETY: by the header.
            unsafe { destroy(object) }
        }
    )*};
}

pub(crate) use destructors;

destructors! {
    fecund_code_free: Code;
    fecund_encoder_free: Coder;
    fecund_decoder_free: Decoder;
}

/// `fecund_encoder`.
struct Coder {
    encoder: Encoder,
    symbol_size: usize,
    /// A copy of the input, which may overlap the output.
    from: Vec<u32>,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_encoder_new(code: *const Code) -> *mut Coder {
    create(|| {
        // SAFETY: by the header.
        let code = unsafe { shared("code", code) }?;
        Ok(Coder {
            encoder: Encoder::new(code)?,
            symbol_size: code.symbol_size(),
            from: Vec::new(),
        })
    })
}

macro_rules! conversions {
    ($($name:ident: $method:ident from $from:literal to $to:literal;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            encoder: *mut Coder,
            from: *const u8,
            from_size: usize,
            to: *mut u8,
            to_size: usize,
        ) -> c_int {
            guard(-1, || {
                // SAFETY: by the header.
                let (coder, from) = unsafe { (exclusive("encoder", encoder)?, input($from, from, from_size)?) };
                coder.from.resize(from_size.div_ceil(4), 0);
                let copy = &mut bytemuck::cast_slice_mut(&mut coder.from)[..from_size];
                copy.copy_from_slice(from);
                // SAFETY: by the header, and the input is no longer borrowed.
                let to = unsafe { output($to, to, to_size) }?;
                with_symbols!(coder.symbol_size, S => coder.encoder.$method::<S>(symbols(copy)?, symbols(to)?))?;
                Ok(0)
            })
        }
    )*};
}

conversions! {
    fecund_encode: encode from "messages" to "words";
    fecund_recover: recover from "words" to "messages";
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_decoder_new(code: *const Code, decoder: *const c_char) -> *mut Decoder {
    // SAFETY: by the header.
    create(|| unsafe { Decoder::new(shared("code", code)?, text("decoder", decoder)?) })
}

/// Runs `decode` on `count` outcomes, and returns how many failed.
///
/// # Safety
/// As for `fecund_decode`.
unsafe fn batch(
    decoder: *mut Decoder,
    (words, size): (*mut u8, usize),
    (outcomes, count): (*mut Verdict, usize),
    decode: impl FnOnce(&mut Decoder, &mut [u8], &mut [Outcome]) -> Result<()>,
) -> isize {
    guard(-1, || {
        // SAFETY: by the contract.
        let (decoder, words) =
            unsafe { (exclusive("decoder", decoder)?, output("words", words, size)?) };
        let word = decoder.code().length() * decoder.code().symbol_size();
        if count.checked_mul(word) != Some(size) {
            return refusal(format!("{size} bytes are not {count} words of {word} bytes"));
        }
        // SAFETY: by the contract.
        let verdicts = unsafe { output("outcomes", outcomes, count) }?;
        let mut outcomes = vec![Outcome::default(); count];
        decode(decoder, words, &mut outcomes)?;
        verdicts
            .iter_mut()
            .zip(&outcomes)
            .for_each(|(verdict, &outcome)| *verdict = outcome.into());
        Ok(outcomes.iter().filter(|outcome| !outcome.is_decoded()).count() as isize)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_decode(
    decoder: *mut Decoder,
    words: *mut u8,
    size: usize,
    erased: *const u8,
    outcomes: *mut Verdict,
    count: usize,
) -> isize {
    let decode = |decoder: &mut Decoder, words: &mut [u8], outcomes: &mut [Outcome]| {
        // SAFETY: by the header.
        let erased = unsafe { flags(erased, count * decoder.code().length()) }?;
        with_symbols!(decoder.code().symbol_size(), S => {
            decoder.decode_batch::<S>(symbols(words)?, erased.as_deref(), outcomes)
        })
    };
    // SAFETY: by the header.
    unsafe { batch(decoder, (words, size), (outcomes, count), decode) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fecund_decode_soft(
    decoder: *mut Decoder,
    values: *const f32,
    value_count: usize,
    meaning: c_int,
    scale: f32,
    words: *mut u8,
    size: usize,
    outcomes: *mut Verdict,
    count: usize,
) -> isize {
    let decode = |decoder: &mut Decoder, words: &mut [u8], outcomes: &mut [Outcome]| {
        // SAFETY: by the header.
        let soft = soft(unsafe { input("values", values, value_count) }?, meaning, scale)?;
        with_symbols!(decoder.code().symbol_size(), S => {
            decoder.decode_soft_batch::<S>(soft, symbols(words)?, outcomes)
        })
    };
    // SAFETY: by the header.
    unsafe { batch(decoder, (words, size), (outcomes, count), decode) }
}
