//! A short polynomial at many points in geometric progression, one polynomial in each lane.
//!
//! This is Chien's method: each term is multiplied by a constant to reach the next point. Where
//! the field allows, a transform of length 15 turns each step into fifteen points.

use fecund_kernels::Lanes;

use super::dft15::{self, Dft15, RADIX};
use crate::field::Field;

/// Points in one step without the transform. More would spill registers.
const RUN: usize = 4;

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

    /// How many calls of [`Sweep::advance`] cover the points.
    #[inline(always)]
    pub(crate) fn steps(self) -> usize {
        self.stride.unwrap_or(self.count.div_ceil(RUN))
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
    /// What the common factor z^start does to each output of the transform, unless nothing.
    twiddles: Option<[L::Factor; RADIX]>,
    values: [L::Vector; RADIX],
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
        let twiddle = points.stride.map(|stride| field.pow(common, stride as u64));
        let powers = |base| std::array::from_fn(|i| lanes.constant(field.pow(base, i as u64)));
        Self {
            terms: vec![lanes.zero(); capacity],
            active: 0,
            ratios: ratios.map(|ratio| lanes.constant(ratio)).collect(),
            dft: points.stride.map(|stride| Dft15::new(lanes, field, ratio, stride)),
            twiddles: twiddle.filter(|&twiddle| twiddle != 1).map(powers),
            values: [lanes.zero(); RADIX],
        }
    }

    /// Starts a sweep of `count` terms, and returns the place for their coefficients.
    #[inline(always)]
    pub(crate) fn start(&mut self, count: usize) -> &mut [L::Vector] {
        self.active = count;
        &mut self.terms[..count]
    }

    /// The values of the last step, in the order of [`Progression::indices`].
    #[inline(always)]
    pub(crate) fn values(&self) -> &[L::Vector; RADIX] {
        &self.values
    }

    /// Takes one step.
    #[inline(always)]
    pub(crate) fn advance(&mut self, lanes: &L) {
        let (terms, ratios) = (&mut self.terms[..self.active], &self.ratios[..self.active]);
        let Some(dft) = &self.dft else {
            return self.values[..RUN].copy_from_slice(&step_through_run(lanes, terms, ratios));
        };
        let mut values = dft.transform(lanes, &step_into_bins(lanes, terms, ratios));
        if let Some(twiddles) = &self.twiddles {
            for i in 1..RADIX {
                values[i] = lanes.scale(values[i], &twiddles[i]);
            }
        }
        self.values = values;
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

/// Sums the terms by their index modulo 15, and moves each on by one point.
#[inline(always)]
fn step_into_bins<L: Lanes>(
    lanes: &L,
    terms: &mut [L::Vector],
    ratios: &[L::Factor],
) -> [L::Vector; RADIX] {
    let mut bins = [lanes.zero(); RADIX];
    let mut start = 0;
    while start < terms.len() {
        for (index, bin) in (start..).zip(&mut bins) {
            if index < terms.len() {
                *bin = lanes.add(*bin, terms[index]);
                terms[index] = lanes.scale(terms[index], &ratios[index]);
            }
        }
        start += RADIX;
    }
    bins
}
