//! Poltyrev's tangential sphere bound on maximum-likelihood decoding, with El-Khamy and McEliece's
//! average binary weight enumerator.
//!
//! Let θ be the angle between the sent and the received signal. A codeword at Hamming distance w of
//! N is likelier on a cap of the directions at that angle, and the caps' shares sum to U(θ). The
//! bound is the mean of min(1, U(θ)). U does not depend on the noise, so it is tabulated once.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::sync::Arc;

use libm::lgamma;

use super::gaussian_tail;
use crate::Code;
use crate::algebra::{least, ln_choices};
use crate::error::{Result, refuse};

/// Shorter words have no sphere to speak of. The enumerator of longer ones takes many seconds.
const BITS: std::ops::RangeInclusive<usize> = 8..=1 << 14;

const CAP_STEPS: usize = 1 << 14;
const ANGLE_STEPS: usize = 800;

#[derive(Clone)]
pub(in crate::simulate) struct TangentialSphere {
    bits: usize,
    /// The tangents of rising angles, each with how much min(1, U) rises there.
    rises: Arc<[(f64, f64)]>,
}

impl TangentialSphere {
    pub(super) fn new(code: &Code) -> Result<Self> {
        code.require_reed_solomon("`tsb`")?;
        let bits = code.length() * code.field_size().ilog2() as usize;
        if !BITS.contains(&bits) {
            refuse!(
                Parameter,
                "the bound `tsb` needs a word of {} to {} bits, not {bits}",
                BITS.start(),
                BITS.end()
            );
        }
        let (counts, caps) = (ln_weight_counts(code), ln_caps(bits - 1));
        let tangent = |weight: usize| (weight as f64 / (bits - weight) as f64).sqrt();
        let union = |angle: f64| {
            let places = (code.distance()..bits)
                .map(|weight| (weight, tangent(weight) / angle.tan() * CAP_STEPS as f64));
            let terms = places.take_while(|&(_, place)| place < (CAP_STEPS - 1) as f64).map(
                |(weight, place)| {
                    let [low, high] = [0, 1].map(|step| caps[place as usize + step]);
                    (counts[weight] + low + place.fract() * (high - low)).exp()
                },
            );
            terms.sum::<f64>().min(1.0)
        };
        let angle = |step: usize| FRAC_PI_2 * step as f64 / f64::from(1 << 24);
        let last = angle(least(1 << 24, |step| union(angle(step)) >= 1.0));
        let first = tangent(code.distance().min(bits - 1)).atan().min(last);
        let at = |step: f64| first + (last - first) * step / ANGLE_STEPS as f64;
        let mut unions: Vec<_> = (0..=ANGLE_STEPS).map(|step| union(at(step as f64))).collect();
        unions.push(1.0);
        let middles = (0..).map(|step| at(f64::from(step) + 0.5).min(last).tan());
        let rises = middles.zip(unions.windows(2).map(|pair| pair[1] - pair[0]));
        Ok(Self { bits, rises: rises.collect() })
    }

    /// The bound for noise of this deviation on signals of ±1.
    pub(super) fn at(&self, deviation: f64) -> f64 {
        // The noise across the signal has a chi distribution, whose deviation is below 1.
        let (freedom, step) = (self.bits as f64 - 1.0, 0.1);
        let ln_scale = (1.0 - freedom / 2.0) * LN_2 - lgamma(freedom / 2.0);
        let lengths = (-120..=120)
            .map(|index| freedom.sqrt() + step * f64::from(index))
            .filter(|&length| length > 0.0);
        let signal = (self.bits as f64).sqrt() / deviation;
        let terms = lengths.map(|length| {
            let density = (ln_scale + (freedom - 1.0) * length.ln() - length * length / 2.0).exp();
            let beyond = self
                .rises
                .iter()
                .map(|&(tangent, rise)| rise * gaussian_tail(signal - length / tangent));
            step * density * beyond.sum::<f64>()
        });
        terms.sum::<f64>().min(1.0)
    }
}

fn ln_sum(a: f64, b: f64) -> f64 {
    if a.min(b) == f64::NEG_INFINITY { a.max(b) } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }
}

/// The logarithm of the mean number of codewords of each binary weight, if each nonzero symbol is
/// uniform. The numbers by symbol weight are those of every MDS code.
fn ln_weight_counts(code: &Code) -> Vec<f64> {
    let (n, distance, q) = (code.length(), code.distance(), code.field_size() as f64);
    let bits = code.field_size().ilog2() as usize;
    let of_one: Vec<_> = (1..=bits).map(|ones| ln_choices(bits, ones).exp() / (q - 1.0)).collect();
    let (mut counts, mut chances) =
        (vec![f64::NEG_INFINITY; n * bits + 1], vec![0.0; n * bits + 1]);
    chances[0] = 1.0;
    for symbols in 1..=n {
        for weight in (0..=symbols * bits).rev() {
            chances[weight] = chances[..weight].iter().rev().zip(&of_one).map(|(a, b)| a * b).sum();
        }
        let Some(spare) = symbols.checked_sub(distance) else { continue };
        let terms = (1..=spare).scan(1.0, |term, j| {
            *term *= -((symbols - j) as f64) / (j as f64 * q);
            Some(*term)
        });
        let series = terms.sum::<f64>().max(-1.0).ln_1p();
        let ln_words = ln_choices(n, symbols) + (q - 1.0).ln() + spare as f64 * q.ln() + series;
        for (count, chance) in counts.iter_mut().zip(&chances).filter(|(_, chance)| **chance > 0.0)
        {
            *count = ln_sum(*count, ln_words + chance.ln());
        }
    }
    counts
}

/// The logarithm of the share of a sphere in so many dimensions whose first coordinate is at least
/// each step of its radius.
fn ln_caps(dimensions: usize) -> Vec<f64> {
    let mut caps = vec![f64::NEG_INFINITY; CAP_STEPS + 1];
    for step in (0..CAP_STEPS).rev() {
        let middle = (step as f64 + 0.5) / CAP_STEPS as f64;
        caps[step] =
            ln_sum(caps[step + 1], (dimensions as f64 - 3.0) / 2.0 * (-middle * middle).ln_1p());
    }
    let whole = caps[0] + LN_2;
    caps.into_iter().map(|cap| cap - whole).collect()
}
