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

    /// Takes four steps of Horner's rule, on the bits of `plane` of `a` from `lowest` up.
    #[inline(always)]
    fn convolve_nibble<S: Simd, const W: usize>(
        &self,
        simd: S,
        mut sum: [S::Bytes; W],
        [a, b]: [&[[S::Bytes; W]]; 2],
        (plane, lowest): (usize, u32),
    ) -> [S::Bytes; W] {
        if 8 * plane as u32 + lowest >= self.degree {
            return sum;
        }
        let mut by_bit = [[simd.zero(); W]; 4];
        for (a, b) in a.iter().zip(b.iter().rev()) {
            for (bit, terms) in by_bit.iter_mut().enumerate() {
                let wanted = simd.bit(a[plane], lowest + bit as u32);
                for i in 0..W {
                    terms[i] = simd.xor(terms[i], simd.and(wanted, b[i]));
                }
            }
        }
        for terms in by_bit.iter().rev() {
            sum = self.times_x(simd, sum);
            for i in 0..W {
                sum[i] = simd.xor(sum[i], terms[i]);
            }
        }
        sum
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

    /// Adds up the terms for each bit first, so that all of them share the reductions.
    #[inline(always)]
    fn convolve(&self, simd: S, a: &[[S::Bytes; W]], b: &[[S::Bytes; W]]) -> [S::Bytes; W] {
        let mut sum = [simd.zero(); W];
        for plane in (0..W).rev() {
            sum = self.convolve_nibble(simd, sum, [a, b], (plane, 4));
            sum = self.convolve_nibble(simd, sum, [a, b], (plane, 0));
        }
        sum
    }
}
