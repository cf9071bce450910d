//! What every search of a basis shares: the bar to beat, the work that is left, and the offers.

use super::basis::Basis;
use crate::decode::soft::word::Word;

/// The operations that pricing one set of flips counts for.
pub(super) const PATTERN_COST: f64 = 4.0;

/// Searches add costs in single precision. This keeps rounding from hiding a tie.
const ROUNDING: f32 = 1.0001;

/// Costs of bits only approximate those of symbols, so near misses are priced exactly too.
const SYMBOL_SLACK: f32 = 1.15;

#[derive(Clone, Default)]
pub(super) struct Scratch {
    flips: Vec<usize>,
    rest: Vec<u64>,
    symbols: Vec<u32>,
}

pub(super) struct Hunt<'a> {
    pub(super) basis: &'a Basis,
    pub(super) word: &'a mut Word,
    /// Codewords that cost more are of no interest.
    pub(super) bar: f32,
    /// In operations.
    pub(super) work: f64,
    is_settled: bool,
    scratch: &'a mut Scratch,
}

impl<'a> Hunt<'a> {
    pub(super) fn new(
        basis: &'a Basis,
        word: &'a mut Word,
        scratch: &'a mut Scratch,
        work: f64,
    ) -> Self {
        Self { basis, word, bar: f32::INFINITY, work, is_settled: false, scratch }
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_settled || self.work < 0.0
    }

    /// The flips of the codeword under study.
    pub(super) fn flips(&mut self) -> &mut Vec<usize> {
        &mut self.scratch.flips
    }

    /// Offers the cheapest codeword with no flip, or with one among the first `columns`. The word
    /// is spared the records on the way, since each would have its margin worked out.
    pub(super) fn offer_best_single(&mut self, columns: usize) {
        let basis = self.basis;
        let (mut best, mut least) = (None, self.price_flips(&[]).unwrap_or(f32::INFINITY));
        for (index, &cost) in basis.costs.iter().enumerate().take(columns) {
            if cost > least {
                break;
            }
            if let Some(price) = basis.price(&basis.syndrome, basis.column(index), cost, least) {
                (best, least) = (Some(index), price);
            }
        }
        self.flips().clear();
        self.flips().extend(best);
        self.offer(least);
        self.flips().clear();
    }

    fn price_flips(&mut self, flips: &[usize]) -> Option<f32> {
        let basis = self.basis;
        basis.rest_of(flips, &mut self.scratch.rest);
        // The price is that of a sum, and the syndrome is in both of its terms.
        self.scratch.rest.iter_mut().zip(&basis.syndrome).for_each(|(sum, word)| *sum ^= word);
        let cost = flips.iter().map(|&flip| basis.costs[flip]).sum();
        basis.price(&self.scratch.rest, &basis.syndrome, cost, self.bar)
    }

    /// Prices the codeword under study, and offers it if it is within the bar.
    pub(super) fn consider(&mut self) {
        let flips = std::mem::take(self.flips());
        let price = self.price_flips(&flips);
        *self.flips() = flips;
        self.work -= 10.0 * PATTERN_COST;
        if let Some(price) = price {
            self.offer(price);
        }
    }

    /// Offers the codeword under study, whose bits cost `price`.
    #[cold]
    pub(super) fn offer(&mut self, price: f32) {
        let Scratch { flips, rest, symbols } = &mut *self.scratch;
        self.basis.rest_of(flips, rest);
        symbols.clone_from(&self.word.evidence.decisions);
        self.basis.apply(flips, rest, symbols);
        self.word.offer(symbols);
        self.work -= (100 + 4 * symbols.len()) as f64;
        self.is_settled = self.word.is_settled();
        self.bar = self.bar.min(match self.word.evidence.has_symbols {
            true => SYMBOL_SLACK * price,
            false => ROUNDING * self.word.best_cost() as f32,
        });
    }

    /// Lowers the bar to what the acceptance test can pass, which takes a while to work out.
    pub(super) fn lower_bar(&mut self) {
        if !self.word.evidence.has_symbols {
            self.bar = self.bar.min(ROUNDING * self.word.bar() as f32);
        }
    }

    /// Ends the hunt, after every codeword within the bar has been offered.
    pub(super) fn conclude(&mut self) {
        self.is_settled = true;
        if !self.word.evidence.has_symbols {
            self.word.mark_proved();
        }
    }
}
