//! Codes whose zero fill lies between the data and the parity.
//!
//! The full-length code is cyclic, so moving the parity to the front gives a word of the code that
//! is shortened in the usual way.

use crate::code::Cyclic;
use crate::decode::{Engine, Outcome, runs};
use crate::symbol::Staging;

#[derive(Clone)]
pub(super) struct MiddleFill {
    inner: Box<dyn Engine>,
    length: usize,
    parity: usize,
    width: usize,
    flags: Vec<bool>,
}

impl MiddleFill {
    pub(super) fn new(code: &Cyclic, inner: Box<dyn Engine>) -> Self {
        let (length, parity, width) = (code.n, code.parity(), code.field.width());
        Self {
            inner,
            length,
            parity,
            width,
            flags: vec![false; Staging::capacity(length) * length],
        }
    }
}

impl Engine for MiddleFill {
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]) {
        let Self { length, parity, width, .. } = *self;
        let count = Staging::capacity(length);
        for (words, erased, outcomes) in runs(words, erased, outcomes, (length, width), count) {
            let rotated = erased.map(|erased| {
                let flags = &mut self.flags[..erased.len()];
                flags.copy_from_slice(erased);
                flags.chunks_exact_mut(length).for_each(|flags| flags.rotate_right(parity));
                &*flags
            });
            words
                .chunks_exact_mut(length * width)
                .for_each(|word| word.rotate_right(parity * width));
            self.inner.decode(words, rotated, outcomes);
            words
                .chunks_exact_mut(length * width)
                .for_each(|word| word.rotate_left(parity * width));
        }
    }
}
