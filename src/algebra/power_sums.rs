//! A long polynomial at a few points in geometric progression, one polynomial in each lane.
//!
//! Horner's rule costs one multiply-add for each coefficient and point. Where the field allows,
//! a transform of length 15 first folds the polynomial to a fifteenth of its length. Other
//! binary fields past 8 bits shorten it with `trinomials`.

use fecund_kernels::Lanes;

use super::dft15::{self, Dft15, RADIX};
use super::trinomials::Trinomials;
use crate::field::Field;

/// Points that run side by side, to hide the latency of a multiply-add.
const CHAINS: usize = 8;

#[derive(Clone)]
pub(crate) struct PowerSums<L: Lanes> {
    dft: Option<Dft15<L>>,
    trinomials: Option<Trinomials<L>>,
    points: Vec<[L::Factor; CHAINS]>,
    /// Which output of the transform the first point uses.
    first_bin: usize,
    folded: Vec<L::Vector>,
}

impl<L: Lanes> PowerSums<L> {
    /// For `length` coefficients, at `ratio^(first + j)` for j below `count`.
    pub(crate) fn new(
        lanes: &L,
        field: &Field,
        ratio: u32,
        first: u64,
        count: usize,
        length: usize,
    ) -> Self {
        let stride = dft15::stride(field, ratio, length, count);
        let elements = field.geometric(field.pow(ratio, first), ratio);
        let elements: Vec<_> = elements.take(count.next_multiple_of(CHAINS)).collect();
        let points: Vec<_> = elements.iter().map(|&point| lanes.constant(point)).collect();
        Self {
            trinomials: match stride {
                None => Trinomials::new(lanes, field, &elements[..count], length),
                Some(_) => None,
            },
            points: points.as_chunks().0.to_vec(),
            first_bin: (first % RADIX as u64) as usize,
            folded: vec![lanes.zero(); stride.map_or(length, |stride| RADIX * stride)],
            dft: stride.map(|stride| Dft15::new(lanes, field, ratio, stride)),
        }
    }

    /// How many sums [`Self::evaluate`] needs room for. Those past `count` mean nothing.
    pub(crate) fn padded_count(&self) -> usize {
        self.points.len() * CHAINS
    }

    /// `symbols` are the coefficients, lowest first and not yet imported.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, lanes: &L, symbols: &[L::Vector], sums: &mut [L::Vector]) {
        if let Some(trinomials) = self.trinomials.as_mut().filter(|_| L::WIDTH > 1) {
            return trinomials.evaluate(lanes, symbols, sums);
        }
        let groups = self.points.iter().zip(sums.as_chunks_mut().0);
        let Some(dft) = &self.dft else {
            for (imported, &symbol) in self.folded.iter_mut().zip(symbols) {
                *imported = lanes.import(symbol);
            }
            for (points, sums) in groups {
                *sums = horner(lanes, self.folded.as_chunks::<1>().0, points, [0; CHAINS]);
            }
            return;
        };
        let folded = self.folded.as_chunks_mut().0;
        fold(lanes, dft, symbols, folded);
        let mut bin = self.first_bin;
        for (points, sums) in groups {
            let mut bins = [0; CHAINS];
            for chain_bin in &mut bins {
                *chain_bin = bin % RADIX;
                bin += 1;
            }
            *sums = horner(lanes, folded, points, bins);
        }
    }
}

/// Reduces the polynomial modulo x^stride − rootᵏ, for each k, into column k of `folded`.
#[inline(always)]
fn fold<L: Lanes>(
    lanes: &L,
    dft: &Dft15<L>,
    symbols: &[L::Vector],
    folded: &mut [[L::Vector; RADIX]],
) {
    let stride = folded.len();
    for (offset, output) in folded.iter_mut().enumerate() {
        let mut input = [lanes.zero(); RADIX];
        for (i, input) in input.iter_mut().enumerate() {
            if let Some(&symbol) = symbols.get(offset + i * stride) {
                *input = lanes.import(symbol);
            }
        }
        *output = dft.transform(lanes, &input);
    }
}

/// Evaluates column `columns[i]` of `rows` at `points[i]`.
#[inline(always)]
fn horner<L: Lanes, const COLUMNS: usize>(
    lanes: &L,
    rows: &[[L::Vector; COLUMNS]],
    points: &[L::Factor; CHAINS],
    columns: [usize; CHAINS],
) -> [L::Vector; CHAINS] {
    let mut sums = [lanes.zero(); CHAINS];
    let Some((highest, rest)) = rows.split_last() else { return sums };
    for i in 0..CHAINS {
        sums[i] = highest[columns[i]];
    }
    for row in rest.iter().rev() {
        for i in 0..CHAINS {
            sums[i] = lanes.add_scaled(row[columns[i]], sums[i], &points[i]);
        }
    }
    sums
}
