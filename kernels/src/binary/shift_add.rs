//! Products bit by bit, for instruction sets that have no field multiplication.

use super::{BinaryField, planar::Product};
use crate::simd::Simd;

#[derive(Clone)]
pub struct ShiftAdd {
    modulus: [u8; 8],
    degree: u32,
}

impl ShiftAdd {
    pub fn new(field: &BinaryField) -> Self {
        Self { modulus: field.modulus.to_le_bytes(), degree: field.degree() }
    }

    #[inline(always)]
    fn times_x<S: Simd, const W: usize>(&self, simd: S, a: [S::Bytes; W]) -> [S::Bytes; W] {
        let top = if W == 4 && self.degree <= 24 { a[W / 2] } else { a[W - 1] };
        let overflow = simd.bit(top, self.degree - 1);
        let mut shifted = a;
        for plane in 0..W {
            let mut doubled = simd.add(a[plane], a[plane]);
            if plane > 0 {
                // A set mask is −1, so subtracting it adds the carry.
                doubled = simd.sub(doubled, simd.bit(a[plane - 1], 7));
            }
            shifted[plane] = simd.xor(doubled, simd.and(overflow, simd.splat(self.modulus[plane])));
        }
        shifted
    }
}

impl<S: Simd, const W: usize> Product<S, W> for ShiftAdd {
    #[inline(always)]
    fn mul(&self, simd: S, a: [S::Bytes; W], mut b: [S::Bytes; W]) -> [S::Bytes; W] {
        let mut product = [simd.zero(); W];
        for (index, &plane) in a.iter().enumerate() {
            // With a fixed count the loop unrolls, and the multiples of `b` leave the caller's loop.
            let left = self.degree.saturating_sub(8 * index as u32);
            let bits = if index == 0 { 8 } else { left.min(8) };
            for bit in 0..bits {
                let wanted = simd.bit(plane, bit);
                for (sum, &multiple) in product.iter_mut().zip(&b) {
                    *sum = simd.xor(*sum, simd.and(wanted, multiple));
                }
                b = self.times_x(simd, b);
            }
        }
        product
    }
}
