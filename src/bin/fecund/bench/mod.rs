//! `fecund bench`.

mod soft;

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

/// The words that show how far a decoder reaches, and how slow it is.
const PROBE_WORDS: usize = 4;

pub fn run(arguments: &Bench, machine: &Machine) -> Result<()> {
    let code = machine.prepare(&arguments.codec.code.code)?;
    let name = arguments.codec.decoder.as_deref().unwrap_or("hard");
    let decoder = &mut Decoder::new(&code, name)?;
    print(format_args!("{code}, decoder {name}, backend {}", code.backend()?))?;
    print(format_args!(
        "{:<14}{:<22}{:>12}{:>10}{:>8}",
        "work", "calls", "ns a word", "Gbit/s", "right"
    ))?;
    let goes_beyond = name != "hard" || code.copies() > 1;
    // Some decoders split one word's work, and the rows that name no threads are for one.
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()?;
    alone.install(|| match code.symbol_size() {
        1 => measure::<u8>(&code, decoder, goes_beyond, machine),
        2 => measure::<u16>(&code, decoder, goes_beyond, machine),
        _ => measure::<u32>(&code, decoder, goes_beyond, machine),
    })
}

fn measure<S: Symbol>(
    code: &Code,
    decoder: &mut Decoder,
    goes_beyond: bool,
    machine: &Machine,
) -> Result<()> {
    if decoder.is_soft() {
        return soft::measure::<S>(code, decoder, machine);
    }
    // A power of two fills the lanes of the vectors.
    let words = 1 << (BATCH_SYMBOLS / code.length() + 1).ilog2();
    let mut levels = vec![0, half_distance(code)];
    if !goes_beyond {
        let workload = Workload::<S>::new(code, words)?;
        levels.iter().try_for_each(|&errors| workload.decode(decoder, errors, true, machine))?;
        return workload.encode();
    }
    let probe = Workload::<S>::new(code, PROBE_WORDS)?;
    levels.push(probe.reach(decoder)?);
    levels.sort();
    levels.dedup();
    for errors in levels {
        let time = probe.attempt(decoder, errors)?.1.as_secs_f64();
        let affordable = (DURATION.as_secs_f64() / time) as usize;
        let workload = Workload::<S>::new(code, 1 << affordable.clamp(1, words).ilog2())?;
        workload.decode(decoder, errors, errors == 0, machine)?;
    }
    Ok(())
}

/// The share of the `outcomes` whose word is the one in `sent`, which repeats.
fn share_right<S: Symbol>(words: &[S], sent: &[S], outcomes: &[Outcome], length: usize) -> f64 {
    let results = words.chunks(length).zip(sent.chunks(length).cycle()).zip(outcomes);
    let right = results.filter(|((word, sent), outcome)| outcome.is_decoded() && word == sent);
    right.count() as f64 / outcomes.len() as f64
}

fn print_row(code: &Code, name: &str, calls: &str, nanoseconds: f64, right: f64) -> Result<()> {
    let rate = code.length() as f64 * (code.field_size() as f64).log2() / nanoseconds;
    let rate = if rate < 0.1 { format!("{rate:.1e}") } else { format!("{rate:.2}") };
    let percent = (100.0 * right).floor();
    print(format_args!("{name:<14}{calls:<22}{nanoseconds:>12.1}{rate:>10}{percent:>7}%"))
}

/// Random messages and their codewords.
struct Workload<'a, S> {
    code: &'a Code,
    messages: Vec<S>,
    codewords: Vec<S>,
}

fn symbol<S: Symbol>(value: u64) -> S {
    S::try_from(value as u32).unwrap_or_default()
}

impl<'a, S: Symbol> Workload<'a, S> {
    fn new(code: &'a Code, words: usize) -> Result<Self> {
        let (mut random, size) = (StdRng::seed_from_u64(1), code.field_size());
        let messages: Vec<S> =
            (0..words * code.dimension()).map(|_| symbol(random.random_range(0..size))).collect();
        let mut codewords = vec![S::default(); words * code.length()];
        Encoder::new(code)?.encode(&messages, &mut codewords)?;
        Ok(Self { code, messages, codewords })
    }

    fn damaged(&self, errors: usize) -> Vec<S> {
        let (n, size) = (self.code.length(), self.code.field_size());
        let (mut random, mut damaged) = (StdRng::seed_from_u64(2), self.codewords.clone());
        for word in damaged.chunks_mut(n) {
            for position in index::sample(&mut random, n, errors) {
                let sent = u64::from(word[position].into());
                word[position] = symbol((sent + random.random_range(1..size)) % size);
            }
        }
        damaged
    }

