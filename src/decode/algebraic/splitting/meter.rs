//! The count of a search's work. It is in operations, so a word is cut short alike on every run.

use rayon::prelude::*;

/// The most bytes for one list.
const LONGEST_LIST: f64 = (1 << 29) as f64;

/// Whether so many codewords of so many bytes fit, with the copies and the entries that rank them.
pub(super) fn fits(count: f64, bytes: usize) -> bool {
    count * (3 * bytes + 128) as f64 <= LONGEST_LIST
}

/// From so many operations, the sub-calls of the first split are worth a thread each.
const PARALLEL_WORK: f64 = 2e7;

#[derive(Clone, Copy)]
pub(super) struct Meter {
    left: f64,
    may_fork: bool,
}

/// Codewords that lie back to back, with their distances.
#[derive(Clone, Default)]
pub(super) struct Near<T> {
    pub(super) words: Vec<T>,
    pub(super) distances: Vec<usize>,
}

impl Meter {
    pub(super) fn new(budget: f64, estimate: f64) -> Self {
        Self { left: budget, may_fork: estimate >= PARALLEL_WORK }
    }

    /// Returns whether the search may go on.
    #[inline]
    pub(super) fn spend(&mut self, operations: usize) -> bool {
        self.left -= operations as f64;
        !self.is_spent()
    }

    /// Ends the search if so.
    #[inline]
    pub(super) fn is_too_long<T>(&mut self, list: &Near<T>) -> bool {
        let is_too_long =
            (3 * size_of_val(&list.words[..]) + 128 * list.distances.len()) as f64 > LONGEST_LIST;
        self.left = if is_too_long { -1.0 } else { self.left };
        is_too_long
    }

    /// Returns whether the search may go on, and this list may grow.
    #[inline]
    pub(super) fn hold<T>(&mut self, list: &Near<T>) -> bool {
        !self.is_too_long(list) && !self.is_spent()
    }

    #[inline]
    pub(super) fn is_spent(&self) -> bool {
        self.left < 0.0
    }

    /// Makes `count` independent calls. The first time, if the search is long, they run on the
    /// threads of the current pool, each with a share of the budget.
    pub(super) fn fork<R: Send>(
        &mut self,
        count: usize,
        call: impl Fn(usize, &mut Self) -> R + Sync,
    ) -> Vec<R> {
        if !std::mem::take(&mut self.may_fork) {
            return (0..count).map(|index| call(index, self)).collect();
        }
        // Shares overlap, since the calls differ in cost. What they spend is added up afterwards.
        let share = Self { left: self.left.min(1e18) / (count as f64).sqrt(), may_fork: false };
        let run = |index| {
            let mut meter = share;
            (call(index, &mut meter), meter)
        };
        let (results, meters): (Vec<_>, Vec<_>) = (0..count).into_par_iter().map(run).unzip();
        for meter in meters {
            self.left = if meter.is_spent() { -1.0 } else { self.left - (share.left - meter.left) };
        }
        results
    }
}
