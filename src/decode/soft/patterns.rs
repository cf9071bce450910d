//! Test patterns, which go through the hard decoder a group at a time with one in each lane.

use bytemuck::cast_slice_mut;

use super::word::Word;
use crate::decode::{Engine, Outcome, hard};
use crate::{Backend, Code, Symbol, symbol::Staging};

#[derive(Clone)]
pub(super) struct Patterns<T> {
    hard: Box<dyn Engine>,
    /// What each pattern starts from.
    base: Vec<T>,
    symbols: Vec<T>,
    erased: Vec<bool>,
    outcomes: Vec<Outcome>,
    queued: usize,
    has_erasures: bool,
}

impl<T: Symbol> Patterns<T> {
    pub(super) fn new(code: &Code, backend: Backend) -> Self {
        let (length, group) = (code.block_length(), Staging::capacity(code.block_length()));
        Self {
            hard: hard::new(code, backend),
            base: vec![T::default(); length],
            symbols: vec![T::default(); group * length],
            erased: vec![false; group * length],
            outcomes: vec![Outcome::FAILED; group],
            queued: 0,
            has_erasures: false,
        }
    }

    /// Makes later patterns start from these symbols.
    pub(super) fn start_from(&mut self, symbols: &[u32]) {
        self.base.iter_mut().zip(symbols).for_each(|(base, &symbol)| *base = T::truncate(symbol));
    }

    /// Queues a pattern, and returns its symbols to change. The queue must not be full.
    pub(super) fn push(&mut self) -> &mut [T] {
        let symbols = &mut self.symbols[self.queued * self.base.len()..][..self.base.len()];
        symbols.copy_from_slice(&self.base);
        self.queued += 1;
        symbols
    }

    /// The erasure flags of the pattern that was queued last. None is set yet.
    pub(super) fn erasures(&mut self) -> &mut [bool] {
        self.has_erasures = true;
        &mut self.erased[(self.queued - 1) * self.base.len()..][..self.base.len()]
    }

    pub(super) fn is_full(&self) -> bool {
        self.queued == self.outcomes.len()
    }

    /// Decodes the queue, and offers the codewords.
    pub(super) fn flush(&mut self, word: &mut Word) {
        let (count, length) = (std::mem::take(&mut self.queued), self.base.len());
        let (symbols, outcomes) =
            (&mut self.symbols[..count * length], &mut self.outcomes[..count]);
        let erased = self.has_erasures.then(|| &self.erased[..count * length]);
        self.hard.decode(cast_slice_mut(symbols), erased, outcomes);
        let decoded =
            symbols.chunks(length).zip(outcomes).filter(|(_, outcome)| outcome.is_decoded());
        let mut previous: &[T] = &[];
        for (codeword, _) in decoded {
            // Once one pattern finds the sent word, many do.
            if codeword != std::mem::replace(&mut previous, codeword) {
                word.offer(codeword);
            }
        }
        if std::mem::take(&mut self.has_erasures) {
            self.erased[..count * length].fill(false);
        }
    }

    /// Tries `count` patterns on the hard decisions, until the word is settled. `fill` queues each.
    pub(super) fn run(
        &mut self,
        word: &mut Word,
        count: usize,
        mut fill: impl FnMut(usize, &mut Self),
    ) {
        self.start_from(&word.evidence.decisions);
        for index in 0..count {
            fill(index, self);
            if self.is_full() || index + 1 == count {
                self.flush(word);
                if word.is_settled() {
                    return;
                }
            }
        }
    }
}
