//! Seeded codewords through Gaussian noise, and ways to decode them.

use fecund::{Code, Decoder, Encoder, Outcome, Positive, Soft};
use rand::prelude::*;

pub fn parse(code: &str) -> Code {
    code.parse().unwrap_or_else(|error| panic!("{code}: {error}"))
}

pub fn decoder(code: &Code, name: &str) -> Decoder {
    Decoder::new(code, name).unwrap_or_else(|error| panic!("{name} on {code}: {error}"))
}

/// A codeword, and a value for each of its bits in which positive means 1.
#[derive(Clone, Debug)]
pub struct Sent {
    pub word: Vec<u32>,
    pub values: Vec<f32>,
}

pub struct Channel {
    code: Code,
    encoder: Encoder,
    pub rng: StdRng,
}

impl Channel {
    pub fn new(code: &Code, seed: u64) -> Self {
        Self {
            code: code.clone(),
            encoder: Encoder::new(code).unwrap(),
            rng: StdRng::seed_from_u64(seed),
        }
    }

    pub fn gaussian(&mut self) -> f32 {
        let (radius, turn) = (1.0 - self.rng.random::<f32>(), self.rng.random::<f32>());
        (-2.0 * radius.ln()).sqrt() * (std::f32::consts::TAU * turn).cos()
    }

    pub fn noise(&mut self, count: usize) -> Vec<f32> {
        (0..count).map(|_| self.gaussian()).collect()
    }

    pub fn codeword(&mut self) -> Vec<u32> {
        let q = self.code.field_size();
        let message: Vec<_> =
            (0..self.code.dimension()).map(|_| self.rng.random_range(0..q) as u32).collect();
        let mut word = vec![0; self.code.length()];
        self.encoder.encode(&message, &mut word).unwrap();
        word
    }

    /// BPSK at this Eb/N0 in dB. The values are log-likelihood ratios.
    pub fn send(&mut self, decibels: f32) -> Sent {
        let rate = self.code.dimension() as f32 / self.code.length() as f32;
        let variance = 1.0 / (2.0 * rate * 10_f32.powf(decibels / 10.0));
        let word = self.codeword();
        let levels = levels(&self.code, &word).into_iter();
        let values =
            levels.map(|level| (level + variance.sqrt() * self.gaussian()) * 2.0 / variance);
        Sent { values: values.collect(), word }
    }
}

/// ±1 for each bit of a word.
pub fn levels(code: &Code, word: &[u32]) -> Vec<f32> {
    let bits = word
        .iter()
        .flat_map(|symbol| (0..code.field_size().ilog2()).rev().map(move |bit| symbol >> bit & 1));
    bits.map(|bit| 2.0 * bit as f32 - 1.0).collect()
}

pub fn decisions(code: &Code, values: &[f32]) -> Vec<u32> {
    let symbols = values.chunks(code.field_size().ilog2() as usize);
    symbols
        .map(|bits| bits.iter().fold(0, |symbol, &value| symbol << 1 | u32::from(value > 0.0)))
        .collect()
}

/// The sum of the magnitudes that `word` goes against.
pub fn cost(code: &Code, values: &[f32], word: &[u32]) -> f64 {
    levels(code, word)
        .iter()
        .zip(values)
        .map(|(level, value)| f64::from(-level * value).max(0.0))
        .sum()
}

pub fn decode(decoder: &mut Decoder, soft: Soft<'_>) -> (Outcome, Vec<u32>) {
    let mut word = vec![0; decoder.code().length()];
    (decoder.decode_soft(soft, &mut word).unwrap(), word)
}

pub fn decode_bits(decoder: &mut Decoder, values: &[f32]) -> (Outcome, Vec<u32>) {
    decode(decoder, Soft::bits(values, Positive::One))
}

/// How many of `count` words at this Eb/N0 do not decode to the sent one.
pub fn losses(code: &str, name: &str, decibels: f32, count: usize) -> usize {
    let (mut channel, mut decoder) = (Channel::new(&parse(code), 1), decoder(&parse(code), name));
    let is_lost = |_: &usize| {
        let sent = channel.send(decibels);
        let (outcome, word) =
            decode(&mut decoder, Soft::bits(&sent.values, Positive::One).with_scale(1.0));
        !outcome.is_decoded() || word != sent.word
    };
    (0..count).filter(is_lost).count()
}
