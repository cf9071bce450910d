//! Adaptive belief propagation (Jiang and Narayanan), with El-Khamy and McEliece's damped passes,
//! restarts and algebraic check.
//!
//! An iteration solves the checks for the weakest bits, so that each of those is in one check only,
//! runs belief propagation on that matrix, and hands the new beliefs to a `check`. For R parity bits
//! and K information bits it costs about R·K/2 cycles with one pass, and 2·R·K for each further one.
//! A restart begins again from the channel, with another block of bits counted as the weakest.

mod check;
mod restarts;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fecund_kernels::plain::TILE;
use rayon::iter::{IntoParallelRefMutIterator, ParallelIterator};

use self::check::{Check, Kind};
use self::restarts::{Restarts, Settings};
use super::image::Image;
use crate::decode::soft::Stage;
use crate::decode::soft::word::{Candidate, Word};
use crate::error::{Result, refuse};
use crate::{Backend, Code, Symbol, spec::Spec};

/// The most bits of a short code, on which restarts share the lanes and more passes help.
const SHORT: usize = 256;

/// The bytes for the matrices and messages of all threads together.
const MEMORY: usize = 24 << 20;

/// The most threads for one word.
const MOST_THREADS: usize = 8;

#[derive(Clone)]
pub(in crate::decode::soft) struct Abp<T> {
    /// The restarts that run together. The first group is the one run without a restart.
    groups: Vec<Range<usize>>,
    /// One for each thread that has helped.
    workers: Vec<Restarts<T>>,
    most_workers: usize,
}

impl<T: Symbol> Abp<T> {
    pub(in crate::decode::soft) fn take(
        code: &Code,
        backend: Backend,
        spec: &mut Spec<'_>,
    ) -> Result<Self> {
        let image = Image::new(code, backend, "abp")?;
        let is_short = image.bits() <= SHORT;
        let check = Check::take(code, backend, spec)?;
        let inner = spec.count("inner", 10_000)?.unwrap_or(20);
        // There are no more blocks to move than bits.
        let outer = spec.count("outer", 10_000)?.unwrap_or(10).min(image.columns + 1);
        let passes = spec.count("bp", 100)?.unwrap_or(if is_short { 3 } else { 1 });
        // Errors gather just above the weakest bits, and a large block pushes too many of those out.
        let block = image.rows.div_ceil(8).min(image.columns / (outer - 1).max(1));
        let settings = Settings {
            inner,
            passes,
            block,
            alpha: damping(spec, "alpha", 0.1)?,
            theta: damping(spec, "theta", 0.5)?,
            stops_at_first: spec
                .choice("stop", &[("first", true), ("settled", false)])?
                .unwrap_or(false),
        };
        let entries = image.planes * 32 * image.columns;
        let bytes = entries / 8 + if passes > 1 { 4 * entries } else { 0 };
        if bytes > MEMORY {
            let [needed, most] = [bytes, MEMORY].map(|bytes| bytes >> 20);
            refuse!(
                Parameter,
                "bp={passes} takes {needed} MB on this code, past {most} MB; bp=1 would work"
            );
        }
        Ok(Self {
            groups: groups(outer, if is_short { TILE } else { 1 }),
            workers: vec![Restarts::new(image, settings, check)],
            most_workers: (MEMORY / (bytes + (1 << 20))).clamp(1, MOST_THREADS),
        })
    }

    /// Whether the hard decoder is part of its check.
    pub(in crate::decode::soft) fn decodes_decisions(&self) -> bool {
        self.workers[0].check.kind != Kind::Decisions
    }

    /// Runs each later group on its own copy of the word, so that none depends on another's timing.
    /// Returns their candidates in order, up to the first group that ends the search.
    fn restart(&mut self, word: &Word) -> Vec<Candidate> {
        // Outside a pool the caller has asked for one thread.
        let threads = rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads());
        let threads = threads.min(self.most_workers).min(self.groups.len() - 1);
        while self.workers.len() < threads {
            self.workers.push(self.workers[0].clone());
        }
        let (next, last) = (AtomicUsize::new(1), AtomicUsize::new(self.groups.len() - 1));
        let work = |worker: &mut Restarts<T>| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let run = |index: usize| {
                let mut word = word.clone();
                worker.run(&mut word, self.groups[index].clone(), || index > last.load(Relaxed));
                if worker.settings.is_over(&mut word) {
                    last.fetch_min(index, Relaxed);
                }
                (index, word.candidates().to_vec())
            };
            indices.take_while(|&index| index <= last.load(Relaxed)).map(run).collect::<Vec<_>>()
        };
        let mut found = match threads {
            0 | 1 => work(&mut self.workers[0]),
            _ => self.workers[..threads].par_iter_mut().flat_map_iter(work).collect(),
        };
        found.retain(|&(index, _)| index <= last.load(Relaxed));
        found.sort_by_key(|&(index, _)| index);
        found.into_iter().flat_map(|(_, candidates)| candidates).collect()
    }
}

impl<T: Symbol> Stage for Abp<T> {
    fn search(&mut self, word: &mut Word) {
        let first = &mut self.workers[0];
        first.run(word, self.groups[0].clone(), || false);
        if first.settings.is_over(word) {
            return;
        }
        let mut codeword = Vec::new();
        for candidate in self.restart(word) {
            codeword.clone_from(&word.evidence.decisions);
            candidate.apply(&mut codeword);
            word.offer(&codeword);
        }
    }
}

/// Splits `outer` runs into the first, and groups of a power of two up to the `widest`.
fn groups(outer: usize, widest: usize) -> Vec<Range<usize>> {
    let after = |group: &Range<usize>| {
        let size = widest.min(1 << (outer - group.end).checked_ilog2()?);
        Some(group.end..group.end + size)
    };
    std::iter::successors(Some(0..1), after).collect()
}

fn damping(spec: &mut Spec<'_>, key: &'static str, default: f32) -> Result<f32> {
    let Some(text) = spec.text(key) else { return Ok(default) };
    match text.parse() {
        Ok(factor) if factor > 0.0 && factor <= 1.0 => Ok(factor),
        _ => refuse!(Parameter, "{key}={text} must be a number above 0 and at most 1"),
    }
}
