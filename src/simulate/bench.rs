//! One thread's transmitter and receivers.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::ledger::{Failure, Record, Run};
use super::{Curve, Medium, Simulation, random::Random};
use crate::{Encoder, Outcome, Positive, Result, Soft, Symbol, symbol::Staging};

/// About the symbols in a batch, whose buffers stay in the second-level cache.
const BATCH_SYMBOLS: usize = 1 << 15;

/// Runs grow until they take this long, which makes the ledger's lock cheap.
const RUN_TIME: Duration = Duration::from_millis(10);

/// A run that does not yet fill the lanes of a vector grows until it takes this long.
const SLOW_RUN_TIME: Duration = Duration::from_millis(100);

pub(super) struct Bench<'a, S> {
    simulation: &'a Simulation,
    medium: &'a Medium,
    encoder: Encoder,
    curves: Vec<Curve>,
    pace: u64,
    randoms: Vec<Random>,
    messages: Vec<S>,
    sent: Vec<S>,
    received: Vec<S>,
    values: Vec<f32>,
    decoded: Vec<S>,
    outcomes: Vec<Outcome>,
}

impl<'a, S: Symbol> Bench<'a, S> {
    pub(super) fn new(simulation: &'a Simulation, medium: &'a Medium) -> Result<Self> {
        Ok(Self {
            simulation,
            medium,
            encoder: Encoder::new(&simulation.code)?,
            curves: simulation.curves.clone(),
            pace: 1,
            randoms: Vec::new(),
            messages: Vec::new(),
            sent: Vec::new(),
            received: Vec::new(),
            values: Vec::new(),
            decoded: Vec::new(),
            outcomes: Vec::new(),
        })
    }

    /// How many frames the next run should have.
    pub(super) fn pace(&self) -> u64 {
        self.pace
    }

    /// Fills the records of `run`.
    pub(super) fn try_frames(&mut self, run: &mut Run) -> Result<()> {
        let (began, length) = (Instant::now(), self.simulation.code.length());
        let group = Staging::capacity(length);
        let batch = BATCH_SYMBOLS.div_ceil(length).next_multiple_of(group);
        for first in run.frames.clone().step_by(batch) {
            self.transmit(first..run.frames.end.min(first.saturating_add(batch as u64)))?;
            for (curve, record) in run.records.iter_mut().enumerate() {
                if let Some(record) = record {
                    self.receive(curve, first, record)?;
                }
            }
        }
        let time = began.elapsed();
        if time < if self.pace < group as u64 { SLOW_RUN_TIME } else { RUN_TIME } {
            self.pace = self.pace.saturating_mul(2);
        } else if time > 4 * SLOW_RUN_TIME {
            self.pace = self.pace.div_ceil(2);
        }
        Ok(())
    }

    fn transmit(&mut self, frames: Range<u64>) -> Result<()> {
        let Simulation { code, seed, shard, shards, first_frame, .. } = self.simulation;
        let skipped = self.simulation.frames_before(*first_frame);
        let (n, k, size) = (code.length(), code.dimension(), code.field_size());
        let count = (frames.end - frames.start) as usize;
        self.messages.resize(count * k, S::default());
        self.sent.resize(count * n, S::default());
        self.outcomes.resize(count, Outcome::FAILED);
        self.randoms.extend(frames.zip(self.messages.chunks_exact_mut(k)).map(
            |(frame, message)| {
                let mut random = Random::for_frame(*seed, (skipped + frame) * shards + shard);
                random.fill(message, size);
                random
            },
        ));
        self.encoder.encode(&self.messages, &mut self.sent)?;
        let frames = self.randoms.drain(..).zip(self.sent.chunks_exact(n));
        match self.medium {
            Medium::Symbols(noise) => {
                self.received.clone_from(&self.sent);
                let frames = frames.zip(self.received.chunks_exact_mut(n));
                frames.for_each(|((random, sent), word)| noise.damage(random, sent, word));
            }
            Medium::Bits(bpsk) => {
                self.received.resize(count * n, S::default());
                self.values.resize(count * n * bpsk.bits, 0.0);
                let frames = frames.zip(self.values.chunks_exact_mut(n * bpsk.bits));
                frames.for_each(|((random, sent), values)| bpsk.send(random, sent, values));
            }
        }
        Ok(())
    }

    /// Gives one curve the batch that starts at frame `first`, and judges its answers.
    fn receive(&mut self, curve: usize, first: u64, record: &mut Record) -> Result<()> {
        let (Simulation { code, channel, counts_lists, .. }, began) =
            (self.simulation, Instant::now());
        let (length, soft) =
            (code.length(), Soft::bits(&self.values, Positive::One).with_scale(1.0));
        self.decoded.clone_from(&self.received);
        let decoder = match &mut self.curves[curve] {
            Curve::Decoder(decoder) => decoder,
            Curve::Bound(bound) => {
                let values = self.values.chunks_exact(self.values.len() / self.outcomes.len());
                for (frame, (values, sent)) in
                    (first..).zip(values.zip(self.sent.chunks_exact(length)))
                {
                    let fails = bound.fails(code, values, sent, &mut self.decoded[..length])?;
                    record
                        .failures
                        .extend(fails.then_some(Failure { frame, is_undetected: false }));
                }
                record.decoding += began.elapsed();
                return Ok(());
            }
        };
        let (words, outcomes, began) = (&mut self.decoded, &mut self.outcomes, Instant::now());
        let lists = match (channel.is_soft(), counts_lists) {
            (false, false) => decoder.decode_batch(words, None, outcomes).map(|()| None)?,
            (false, true) => Some(decoder.decode_list_batch(words, None)?),
            (true, false) => decoder.decode_soft_batch(soft, words, outcomes).map(|()| None)?,
            (true, true) => Some(decoder.decode_soft_list_batch(soft, words)?),
        };
        record.decoding += began.elapsed();
        let words = self.sent.chunks_exact(length).zip(self.decoded.chunks_exact(length));
        for (index, (sent, decoded)) in words.enumerate() {
            let list = lists.as_ref().map(|lists| &lists[index]);
            let is_decoded = list.map_or(self.outcomes[index], |list| list.outcome()).is_decoded();
            let is_found = match list {
                Some(list) => list.codewords().any(|codeword| codeword == sent),
                None => is_decoded && decoded == sent,
            };
            if !is_found {
                let frame = first + index as u64;
                record.failures.push(Failure { frame, is_undetected: is_decoded });
            }
        }
        Ok(())
    }
}
