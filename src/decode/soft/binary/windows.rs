//! Reprocessing of order N at the cost of order N − 1: the last flip is looked up, not tried.
//!
//! The 64 most reliable pivots form four windows. A codeword that leaves one window alone has a last
//! column that equals the rest of its other flips there. The sent word rarely has errors in all four.

use super::{collision::MOST_FLIPPED, hunt::Hunt};

/// The operations that the look-ups for one set of flips count for.
pub(super) const LOOKUP_COST: f64 = 12.0;

const WINDOWS: usize = 4;
const NONE: u16 = u16::MAX;

#[derive(Clone, Default)]
pub(super) struct Windows {
    /// The first word of each column.
    keys: Vec<u64>,
    /// For each window and each value of it, the first column with that value.
    firsts: Vec<u16>,
    /// For each column and each window, the next column with the same value.
    nexts: Vec<[u16; WINDOWS]>,
}

fn slot(key: u64, window: usize) -> usize {
    window << 16 | usize::from((key >> (16 * window)) as u16)
}

impl Windows {
    /// Offers the codewords with 2 to `order` flips that leave a window alone.
    pub(super) fn search(&mut self, hunt: &mut Hunt<'_>, order: usize) {
        let (basis, count) = (hunt.basis, hunt.basis.costs.len());
        self.keys.clear();
        self.keys.extend((0..count).map(|index| basis.column(index)[0]));
        self.firsts.clear();
        self.firsts.resize(WINDOWS << 16, NONE);
        self.nexts.resize(count, [NONE; WINDOWS]);
        for (index, (&key, nexts)) in self.keys.iter().zip(&mut self.nexts).enumerate().rev() {
            for (window, next) in nexts.iter_mut().enumerate() {
                *next = std::mem::replace(&mut self.firsts[slot(key, window)], index as u16);
            }
        }
        hunt.flips().clear();
        self.branch(hunt, basis.syndrome[0], 0.0, count, order - 1);
    }

    /// Adds up to `depth` of the first `columns` to the flips so far.
    fn branch(&self, hunt: &mut Hunt<'_>, rest: u64, cost: f32, columns: usize, depth: usize) {
        let costs = &hunt.basis.costs;
        for (index, (&key, &own)) in self.keys[..columns].iter().zip(costs).enumerate() {
            if cost + own + costs[0] > hunt.bar || hunt.is_over() {
                return;
            }
            let firsts = [0, 1, 2, 3].map(|window| self.firsts[slot(rest ^ key, window)]);
            if depth > 1 || firsts.iter().any(|&first| usize::from(first) < index) {
                hunt.flips().push(index);
                self.complete(hunt, rest ^ key, firsts, index);
                if depth > 1 {
                    self.branch(hunt, rest ^ key, cost + own, index, depth - 1);
                }
                hunt.flips().pop();
            }
        }
    }

    /// Tries as the last flip those of the first `columns` that match `rest` on a window.
    fn complete(&self, hunt: &mut Hunt<'_>, rest: u64, firsts: [u16; WINDOWS], columns: usize) {
        for (window, first) in firsts.into_iter().enumerate() {
            let mut last = usize::from(first);
            while last < columns {
                if (rest ^ self.keys[last]).count_ones() <= MOST_FLIPPED {
                    hunt.flips().push(last);
                    hunt.consider();
                    hunt.flips().pop();
                }
                last = self.nexts[last][window].into();
            }
        }
    }
}
