//! A field with its slice operations, for algorithms that are written once for each symbol width.

use std::sync::Arc;

use fecund_kernels::{Slices, plain::Unsigned};

use super::{Aligned, padded};
use crate::{Backend, field::Field};

#[derive(Clone)]
pub(crate) struct Arithmetic<T> {
    pub(crate) field: Arc<Field>,
    pub(crate) slices: Arc<dyn Slices<T>>,
}

impl<T: Unsigned> Arithmetic<T> {
    /// `T` must have the field's width.
    pub(crate) fn new(field: &Arc<Field>, backend: Backend) -> Self {
        Self { field: field.clone(), slices: field.slices(backend) }
    }

    /// Adds the product of two polynomials to `sum`, as far as that reaches.
    pub(crate) fn add_product(&self, sum: &mut [T], a: &[T], b: &[T], scratch: &mut Aligned<T>) {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let Some(lead) = short.len().checked_sub(1) else { return };
        let length = padded(lead + long.len()).min(sum.len());
        let room = short.len() + lead + length.max(long.len());
        let (reversed, shifted) = scratch.reset(room).split_at_mut(short.len());
        reversed.copy_from_slice(short);
        reversed.reverse();
        shifted[lead..][..long.len()].copy_from_slice(long);
        self.slices.combine(&mut sum[..length], shifted, 1, reversed);
    }

    /// For each of some distinct points, the product of its differences from the others.
    pub(crate) fn difference_products(&self, points: &[T]) -> Vec<T> {
        const BLOCK: usize = 64;
        let field = &*self.field;
        if points.len() as u64 == field.size() {
            return vec![T::truncate(field.neg(1)); points.len()];
        }
        let mut products = Vec::with_capacity(points.len());
        for block in points.chunks(BLOCK) {
            let start = products.len();
            products.extend(block.iter().map(|&point| {
                let others = block.iter().filter(|&&other| other != point);
                let differences = others.map(|&other| field.sub(point.into(), other.into()));
                T::truncate(differences.fold(1, |product, factor| field.mul(product, factor)))
            }));
            for others in [&points[..start], &points[start + block.len()..]] {
                self.slices.mul_differences(&mut products[start..], block, others);
            }
        }
        products
    }
}

/// A polynomial without its leading zeros.
pub(crate) fn trimmed<T: Unsigned>(polynomial: &[T]) -> &[T] {
    let last = polynomial.iter().rposition(|&term| term != T::default());
    &polynomial[..last.map_or(0, |last| last + 1)]
}
