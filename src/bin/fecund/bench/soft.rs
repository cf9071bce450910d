//! `fecund bench` for soft decoders, whose time depends on the noise.

use std::{f32::consts::TAU, time::Instant};

use anyhow::{Result, ensure};
use fecund::{Code, Decoder, Outcome, Positive, Soft, Symbol, radius::half_distance};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{DURATION, Workload, print_row};
use crate::{arguments::Machine, counted};

/// About the values of all the words together, and the most for one word.
const VALUES: usize = 1 << 20;
const MOST_VALUES: u64 = 1 << 25;

/// Codewords in Gaussian noise: a value for each bit, or for each tone if the field has no bits.
struct Link<'a, S> {
    code: &'a Code,
    codewords: &'a [S],
    /// The values for a symbol.
    size: usize,
    signal: Vec<f32>,
    noise: Vec<f32>,
}

pub fn measure<S: Symbol>(code: &Code, decoder: &mut Decoder, machine: &Machine) -> Result<()> {
    let (n, q) = (code.length(), code.field_size());
    let size = if q.is_power_of_two() { q.ilog2().into() } else { q };
    ensure!(
        size * n as u64 <= MOST_VALUES,
        "a word of this code has over {MOST_VALUES} soft values"
    );
    let workload = Workload::<S>::new(code, VALUES.div_ceil(size as usize * n))?;
    let link = Link::new(code, &workload.codewords, size as usize);
    let (thresholds, words) = (link.thresholds(), workload.codewords.len() / n);
    let with_errors = |errors: usize| {
        (
            format!("~{}", counted(errors as u64, "error")),
            thresholds[(errors * words).min(words * n - 1)],
        )
    };
    let radius = half_distance(code);
    let levels = [
        ("clean".into(), 1.0 + thresholds[0].abs()),
        with_errors(radius.div_ceil(2)),
        with_errors(radius + 1),
        ("noise".into(), 0.0),
    ];
    let pool = (machine.threads() > 1).then(|| machine.pool()).transpose()?;
    for (name, amplitude) in levels {
        let values = link.signal.iter().zip(&link.noise);
        let values: Vec<f32> = values.map(|(signal, noise)| amplitude * signal + noise).collect();
        link.row(&name, "batch", &values, |soft, words, outcomes| {
            decoder.decode_soft_batch(soft, words, outcomes)
        })?;
        if let Some(pool) = &pool {
            let calls = format!("batch, {} threads", pool.current_num_threads());
            link.row(&name, &calls, &values, |soft, words, outcomes| {
                pool.install(|| decoder.decode_soft_parallel(soft, words, outcomes))
            })?;
        }
    }
    Ok(())
}

impl<'a, S: Symbol> Link<'a, S> {
    fn new(code: &'a Code, codewords: &'a [S], size: usize) -> Self {
        let mut link = Self { code, codewords, size, signal: Vec::new(), noise: Vec::new() };
        let has_bits = link.has_bits();
        let level = |symbol: u32, index: usize| match has_bits {
            true => (symbol >> (size - 1 - index) & 1) as f32 * 2.0 - 1.0,
            false => f32::from(symbol as usize == index),
        };
        let symbols = codewords.iter().map(|&symbol| symbol.into());
        link.signal =
            symbols.flat_map(|symbol| (0..size).map(move |at| level(symbol, at))).collect();
        let mut random = StdRng::seed_from_u64(2);
        link.noise.resize_with(link.signal.len(), || {
            let [radius, turn]: [f32; 2] = random.random();
            (-2.0 * (1.0 - radius).ln()).sqrt() * (TAU * turn).cos()
        });
        link
    }

    fn has_bits(&self) -> bool {
        self.code.field_size().is_power_of_two()
    }

    /// For each symbol, the amplitude below which its hard decision is wrong. The largest is first.
    fn thresholds(&self) -> Vec<f32> {
        let symbols = self.signal.chunks(self.size).zip(self.noise.chunks(self.size));
        let threshold = |(signal, noise): (&[f32], &[f32])| {
            let pairs = signal.iter().zip(noise);
            let along = pairs.clone().map(|(signal, noise)| signal * noise);
            let rivals = pairs.filter(|(signal, _)| **signal == 0.0).map(|(_, noise)| *noise);
            match self.has_bits() {
                true => -along.fold(f32::INFINITY, f32::min),
                false => rivals.fold(f32::NEG_INFINITY, f32::max) - along.sum::<f32>(),
            }
        };
        let mut thresholds: Vec<f32> = symbols.map(threshold).collect();
        thresholds.sort_by(|a, b| b.total_cmp(a));
        thresholds
    }

    /// Prints the mean time of `work`, since a few slow words make up most of it. The batches
    /// grow until the time is up.
    fn row(
        &self,
        name: &str,
        calls: &str,
        values: &[f32],
        mut work: impl FnMut(Soft<'_>, &mut [S], &mut [Outcome]) -> fecund::Result<()>,
    ) -> Result<()> {
        let (n, mut words) = (self.code.length(), self.codewords.to_vec());
        let mut outcomes = vec![Outcome::default(); words.len() / n];
        let (began, mut count) = (Instant::now(), 1);
        loop {
            count = (2 * count).min(outcomes.len());
            let values = &values[..count * n * self.size];
            let soft = if self.has_bits() {
                Soft::bits(values, Positive::One)
            } else {
                Soft::symbols(values)
            };
            let round = Instant::now();
            work(soft, &mut words[..count * n], &mut outcomes[..count])?;
            let time = round.elapsed();
            if began.elapsed() >= DURATION {
                let right = super::share_right(&words, self.codewords, &outcomes[..count], n);
                return print_row(
                    self.code,
                    name,
                    calls,
                    time.as_nanos() as f64 / count as f64,
                    right,
                );
            }
        }
    }
}
