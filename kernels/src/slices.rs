//! Field arithmetic on whole slices, for algorithms that need no lanes of their own.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::{Lanes, vectorized};

/// Operations on slices of elements in the polynomial basis. Each stops at the shorter slice.
pub trait Slices<T>: Send + Sync {
    /// `sum[i] += terms[i] · factor`.
    fn mul_add(&self, sum: &mut [T], terms: &[T], factor: u32);
}

/// [`Slices`] on lanes whose working form is the polynomial basis, with symbols as wide as `T`.
pub(crate) struct LaneSlices<L>(pub(crate) L);

/// Vectors in one turn of the main loop.
const UNROLL: usize = 4;

impl<L: Lanes, T: Pod> Slices<T> for LaneSlices<L> {
    fn mul_add(&self, sum: &mut [T], terms: &[T], factor: u32) {
        let count = sum.len().min(terms.len());
        let (sum, terms) = (cast_slice_mut(&mut sum[..count]), cast_slice(&terms[..count]));
        vectorized!(self.0.simd(), mul_add(&self.0, sum, terms, factor));
    }
}

#[inline(always)]
fn mul_add<L: Lanes>(lanes: &L, sum: &mut [u8], terms: &[u8], factor: u32) {
    let (factor, size) = (lanes.constant(factor), size_of::<L::Vector>());
    let (mut sums, mut terms) =
        (sum.chunks_exact_mut(UNROLL * size), terms.chunks_exact(UNROLL * size));
    for (sum, terms) in sums.by_ref().zip(terms.by_ref()) {
        for (sum, terms) in sum.chunks_exact_mut(size).zip(terms.chunks_exact(size)) {
            lanes.store(lanes.add_scaled(lanes.load(sum), lanes.load(terms), &factor), sum);
        }
    }
    for (sum, terms) in sums.into_remainder().chunks_mut(size).zip(terms.remainder().chunks(size)) {
        lanes.store(lanes.add_scaled(lanes.load(sum), lanes.load(terms), &factor), sum);
    }
}
