//! A batch of words, which threads take in parts.

use std::sync::Mutex;

use fecund::{Decoder, List, Outcome, Result, Symbol};

use crate::pace::Pace;
use crate::soft::{Meaning, Values};
use crate::threads::{Stop, lock};

/// The words that fill the widest vector.
pub const LANES: usize = 64;

/// What is known besides the words.
#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    Erasures(Option<&'a [bool]>),
    Soft(Values<'a>, Meaning),
}

pub struct Batch<'a, S> {
    pub words: &'a mut [S],
    pub evidence: Evidence<'a>,
    pub outcomes: &'a mut [Outcome],
    /// One for each word, or none if lists are not wanted.
    pub lists: &'a mut [Option<List<S>>],
}

impl<S: Symbol> Batch<'_, S> {
    pub fn decode(self, decoder: &mut Decoder) -> Result<()> {
        let Self { words, evidence, outcomes, lists } = self;
        let found = match (evidence, lists.is_empty()) {
            (Evidence::Erasures(erased), true) => {
                return decoder.decode_batch(words, erased, outcomes);
            }
            (Evidence::Soft(values, meaning), true) => {
                return decoder.decode_soft_batch(meaning.of_values(values)?, words, outcomes);
            }
            (Evidence::Erasures(erased), false) => decoder.decode_list_batch(words, erased)?,
            (Evidence::Soft(values, meaning), false) => {
                decoder.decode_soft_list_batch(meaning.of_values(values)?, words)?
            }
        };
        for ((list, outcome), slot) in found.into_iter().zip(outcomes).zip(lists) {
            (*outcome, *slot) = (list.outcome(), Some(list));
        }
        Ok(())
    }

    /// Decodes up to `most` words at a time, on each thread of the current pool with its own decoder.
    pub fn spread(self, decoders: &mut [Decoder], most: usize, stop: &Stop) -> Result<()> {
        let (rest, decoders) = (Mutex::new(self), Mutex::new(decoders.iter_mut()));
        let results = rayon::broadcast(|context| {
            let Some(decoder) = lock(&decoders).next() else { return Ok(()) };
            let mut pace = Pace::new(1, most);
            while !stop.is_set() {
                let Some(part) = lock(&rest).take(pace.size(), context.num_threads()) else {
                    break;
                };
                pace.step(|| part.decode(decoder))?;
            }
            Ok(())
        });
        results.into_iter().collect()
    }

    /// Splits off the first words, but no more than one thread's share.
    fn take(&mut self, wanted: usize, threads: usize) -> Option<Self> {
        let left = self.outcomes.len();
        let count = wanted.min(left.div_ceil(threads));
        let part_of = |total: usize| total.checked_div(left).map(|each| each * count);
        let evidence = match &mut self.evidence {
            Evidence::Erasures(None) => Evidence::Erasures(None),
            Evidence::Erasures(Some(erased)) => {
                Evidence::Erasures(erased.split_off(..part_of(erased.len())?))
            }
            Evidence::Soft(values, meaning) => {
                let (first, rest) = values.split_at(part_of(values.count())?);
                *values = rest;
                Evidence::Soft(first, *meaning)
            }
        };
        Some(Self {
            words: self.words.split_off_mut(..part_of(self.words.len())?)?,
            evidence,
            outcomes: self.outcomes.split_off_mut(..count)?,
            lists: self.lists.split_off_mut(..part_of(self.lists.len())?)?,
        })
    }
}
