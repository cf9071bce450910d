//! `fecund bench`.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use fecund::{Code, Decoder, Encoder, Outcome, Symbol, radius::half_distance};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::index};

use crate::{
    arguments::{Bench, Machine},
    counted, print,
};

/// How long each figure is measured for, unless one round takes longer.
const DURATION: Duration = Duration::from_millis(150);

/// About the symbols in one thread's batch, which stays in the second-level cache.
const BATCH_SYMBOLS: usize = 1 << 17;

/// How many such batches each of several threads gets in a round.
const BATCHES_PER_THREAD: usize = 4;

pub fn run(arguments: &Bench, machine: &Machine) -> Result<()> {
    let code = machine.prepare(&arguments.codec.code.code)?;
    let name = arguments.codec.decoder.as_deref().unwrap_or("hard");
    let decoder = Decoder::new(&code, name)?;
    print(format_args!("{code}, decoder {name}, backend {}", code.backend()?))?;
    print(format_args!("{:<14}{:<22}{:>12}{:>10}", "work", "calls", "ns a word", "Gbit/s"))?;
    match code.field_size() {
        ..=0x100 => Workload::<u8>::new(&code)?.measure(decoder, machine),
        0x101..=0x1_0000 => Workload::<u16>::new(&code)?.measure(decoder, machine),
        _ => Workload::<u32>::new(&code)?.measure(decoder, machine),
    }
}

/// Random messages, their codewords, and those with as many errors as the code corrects.
struct Workload<'a, S> {
    code: &'a Code,
    messages: Vec<S>,
    codewords: Vec<S>,
    damaged: Vec<S>,
}

impl<'a, S: Symbol> Workload<'a, S> {
    fn new(code: &'a Code) -> Result<Self> {
        let (n, size) = (code.length(), code.field_size());
        // A power of two fills the lanes of the vectors.
        let words = 1 << (BATCH_SYMBOLS / n + 1).ilog2();
        let mut random = StdRng::seed_from_u64(1);
        let symbol = |value: u64| S::try_from(value as u32).unwrap_or_default();
        let messages: Vec<S> =
            (0..words * code.dimension()).map(|_| symbol(random.random_range(0..size))).collect();
        let mut codewords = vec![S::default(); words * n];
        Encoder::new(code)?.encode(&messages, &mut codewords)?;
        let mut damaged = codewords.clone();
        for word in damaged.chunks_mut(n) {
            for position in index::sample(&mut random, n, half_distance(code)) {
                let sent = u64::from(word[position].into());
                word[position] = symbol((sent + random.random_range(1..size)) % size);
            }
        }
        Ok(Self { code, messages, codewords, damaged })
    }

    fn measure(&self, mut decoder: Decoder, machine: &Machine) -> Result<()> {
        let (n, k) = (self.code.length(), self.code.dimension());
        let pool = (machine.threads() > 1).then(|| machine.pool()).transpose()?;
        let errors = counted(half_distance(self.code) as u64, "error");
        for (work, received) in [("clean", &self.codewords), (&errors, &self.damaged)] {
            self.row(work, "one word", received, |words, outcomes| {
                words.chunks_mut(n).zip(outcomes).try_for_each(|(word, outcome)| {
                    decoder.decode(word).map(|decoded| *outcome = decoded)
                })
            })?;
            self.row(work, "batch", received, |words, outcomes| {
                decoder.decode_batch(words, None, outcomes)
            })?;
            if let Some(pool) = &pool {
                let threads = pool.current_num_threads();
                let received = received.repeat(threads * BATCHES_PER_THREAD);
                pool.install(|| {
                    self.row(
                        work,
                        &format!("batch, {threads} threads"),
                        &received,
                        |words, outcomes| decoder.decode_parallel(words, None, outcomes),
                    )
                })?;
            }
        }

        // Each round must give the words that were just shown to be clean.
        let mut encoder = Encoder::new(self.code)?;
        self.row("encode", "one word", &self.damaged, |words, _| {
            let mut pairs = self.messages.chunks(k).zip(words.chunks_mut(n));
            pairs.try_for_each(|(message, word)| encoder.encode(message, word))
        })?;
        self.row("encode", "batch", &self.damaged, |words, _| encoder.encode(&self.messages, words))
    }

    /// Prints the median time in which `work` turns `start` into the codewords.
    fn row(
        &self,
        name: &str,
        calls: &str,
        start: &[S],
        mut work: impl FnMut(&mut [S], &mut [Outcome]) -> fecund::Result<()>,
    ) -> Result<()> {
        let mut words = start.to_vec();
        let mut outcomes = vec![Outcome::default(); start.len() / self.code.length()];
        let (began, mut rounds) = (Instant::now(), Vec::new());
        while rounds.is_empty() || began.elapsed() < DURATION {
            words.copy_from_slice(start);
            let round = Instant::now();
            work(&mut words, &mut outcomes)?;
            rounds.push(round.elapsed());
            let is_right = words.chunks(self.codewords.len()).all(|words| words == self.codewords)
                && (name == "encode" || outcomes.iter().all(Outcome::is_decoded));
            ensure!(is_right, "{name}, {calls}: the result is not the codewords that were sent");
        }
        rounds.sort();
        let nanoseconds = rounds[rounds.len() / 2].as_nanos() as f64 / outcomes.len() as f64;
        let rate = self.code.length() as f64 * (self.code.field_size() as f64).log2() / nanoseconds;
        print(format_args!("{name:<14}{calls:<22}{nanoseconds:>12.1}{rate:>10.2}"))
    }
}