    /// The share of words that `decoder` gets right with so many errors, and the time it takes.
    fn attempt(&self, decoder: &mut Decoder, errors: usize) -> Result<(f64, Duration)> {
        let (n, mut words) = (self.code.length(), self.damaged(errors));
        let (mut outcomes, began) = (vec![Outcome::default(); words.len() / n], Instant::now());
        decoder.decode_batch(&mut words, None, &mut outcomes)?;
        Ok((share_right(&words, &self.codewords, &outcomes, n), began.elapsed()))
    }

    /// The most errors with which `decoder` gets half of the words right.
    fn reach(&self, decoder: &mut Decoder) -> Result<usize> {
        let (mut reached, mut failed) = (0, self.code.length());
        while reached + 1 < failed {
            let errors = reached.midpoint(failed);
            let is_reached = self.attempt(decoder, errors)?.0 >= 0.5;
            (reached, failed) = if is_reached { (errors, failed) } else { (reached, errors) };
        }
        Ok(reached)
    }

    /// Prints the rows for words with so many errors. If they `must_decode`, a loss is an error.
    fn decode(
        &self,
        decoder: &mut Decoder,
        errors: usize,
        must_decode: bool,
        machine: &Machine,
    ) -> Result<()> {
        let (n, received) = (self.code.length(), self.damaged(errors));
        let name = if errors == 0 { "clean".into() } else { counted(errors as u64, "error") };
        let row = |calls: &str, start: &[S], work: Work<'_, S>| {
            let (nanoseconds, words, outcomes) = self.time(start, work)?;
            let right = share_right(&words, &self.codewords, &outcomes, n);
            ensure!(right == 1.0 || !must_decode, "{name}, {calls}: {NOT_SENT}");
            print_row(self.code, &name, calls, nanoseconds, right)
        };
        row("one word", &received, &mut |words, outcomes| {
            words.chunks_mut(n).zip(outcomes).try_for_each(|(word, outcome)| {
                decoder.decode(word).map(|decoded| *outcome = decoded)
            })
        })?;
        row("batch", &received, &mut |words, outcomes| {
            decoder.decode_batch(words, None, outcomes)
        })?;
        if machine.threads() == 1 {
            return Ok(());
        }
        let threads = machine.threads();
        let (calls, received) =
            (format!("batch, {threads} threads"), received.repeat(threads * BATCHES_PER_THREAD));
        machine.pool()?.install(|| {
            row(&calls, &received, &mut |words, outcomes| {
                decoder.decode_parallel(words, None, outcomes)
            })
        })
    }

    /// Each row must give the words that were just shown to be clean.
    fn encode(&self) -> Result<()> {
        let (n, k) = (self.code.length(), self.code.dimension());
        let (mut encoder, start) = (Encoder::new(self.code)?, self.damaged(n));
        let row = |calls: &str, work: Work<'_, S>| {
            let (nanoseconds, words, _) = self.time(&start, work)?;
            ensure!(words == self.codewords, "encode, {calls}: {NOT_SENT}");
            print_row(self.code, "encode", calls, nanoseconds, 1.0)
        };
        row("one word", &mut |words, _| {
            let mut pairs = self.messages.chunks(k).zip(words.chunks_mut(n));
            pairs.try_for_each(|(message, word)| encoder.encode(message, word))
        })?;
        row("batch", &mut |words, _| encoder.encode(&self.messages, words))
    }

    /// The median nanoseconds that `work` takes for each word of `start`, and what it leaves.
    fn time(&self, start: &[S], work: Work<'_, S>) -> Result<(f64, Vec<S>, Vec<Outcome>)> {
        let mut words = start.to_vec();
        let mut outcomes = vec![Outcome::default(); start.len() / self.code.length()];
        let (began, mut rounds) = (Instant::now(), Vec::new());
        while rounds.is_empty() || began.elapsed() < DURATION {
            words.copy_from_slice(start);
            let round = Instant::now();
            work(&mut words, &mut outcomes)?;
            rounds.push(round.elapsed());
        }
        rounds.sort();
        Ok((rounds[rounds.len() / 2].as_nanos() as f64 / outcomes.len() as f64, words, outcomes))
    }
}

const NOT_SENT: &str = "the result is not the codewords that were sent";

type Work<'a, S> = &'a mut dyn FnMut(&mut [S], &mut [Outcome]) -> fecund::Result<()>;
