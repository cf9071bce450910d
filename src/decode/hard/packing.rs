//! Gathering the damaged words of mostly clean groups, so that they fill the lanes of one.

use fecund_kernels::Lanes;

use super::{CyclicPaths, Hard, Paths, set_bits};
use crate::decode::{Engine, Outcome};

#[derive(Clone)]
pub(super) struct Packing<L: Lanes> {
    hard: Hard<L, CyclicPaths<L>>,
    /// Where each gathered word is in the batch.
    indices: Vec<usize>,
    words: Vec<u8>,
    outcomes: Vec<Outcome>,
}

impl<L: Lanes> Packing<L> {
    /// With so many damaged words, a group costs less than finding their syndromes again.
    const FULL_ENOUGH: usize = L::LANES * 3 / 4;

    pub(super) fn new(hard: Hard<L, CyclicPaths<L>>) -> Self {
        let words = vec![0; hard.shape.length * size_of::<L::Vector>()];
        Self { hard, indices: vec![0; L::LANES], words, outcomes: vec![Outcome::FAILED; L::LANES] }
    }

    /// Decodes the words at the first `count` indices.
    fn flush(&mut self, count: usize, words: &mut [u8], outcomes: &mut [Outcome]) {
        let (size, indices) = (self.hard.shape.length * L::WIDTH, &self.indices[..count]);
        if count < self.hard.fewest {
            for &index in indices {
                outcomes[index] = self.hard.decode_one(&mut words[index * size..][..size], None);
            }
            return;
        }
        let packed = &mut self.words[..count * size];
        for (word, index) in packed.chunks_exact_mut(size).zip(indices) {
            word.copy_from_slice(&words[index * size..][..size]);
        }
        self.hard.decode(packed, None, &mut self.outcomes[..count]);
        for ((word, &outcome), &index) in packed.chunks_exact(size).zip(&self.outcomes).zip(indices)
        {
            words[index * size..][..size].copy_from_slice(word);
            outcomes[index] = outcome;
        }
    }
}

impl<L: Lanes> Engine for Packing<L> {
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]) {
        if erased.is_some() || outcomes.len() <= L::LANES {
            return self.hard.decode(words, erased, outcomes);
        }
        let (size, mut count) = (self.hard.shape.length * L::WIDTH, 0);
        for start in (0..outcomes.len()).step_by(L::LANES) {
            let Hard { lanes, shape, paths, .. } = &mut self.hard;
            let end = outcomes.len().min(start + L::LANES);
            let (group, results) =
                (&mut words[start * size..end * size], &mut outcomes[start..end]);
            for lane in set_bits(paths.decode_group(
                lanes,
                shape,
                (group, None),
                results,
                Self::FULL_ENOUGH,
            )) {
                self.indices[count] = start + lane;
                count += 1;
                if count == L::LANES {
                    self.flush(std::mem::take(&mut count), words, outcomes);
                }
            }
        }
        self.flush(count, words, outcomes);
    }
}
