//! A short polynomial at many points in geometric progression, one polynomial in each lane.
//!
//! This is Chien's method: each term is multiplied by a constant to reach the next point. Where
//! the field allows, a transform of length 15 turns each step into fifteen points.

use bytemuck::Zeroable;
use fecund_kernels::Lanes;

use super::dft15::{self, Dft15, RADIX};
use crate::field::Field;

/// Points in one step without the transform. More would spill registers.
const RUN: usize = 4;

/// Room for the values of one step.
pub(crate) type Step<L> = [<L as Lanes>::Vector; RADIX];

/// The points 1, ratio, ratio², and so on, in the order that sweeps visit them.
#[derive(Clone, Copy)]
pub(crate) struct Progression {
    ratio: u32,
    count: usize,
    /// With the transform, the distance between the points of one step.
    stride: Option<usize>,
}

impl Progression {
    /// `count` points, for polynomials of typically `terms` terms.
    pub(crate) fn new(field: &Field, ratio: u32, count: usize, terms: usize) -> Self {
        Self { ratio, count, stride: dft15::stride(field, ratio, count, terms) }
    }

    pub(crate) fn has_transform(self) -> bool {
        self.stride.is_some()
    }

    /// How many calls of [`Sweep::advance`] cover the points.
    #[inline(always)]
    pub(crate) fn steps(self) -> usize {
        self.stride.unwrap_or(self.count.div_ceil(RUN))
    }

    /// The most values that a step gives.
    #[inline(always)]
    pub(crate) fn width(self) -> usize {
        self.stride.map_or(RUN, |stride| self.count.div_ceil(stride))
    }

    /// The exponents of the points whose values a step gives.
    #[inline(always)]
    pub(crate) fn indices(self, step: usize) -> impl Iterator<Item = usize> {
        let (start, gap, end) = match self.stride {
            Some(stride) => (step, stride, self.count),
            None => (step * RUN, 1, self.count.min((step + 1) * RUN)),
        };
        (0..RADIX).map(move |i| start + i * gap).take_while(move |&index| index < end)
    }
}

/// A polynomial whose exponents are `start`, `start + gap`, and so on, part way through a sweep.
#[derive(Clone)]
pub(crate) struct Sweep<L: Lanes> {
    terms: Vec<L::Vector>,
    active: usize,
    /// What each term is multiplied by from one point to the next.
    ratios: Vec<L::Factor>,
    dft: Option<Dft15<L>>,
    /// The bin that takes the first term. It stands for the factor z^start.
    first_bin: usize,
    /// The inputs of the transform, which the terms go to in turn.
    bins: Step<L>,
}

impl<L: Lanes> Sweep<L> {
    /// Room for `capacity` terms. `gap` must be prime to 15.
    pub(crate) fn new(
        lanes: &L,
        field: &Field,
        points: Progression,
        start: u64,
        gap: u64,
        capacity: usize,
    ) -> Self {
        let (common, ratio) = (field.pow(points.ratio, start), field.pow(points.ratio, gap));
        let ratios = field.geometric(common, ratio).take(capacity);
        let is_first = |&bin: &usize| bin as u64 * gap % RADIX as u64 == start % RADIX as u64;
        Self {
            terms: vec![lanes.zero(); capacity],
            active: 0,
            ratios: ratios.map(|ratio| lanes.constant(ratio)).collect(),
            dft: points.stride.map(|stride| Dft15::new(lanes, field, ratio, stride)),
            first_bin: (0..RADIX).find(is_first).unwrap_or(0),
            bins: [lanes.zero(); RADIX],
        }
    }

    /// Starts a sweep of `count` terms, and returns the place for their coefficients.
    #[inline(always)]
    pub(crate) fn start(&mut self, count: usize) -> &mut [L::Vector] {
        if self.dft.is_some() {
            self.bins = Zeroable::zeroed();
        }
        self.active = count;
        &mut self.terms[..count]
    }

    /// Takes one step. The first `values` get those at [`Progression::indices`], in that order.
    #[inline(always)]
    pub(crate) fn advance(&mut self, lanes: &L, values: &mut Step<L>) {
        let (terms, ratios) = (&mut self.terms[..self.active], &self.ratios[..self.active]);
        let Some(dft) = &self.dft else {
            return values[..RUN].copy_from_slice(&step_through_run(lanes, terms, ratios));
        };
        let mut bin = self.first_bin;
        for (index, (term, ratio)) in terms.iter_mut().zip(ratios).enumerate() {
            self.bins[bin] = if index < RADIX { *term } else { lanes.add(self.bins[bin], *term) };
            *term = lanes.scale(*term, ratio);
            bin = if bin + 1 < RADIX { bin + 1 } else { 0 };
        }
        *values = dft.transform(lanes, &self.bins);
    }
}

#[inline(always)]
fn step_through_run<L: Lanes>(
    lanes: &L,
    terms: &mut [L::Vector],
    ratios: &[L::Factor],
) -> [L::Vector; RUN] {
    let mut sums = [lanes.zero(); RUN];
    for (term, ratio) in terms.iter_mut().zip(ratios) {
        let mut value = *term;
        for sum in &mut sums {
            *sum = lanes.add(*sum, value);
            value = lanes.scale(value, ratio);
        }
        *term = value;
    }
    sums
}
