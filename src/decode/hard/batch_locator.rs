//! The key equations of a group of words: Berlekamp-Massey with erasures, a word in each lane.
//!
//! Masks take the place of branches. A word with e erasures spends its first e rounds multiplying
//! them into Λ, so all words finish together. Loops stop at the largest degree in the group.

use bytemuck::bytes_of_mut;
use fecund_kernels::{Bytes, Lanes, Scalar, Simd};

#[derive(Clone)]
pub(super) struct Locators<L: Lanes> {
    /// The coefficients of Λ, up to `degree`.
    pub(super) locator: Vec<L::Vector>,
    /// The coefficients of Ω = Λ·S, below `degree`.
    pub(super) numerator: Vec<L::Vector>,
    /// At least the degree of Λ in every word that is within the radius.
    pub(super) degree: usize,
    pub(super) lengths: Bytes<L>,
    pub(super) within_radius: Bytes<L>,
    /// Λ from before the length last grew, times a power of x. Each round reads it from one place
    /// lower, which multiplies it by x for free.
    previous: Vec<L::Vector>,
    /// The locator of each word's first erasure, of its second, and so on.
    erasures: Vec<L::Vector>,
    erasure_counts: Bytes<L>,
    /// The syndromes, as [`Lanes::prepare`] leaves them.
    prepared: Vec<L::Vector>,
    one: L::Vector,
}

impl<L: Lanes> Locators<L> {
    pub(super) fn new(lanes: &L, checks: usize) -> Self {
        let zero = lanes.simd().zero();
        Self {
            locator: vec![lanes.zero(); checks + 1],
            numerator: vec![lanes.zero(); checks],
            degree: 0,
            lengths: zero,
            within_radius: zero,
            previous: vec![lanes.zero(); 2 * checks + 1],
            erasures: vec![lanes.zero(); checks],
            erasure_counts: zero,
            prepared: vec![lanes.zero(); checks * L::PREPARED],
            one: lanes.splat(lanes.scalar(1)),
        }
    }

    /// Gives every word these erasures and no others.
    #[inline(always)]
    pub(super) fn erase_in_every_lane(&mut self, lanes: &L, locators: &[Scalar]) {
        for (vector, &locator) in self.erasures.iter_mut().zip(locators) {
            *vector = lanes.splat(locator);
        }
        self.erasure_counts = lanes.simd().splat(locators.len() as u8);
    }

    /// Replaces the erasures of one word.
    #[inline(always)]
    pub(super) fn erase_in_lane(&mut self, lane: usize, locators: &[Scalar]) {
        for (vector, &locator) in self.erasures.iter_mut().zip(locators) {
            L::set(vector, lane, locator);
        }
        bytes_of_mut(&mut self.erasure_counts)[lane] = locators.len() as u8;
    }

    #[inline(always)]
    pub(super) fn solve(&mut self, lanes: &L, syndromes: &[L::Vector]) {
        let (simd, checks, erased) = (lanes.simd(), syndromes.len(), self.erasure_counts);
        let most_erased = usize::from(bytemuck::bytes_of(&erased).iter().fold(0, |a, &b| b.max(a)));
        let limit = (checks + most_erased) / 2;
        let (locator, previous) = (&mut self.locator[..=limit], &mut self.previous[..]);
        locator.fill(lanes.zero());
        previous[..=checks + limit].fill(lanes.zero());
        (locator[0], previous[checks]) = (self.one, self.one);
        let prepared = &mut self.prepared[..];
        for (&syndrome, to) in syndromes.iter().zip(prepared.chunks_exact_mut(L::PREPARED)) {
            lanes.prepare(syndrome, to);
        }

        let (mut lengths, mut degree, mut previous_inverse) = (erased, 0, self.one);
        for round in 0..checks {
            let count = simd.splat(round as u8);
            let solving = simd.at_most(erased, count);
            let discrepancy =
                product_term(lanes, &locator[..=degree], [syndromes, prepared], round);
            let discrepancy = lanes.keep(solving, discrepancy);
            let wrong = lanes.is_nonzero(discrepancy);
            if round >= most_erased && !simd.any(wrong) {
                continue;
            }
            // 2·length ≤ round + erased, in a form that cannot overflow.
            let (errors, spare) = (simd.sub(lengths, erased), simd.sub(count, lengths));
            let grows = simd.and(wrong, simd.at_most(errors, spare));
            lengths = simd.select(grows, simd.add(simd.add(spare, erased), simd.splat(1)), lengths);
            while degree < limit.min(round + 1)
                && simd.any(simd.not(simd.at_most(lengths, simd.splat(degree as u8))))
            {
                degree += 1;
            }

            let mut step = lanes.mul(discrepancy, previous_inverse);
            if L::CHEAP_DIVISION || simd.any(grows) {
                previous_inverse = lanes.select(grows, lanes.inv(discrepancy), previous_inverse);
            }
            let erasing = (round < most_erased).then(|| simd.not(solving));
            if let Some(erasing) = erasing {
                step = lanes.select(erasing, self.erasures[round], step);
            }
            let previous = &mut previous[checks - 1 - round..];
            update(lanes, &mut locator[..=degree], previous, step, grows, erasing);
        }

        for (power, term) in self.numerator[..degree].iter_mut().enumerate() {
            *term = product_term(lanes, locator, [syndromes, prepared], power);
        }
        let spare = simd.sub(simd.splat(checks as u8), lengths);
        self.within_radius = simd.at_most(simd.sub(lengths, erased), spare);
        (self.lengths, self.degree) = (lengths, degree);
    }
}

/// The coefficient of Λ·S at `power`. Λ starts with 1.
#[inline(always)]
fn product_term<L: Lanes>(
    lanes: &L,
    locator: &[L::Vector],
    [syndromes, prepared]: [&[L::Vector]; 2],
    power: usize,
) -> L::Vector {
    let earlier = &prepared[..power * L::PREPARED];
    lanes.add(syndromes[power], lanes.convolve_prepared(&locator[1..], earlier))
}

/// Subtracts `step·previous` from Λ. Where the length grows, `previous` becomes the old Λ. Where an
/// erasure is being multiplied in, it becomes the new one.
#[inline(always)]
fn update<L: Lanes>(
    lanes: &L,
    locator: &mut [L::Vector],
    previous: &mut [L::Vector],
    step: L::Vector,
    grows: Bytes<L>,
    erasing: Option<Bytes<L>>,
) {
    // `previous` has just been multiplied by x, so it leaves the first coefficient as it is.
    let replaced = lanes.simd().or(grows, erasing.unwrap_or(grows));
    previous[0] = lanes.keep(replaced, locator[0]);
    for (coefficient, previous) in locator[1..].iter_mut().zip(&mut previous[1..]) {
        let updated = lanes.sub(*coefficient, lanes.mul(*previous, step));
        let mut kept = lanes.select(grows, *coefficient, *previous);
        if let Some(erasing) = erasing {
            kept = lanes.select(erasing, updated, kept);
        }
        (*coefficient, *previous) = (updated, kept);
    }
}
