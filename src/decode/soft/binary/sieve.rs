//! Ruling out columns 64 at a time, by prices that are rounded down to bytes.

use std::ops::Range;

use bytemuck::cast_slice;
use fecund_kernels::{MAX_LANES, NibblePrices, affordable_columns};

use super::basis::Basis;

/// The bar is so many units. That leaves a sum that saturates above it.
const UNITS: f32 = 250.0;

/// Keeps the rounding of single precision from ruling out a column at the bar.
const SLACK: f32 = 1.001;

#[derive(Clone, Default)]
pub(super) struct Sieve {
    /// For each group of columns, each of their bytes in turn.
    rows: Vec<[u8; MAX_LANES]>,
    prices: Vec<NibblePrices>,
    unit: f32,
}

impl Sieve {
    /// Below this, a unit would lose precision.
    pub(super) const SMALLEST_BAR: f32 = 1e-30;

    /// It needs [`Self::load`] again after this.
    pub(super) fn clear(&mut self) {
        self.rows.clear();
    }

    /// Takes in the columns unless it has them, and prices that suit `bar` unless it has those.
    pub(super) fn load(&mut self, basis: &Basis, bar: f32) {
        let bytes = 8 * basis.words;
        if self.rows.is_empty() {
            self.rows.resize(basis.costs.len().div_ceil(MAX_LANES) * bytes, [0; MAX_LANES]);
            for index in 0..basis.costs.len() {
                let rows = &mut self.rows[index / MAX_LANES * bytes..];
                for (row, &byte) in rows.iter_mut().zip(cast_slice(basis.column(index))) {
                    row[index % MAX_LANES] = byte;
                }
            }
        } else if bar >= 0.9 * UNITS * self.unit {
            return;
        }
        self.unit = bar / UNITS;
        self.prices.clear();
        self.prices.resize(bytes, NibblePrices::default());
        for (table, costs) in
            self.prices.as_flattened_mut().iter_mut().zip(basis.row_costs.chunks(4))
        {
            for (nibble, price) in table.iter_mut().enumerate() {
                let chosen = costs.iter().enumerate().filter(|(bit, _)| nibble >> bit & 1 != 0);
                *price = (chosen.map(|(_, cost)| cost).sum::<f32>() / self.unit) as u8;
            }
        }
    }

    /// The first of `columns` that may be within the `bar`, when it joins flips of this `cost` and
    /// `rest`; or else their end.
    pub(super) fn next(
        &self,
        basis: &Basis,
        rest: &[u64],
        [cost, bar]: [f32; 2],
        columns: Range<usize>,
    ) -> usize {
        let (backend, bytes, mut index) = (basis.image().backend, 8 * basis.words, columns.start);
        while index < columns.end {
            let rows = &self.rows[index / MAX_LANES * bytes..][..bytes];
            let limit = ((SLACK * bar - cost - basis.costs[index]) / self.unit) as u8;
            let set = affordable_columns(backend, rows, cast_slice(rest), &self.prices, limit);
            match set >> (index % MAX_LANES) {
                0 => index = (index + 1).next_multiple_of(MAX_LANES),
                set => return columns.end.min(index + set.trailing_zeros() as usize),
            }
        }
        columns.end
    }
}
