//! Errors in whole symbols.

use super::{Channel, random::Random};
use crate::{Code, Symbol};

/// A channel of symbols at one level. It draws how many errors a word gets and then where, so that
/// its cost goes with the errors and not with the length.
pub(super) struct Noise {
    field_size: u64,
    fewest: usize,
    /// Entry i is 2⁶⁴ times the chance of more than `fewest` + i errors.
    tails: Vec<u64>,
}

impl Noise {
    /// `at` has passed [`Channel::check`].
    pub(super) fn new(channel: Channel, code: &Code, at: f64) -> Self {
        let (fewest, tails) = match channel {
            Channel::Errors => (at as usize, Vec::new()),
            _ => binomial_tails(code.length(), at),
        };
        Self { field_size: code.field_size(), fewest, tails }
    }

    /// Damages `word`, which starts as a copy of `sent`.
    #[inline]
    pub(super) fn damage<S: Symbol>(&self, mut random: Random, sent: &[S], word: &mut [S]) {
        let level = random.bits();
        let errors = self.fewest + self.tails.partition_point(|&tail| level < tail);
        // Floyd's sampling. A position is taken if it differs from what was sent.
        for last in sent.len() - errors..sent.len() {
            let drawn = random.below(last as u64 + 1) as usize;
            let position = std::hint::select_unpredictable(word[drawn] == sent[drawn], drawn, last);
            let other = random.below(self.field_size - 1) as u32;
            word[position] = S::truncate(other + u32::from(other >= sent[position].into()));
        }
    }
}

/// The fields of [`Noise`] for a binomial count. It works outward from the mode, so nothing
/// underflows, and with the four operations alone, which round alike on every platform.
fn binomial_tails(length: usize, chance: f64) -> (usize, Vec<u64>) {
    const NEGLIGIBLE: f64 = 1e-30;
    let mode = (((length + 1) as f64 * chance) as usize).min(length);
    let rise =
        |errors: usize| (length - errors) as f64 * chance / ((errors + 1) as f64 * (1.0 - chance));
    let step = |weight: &mut f64, factor: f64| {
        *weight *= factor;
        (*weight > NEGLIGIBLE).then_some(*weight)
    };
    let mut weights: Vec<_> = (0..mode).rev().map(|e| 1.0 / rise(e)).scan(1.0, step).collect();
    let fewest = mode - weights.len();
    weights.reverse();
    weights.push(1.0);
    weights.extend((mode..length).map(rise).scan(1.0, step));
    // Summed from the top, the rare large counts keep their precision.
    for index in (1..weights.len()).rev() {
        weights[index - 1] += weights[index];
    }
    let scale = u64::MAX as f64 / weights[0];
    (fewest, weights[1..].iter().map(|tail| (tail * scale) as u64).collect())
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn every_pattern_of_two_errors_is_as_likely() {
        let noise = Noise::new(Channel::Errors, &"grs:q=5,n=5,k=2".parse().unwrap(), 2.0);
        let (sent, mut seen) = ([0_u8, 1, 2, 3, 4], HashMap::new());
        for frame in 0..160_000 {
            let mut word = sent;
            noise.damage(Random::for_frame(1, frame), &sent, &mut word);
            assert_eq!(word.iter().zip(&sent).filter(|(got, sent)| got != sent).count(), 2);
            *seen.entry(word).or_insert(0) += 1;
        }
        assert_eq!(seen.len(), 10 * 4 * 4);
        assert!(seen.values().all(|count| (870..1130).contains(count)), "{seen:?}");
    }

    #[test]
    fn rare_counts_keep_their_precision() {
        let (fewest, tails) = binomial_tails(15, 0.1);
        assert_eq!(fewest, 0);
        assert!((tails[14] as f64 / u64::MAX as f64 / 1e-15 - 1.0).abs() < 1e-4);
        assert_eq!(binomial_tails(15, 0.0), (0, vec![]));
        assert_eq!(binomial_tails(15, 1.0), (15, vec![]));
    }
}
