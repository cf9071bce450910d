//! Branch and bound over sets of flips. A codeword costs at least what its flips do, so a branch
//! ends where those alone pass the bar. Sets of weak bits come first.

use std::ops::Range;

use fecund_kernels::InstructionSet;

use super::hunt::{Hunt, PATTERN_COST};
use super::sieve::Sieve;

#[derive(Clone, Default)]
pub(super) struct Tree {
    /// The rest at each depth.
    rests: Vec<u64>,
    /// Whether the order ended a branch that the bar would have let go on.
    is_cut: bool,
    sieve: Sieve,
    /// The sets of this search so far.
    visited: usize,
}

/// The sieve is set up after so many sets for each column, and serves runs of so many columns.
const SETS_BEFORE_SIEVE: usize = 4;
const SHORTEST_SIEVED: usize = 8;

/// No search lives to reach this depth, which comes after 2⁶³ sets.
pub(super) const ANY_ORDER: usize = 64;

impl Tree {
    /// Offers every codeword within the bar that has at most `order` flips, for an order above 0.
    pub(super) fn search(&mut self, hunt: &mut Hunt<'_>, order: usize) {
        let (basis, order) = (hunt.basis, order.min(ANY_ORDER));
        let mut rests = std::mem::take(&mut self.rests);
        rests.resize(order * basis.words, 0);
        rests[..basis.words].copy_from_slice(&basis.syndrome);
        (self.is_cut, self.visited) = (false, 0);
        self.sieve.clear();
        hunt.flips().clear();
        hunt.consider();
        self.branch(hunt, &mut rests, 0.0, basis.costs.len());
        self.rests = rests;
        if !self.is_cut && !hunt.is_over() {
            hunt.conclude();
        }
    }

    /// [`Self::search`] for any order, which gives up after `work` operations.
    pub(super) fn try_proof(&mut self, hunt: &mut Hunt<'_>, work: f64) {
        let spare = (hunt.work - work).max(0.0);
        hunt.work = hunt.work.min(work);
        self.search(hunt, ANY_ORDER);
        hunt.work += spare;
    }

    /// Adds each of the first `columns` to the flips so far, which cost `cost`.
    fn branch(&mut self, hunt: &mut Hunt<'_>, rests: &mut [u64], cost: f32, columns: usize) {
        let basis = hunt.basis;
        let (rest, deeper) = rests.split_at_mut(basis.words);
        // Once a column leads no deeper, no later one does.
        let (mut visited, mut is_at_leaves) = (0, false);
        loop {
            if is_at_leaves {
                visited = self.skip(hunt, rest, cost, visited..columns);
            }
            let (index, Some(&own)) = (visited, basis.costs[..columns].get(visited)) else { break };
            let (cost, column) = (cost + own, basis.column(index));
            if cost > hunt.bar {
                break;
            }
            visited += 1;
            let price = basis.price(rest, column, cost, hunt.bar);
            let goes_on = index > 0 && cost + basis.costs[0] <= hunt.bar;
            self.is_cut |= goes_on && deeper.is_empty();
            let descends = goes_on && !deeper.is_empty();
            is_at_leaves = index > 0 && !descends;
            if price.is_none() && !descends {
                continue;
            }
            hunt.flips().push(index);
            if let Some(price) = price {
                hunt.offer(price);
            }
            if descends && !hunt.is_over() {
                for ((sum, rest), column) in deeper.iter_mut().zip(&*rest).zip(column) {
                    *sum = rest ^ column;
                }
                self.branch(hunt, deeper, cost, index);
            }
            hunt.flips().pop();
            if hunt.is_over() {
                break;
            }
        }
        self.visited += visited;
        hunt.work -= PATTERN_COST * (visited + 2) as f64;
    }

    /// The first of `columns` that may be within the bar, or that ends the branch.
    #[inline]
    fn skip(&mut self, hunt: &Hunt<'_>, rest: &[u64], cost: f32, columns: Range<usize>) -> usize {
        let (basis, bar) = (hunt.basis, hunt.bar);
        let (costs, is_within) = (&basis.costs[columns.clone()], |own: &f32| cost + own <= bar);
        let pays = self.visited >= SETS_BEFORE_SIEVE * basis.costs.len()
            && costs.get(SHORTEST_SIEVED).is_some_and(is_within)
            && (Sieve::SMALLEST_BAR..f32::MAX).contains(&bar)
            && basis.image().backend.instruction_set() != InstructionSet::Portable;
        if !pays {
            return columns.start;
        }
        self.sieve.load(basis, bar);
        let end = columns.start + costs.partition_point(is_within);
        self.sieve.next(basis, rest, [cost, bar], columns.start..end)
    }
}
