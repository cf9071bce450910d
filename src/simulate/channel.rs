//! What happens to a codeword on its way.

use std::{fmt, str::FromStr};

use super::random::Random;
use crate::error::{Error, Result, refuse};
use crate::{Code, Symbol};

/// A kind of noise. A point of a [`Simulation`](crate::Simulation) gives its level.
///
/// On the first two, errors fall on uniform positions, and turn a symbol into any of the others with
/// equal chance. The rest send each bit by BPSK, and give soft values. Parse one from its name in
/// lower case, with a hyphen in `rayleigh-unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channel {
    /// The level is the exact number of wrong symbols in a word.
    Errors,
    /// The level is the probability that a symbol is wrong, independently of the others.
    Symmetric,
    /// Gaussian noise. The level is Eb/N0 in dB, for each message bit.
    Awgn,
    /// The same after Rayleigh fading, which is new for each bit and known to the receiver.
    Rayleigh,
    /// The same, but the receiver knows only the mean of the fading.
    RayleighUnknown,
}

const NAMES: [(Channel, &str); 5] = [
    (Channel::Errors, "errors"),
    (Channel::Symmetric, "symmetric"),
    (Channel::Awgn, "awgn"),
    (Channel::Rayleigh, "rayleigh"),
    (Channel::RayleighUnknown, "rayleigh-unknown"),
];

impl Channel {
    /// Whether it gives soft values.
    pub fn is_soft(self) -> bool {
        !matches!(self, Self::Errors | Self::Symmetric)
    }

    pub(super) fn check(self, code: &Code, at: f64) -> Result<()> {
        let length = code.length();
        match self {
            Self::Errors if at.fract() != 0.0 || !(0.0..=length as f64).contains(&at) => refuse!(
                Parameter,
                "the channel `errors` takes a whole number from 0 to the length {length}, not {at}"
            ),
            Self::Symmetric if !(0.0..=1.0).contains(&at) => refuse!(
                Parameter,
                "the channel `symmetric` takes a probability from 0 to 1, not {at}"
            ),
            _ if self.is_soft() && !code.field_size().is_power_of_two() => {
                refuse!(Parameter, "the channel `{self}` sends bits, so it needs a field GF(2^m)")
            }
            _ if self.is_soft() && !(-100.0..=100.0).contains(&at) => {
                refuse!(Parameter, "the channel `{self}` takes Eb/N0 from -100 to 100 dB, not {at}")
            }
            _ => Ok(()),
        }
    }
}

impl FromStr for Channel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match NAMES.iter().find(|entry| entry.1 == name) {
            Some(entry) => Ok(entry.0),
            None => refuse!(
                Parameter,
                "unknown channel `{name}`; use {}",
                NAMES.map(|entry| entry.1).join(" or ")
            ),
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(NAMES.iter().find(|entry| entry.0 == *self).map_or("", |entry| entry.1))
    }
}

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
