//! Errors-and-erasures decoding to half the minimum distance.
//!
//! The steps are the syndromes, the key equation by Berlekamp and Massey, a search for the roots
//! of the locator, and Forney's formula for the values. With r checks, a word costs O(n·r).
//!
//! A word decodes just if the shortest register that generates its syndromes has a length L with
//! 2·L − erasures ≤ r, and its locator has L distinct roots at positions of the word. Then the
//! corrected word is a codeword within the radius. A repeated root, or one in the zero fill of a
//! shortened code, leaves the count short. Punctured symbols are erasures in every word.

mod batch;
mod batch_locator;
mod middle_fill;
mod search;
mod single;
mod single_locator;

use fecund_kernels::{Lanes, LanesVisitor, Scalar, Simd, vectorized};

use self::{batch::Batch, middle_fill::MiddleFill, single::Single};
use super::{Engine, Outcome, runs};
use crate::Backend;
use crate::code::{Cyclic, Fill};

pub(super) fn new(code: &Cyclic, backend: Backend) -> Box<dyn Engine> {
    let engine = code.with_lanes(backend, Build(code));
    match code.fill {
        Fill::Leading => engine,
        Fill::Middle => Box::new(MiddleFill::new(code, engine)),
    }
}

struct Build<'a>(&'a Cyclic);

impl LanesVisitor for Build<'_> {
    type Output = Box<dyn Engine>;

    fn visit<L: Lanes>(self, lanes: L) -> Box<dyn Engine> {
        let code = self.0;
        let locators = code.field.geometric(1, code.gamma()).take(code.n);
        let shape = Shape {
            length: code.length(),
            checks: code.parity(),
            locators: locators.map(|locator| lanes.scalar(locator)).collect(),
        };
        Box::new(Hard {
            single: Single::new(&lanes, code),
            batch: Batch::new(&lanes, code),
            shape,
            lanes,
        })
    }
}

/// What both paths need to know of the code.
#[derive(Clone)]
struct Shape {
    /// Symbols sent.
    length: usize,
    checks: usize,
    /// The locator of each position, the punctured ones last.
    locators: Vec<Scalar>,
}

impl Shape {
    /// Lists the locators of the punctured and the flagged positions. `list` has a place for each
    /// check. Returns their count, or `None` if they do not fit.
    #[inline(always)]
    fn list_erasures<S: Simd>(
        &self,
        simd: S,
        flags: Option<&[bool]>,
        list: &mut [Scalar],
    ) -> Option<usize> {
        let mut count = self.locators.len() - self.length;
        if count > 0 {
            list[..count].copy_from_slice(&self.locators[self.length..]);
        }
        let flags: &[u8] = bytemuck::cast_slice(flags.unwrap_or_default());
        for (flags, locators) in flags.chunks(S::LANES).zip(self.locators.chunks(S::LANES)) {
            for lane in set_bits(simd.mask_bits(simd.bit(simd.load(flags), 0))) {
                *list.get_mut(count)? = locators[lane];
                count += 1;
            }
        }
        Some(count)
    }
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        index
    })
}

#[derive(Clone)]
struct Hard<L: Lanes> {
    lanes: L,
    shape: Shape,
    single: Single<L>,
    batch: Option<Batch<L>>,
}

impl<L: Lanes> Hard<L> {
    fn decode_one(&mut self, word: &mut [u8], erased: Option<&[bool]>) -> Outcome {
        let Self { lanes, shape, single, .. } = self;
        vectorized!(lanes.simd(), single.decode(lanes, shape, word, erased))
    }
}

impl<L: Lanes> Engine for Hard<L> {
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]) {
        if let [outcome] = outcomes {
            *outcome = self.decode_one(words, erased);
            return;
        }
        let length = self.shape.length;
        for (words, erased, outcomes) in runs(words, erased, outcomes, (length, L::WIDTH), L::LANES)
        {
            let left = match &mut self.batch {
                Some(batch) => batch.decode(&self.lanes, &self.shape, words, erased, outcomes),
                None => u64::MAX >> (64 - outcomes.len()),
            };
            for lane in set_bits(left) {
                let word = &mut words[lane * length * L::WIDTH..][..length * L::WIDTH];
                let erased = erased.map(|erased| &erased[lane * length..][..length]);
                outcomes[lane] = self.decode_one(word, erased);
            }
        }
    }
}
