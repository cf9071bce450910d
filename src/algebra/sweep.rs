//! A short polynomial at many points in geometric progression, one polynomial in each lane.
//!
//! This is Chien's method: each term is multiplied by a constant to reach the next point. Where
//! the field allows, a transform of length 15 turns each step into fifteen points.

use fecund_kernels::Lanes;

use super::dft15::{Dft15, RADIX};
use crate::field::Field;

/// Points in one step without the transform. More would spill registers.
const RUN: usize = 4;

/// The points 1, ratio, ratio², and so on, in the order that sweeps visit them.
#[derive(Clone)]
pub(crate) struct Progression<L: Lanes> {
    ratio: u32,
    count: usize,
    dft: Option<Dft15<L>>,
}

impl<L: Lanes> Progression<L> {
    /// `count` points, for polynomials of typically `terms` terms.
    pub(crate) fn new(lanes: &L, field: &Field, ratio: u32, count: usize, terms: usize) -> Self {
        let dft = Dft15::if_faster(lanes, field, ratio, count, terms);
        Self { ratio, count, dft: dft.filter(|dft| count <= RADIX * dft.stride) }
    }

    /// How many calls of [`Sweep::advance`] cover the points.
    #[inline(always)]
    pub(crate) fn steps(&self) -> usize {
        self.dft.as_ref().map_or(self.count.div_ceil(RUN), |dft| dft.stride)
    }

    /// The exponents of the points whose values a step gives.
    #[inline(always)]
    pub(crate) fn indices(&self, step: usize) -> impl Iterator<Item = usize> + use<L> {
        let (start, gap, end) = match &self.dft {
            Some(dft) => (step, dft.stride, self.count),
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
    /// The first term whose exponent is k modulo 15.
    first_in_bin: [usize; RADIX],
    values: [L::Vector; RADIX],
}

impl<L: Lanes> Sweep<L> {
    /// Room for `capacity` terms. `gap` must be prime to 15.
    pub(crate) fn new(
        lanes: &L,
        field: &Field,
        points: &Progression<L>,
        start: u64,
        gap: u64,
        capacity: usize,
    ) -> Self {
        let ratios = field.geometric(field.pow(points.ratio, start), field.pow(points.ratio, gap));
        let mut first_in_bin = [0; RADIX];
        for term in 0..RADIX {
            first_in_bin[((start + gap * term as u64) % RADIX as u64) as usize] = term;
        }
        Self {
            terms: vec![lanes.zero(); capacity],
            active: 0,
            ratios: ratios.take(capacity).map(|ratio| lanes.constant(ratio)).collect(),
            first_in_bin,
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
    pub(crate) fn advance(&mut self, lanes: &L, points: &Progression<L>) {
        let (terms, ratios) = (&mut self.terms[..self.active], &self.ratios[..self.active]);
        match &points.dft {
            Some(dft) => {
                let bins = step_into_bins(lanes, terms, ratios, &self.first_in_bin);
                self.values = dft.transform(lanes, &bins);
            }
            None => self.values[..RUN].copy_from_slice(&step_through_run(lanes, terms, ratios)),
        }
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

/// Sums the terms by their exponent modulo 15, and moves each on by one point.
#[inline(always)]
fn step_into_bins<L: Lanes>(
    lanes: &L,
    terms: &mut [L::Vector],
    ratios: &[L::Factor],
    first_in_bin: &[usize; RADIX],
) -> [L::Vector; RADIX] {
    let mut bins = [lanes.zero(); RADIX];
    for (bin, &first) in bins.iter_mut().zip(first_in_bin) {
        let mut index = first;
        while index < terms.len() {
            *bin = lanes.add(*bin, terms[index]);
            terms[index] = lanes.scale(terms[index], &ratios[index]);
            index += RADIX;
        }
    }
    bins
}
