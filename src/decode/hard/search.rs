//! The roots of a locator Λ, and Forney's error values at them.
//!
//! Position p is in error if Λ(z) = 0 at z = βᵖ. Its correction is z^first·Ω(z) / (z·Λ′(z)). Λ is
//! the sum of the *slope* z·Λ′(z) = Σ j·Λⱼ·zʲ and the *rest*, Σ (1 − j)·Λⱼ·zʲ. In characteristic 2
//! these are its odd and even parts, so the search gives the divisor for free.

use bytemuck::Zeroable;
use fecund_kernels::{Bytes, Lanes, Simd};

use crate::algebra::{Progression, Step, Sweep};
use crate::field::Field;

#[derive(Clone)]
pub(super) struct Search<L: Lanes> {
    pub(super) points: Progression,
    /// The rest of Λ, its slope, and the numerator.
    sweeps: [Sweep<L>; 3],
    /// Their values at one step.
    values: [Step<L>; 3],
    /// Each j as an element. Empty in characteristic 2.
    exponents: Vec<L::Factor>,
}

impl<L: Lanes> Search<L> {
    /// For `rows` points with this ratio. The numerator's exponents start at `first`.
    pub(super) fn new(
        lanes: &L,
        field: &Field,
        ratio: u32,
        rows: usize,
        first: u64,
        checks: usize,
    ) -> Self {
        let points = Progression::new(field, ratio, rows, checks.div_ceil(3));
        let prime = field.characteristic();
        let ([rest, slope], count) = match prime {
            2 => ([(0, 2, checks / 2 + 1), (1, 2, checks.div_ceil(2))], 0),
            _ => ([(0, 1, checks + 1); 2], checks as u64 + 1),
        };
        let exponents = (0..count).map(|j| lanes.constant((j % prime) as u32)).collect();
        let shapes = [rest, slope, (first, 1, checks)];
        let sweeps =
            shapes.map(|(start, gap, terms)| Sweep::new(lanes, field, points, start, gap, terms));
        Self { points, sweeps, values: Zeroable::zeroed(), exponents }
    }

    /// Takes the coefficients of Λ up to `degree`, and so many `terms` of the numerator.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        lanes: &L,
        [degree, terms]: [usize; 2],
        locator: impl Fn(usize) -> L::Vector,
        numerator: impl Fn(usize) -> L::Vector,
    ) {
        let [rest, slope, values] = &mut self.sweeps;
        if self.exponents.is_empty() {
            for (i, term) in rest.start(degree / 2 + 1).iter_mut().enumerate() {
                *term = locator(2 * i);
            }
            for (i, term) in slope.start(degree.div_ceil(2)).iter_mut().enumerate() {
                *term = locator(2 * i + 1);
            }
        } else {
            let parts = rest.start(degree + 1).iter_mut().zip(slope.start(degree + 1));
            for (j, (rest, slope)) in parts.enumerate() {
                let coefficient = locator(j);
                *slope = lanes.scale(coefficient, &self.exponents[j]);
                *rest = lanes.sub(coefficient, *slope);
            }
        }
        for (i, term) in values.start(terms).iter_mut().enumerate() {
            *term = numerator(i);
        }
    }

    /// Corrects `rows`, which hold symbols. `tally` gets the index of each row that may have roots,
    /// the mask of the roots, and the mask of the symbols that changed.
    #[inline(always)]
    pub(super) fn correct(
        &mut self,
        lanes: &L,
        rows: &mut [L::Vector],
        mut tally: impl FnMut(usize, Bytes<L>, Bytes<L>),
    ) {
        for step in 0..self.points.steps() {
            for (sweep, values) in self.sweeps.iter_mut().zip(&mut self.values) {
                sweep.advance(lanes, values);
            }
            let [rest, slope, numerator] = &self.values;
            for (i, index) in self.points.indices(step).enumerate() {
                let roots = lanes.is_zero(lanes.add(rest[i], slope[i]));
                if L::CHEAP_DIVISION || lanes.simd().any(roots) {
                    let correction =
                        lanes.keep(roots, lanes.mul(numerator[i], lanes.inv(slope[i])));
                    rows[index] = lanes.export(lanes.add(lanes.import(rows[index]), correction));
                    tally(index, roots, lanes.is_nonzero(correction));
                }
            }
        }
    }

    /// Writes the fractions of Forney's formula at the next step, and returns the rest of Λ there.
    #[inline(always)]
    pub(super) fn advance(&mut self, lanes: &L, [numerator, slope]: [&mut Step<L>; 2]) -> &Step<L> {
        for (sweep, values) in self.sweeps.iter_mut().zip([&mut self.values[0], slope, numerator]) {
            sweep.advance(lanes, values);
        }
        &self.values[0]
    }
}
