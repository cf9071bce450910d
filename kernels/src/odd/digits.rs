//! Odd extension fields in words of 2 bytes, with a register for each digit.
//!
//! Their tables are too large for shuffles. So elements are split by division, multiplied as
//! polynomials with lazy reduction, and joined again.

use super::small_prime::Barrett;
use super::{MAX_DEGREE, OddField};
use crate::packed::Packed;
use crate::simd::{Integers, Simd};
use crate::vectorized;

type Routine<S, const N: usize> = fn(&Ring<S>, [<S as Simd>::Bytes; N]) -> <S as Simd>::Bytes;

/// Each degree has its own unrolled routines. They are too long to gain from inlining.
#[derive(Clone)]
pub struct Digits<S: Integers> {
    ring: Ring<S>,
    add: Routine<S, 2>,
    sub: Routine<S, 2>,
    mul_add: Routine<S, 3>,
}

#[derive(Clone)]
struct Ring<S> {
    simd: S,
    barrett: Barrett,
    /// The digits of x^degree.
    overflow: [u32; MAX_DEGREE],
}

impl<S: Integers> Digits<S> {
    pub fn new(simd: S, field: &OddField) -> Self {
        let ring = Ring { simd, barrett: Barrett::new(field.prime), overflow: field.overflow };
        match field.degree {
            // A coefficient of a product gathers up to 2m − 1 terms below p², and one below p.
            2 if field.prime > 147 => Self::with_degree::<2, true>(ring),
            2 => Self::with_degree::<2, false>(ring),
            3 => Self::with_degree::<3, false>(ring),
            4 => Self::with_degree::<4, false>(ring),
            5 => Self::with_degree::<5, false>(ring),
            6 => Self::with_degree::<6, false>(ring),
            7 => Self::with_degree::<7, false>(ring),
            8 => Self::with_degree::<8, false>(ring),
            9 => Self::with_degree::<9, false>(ring),
            _ => Self::with_degree::<10, false>(ring),
        }
    }

    fn with_degree<const M: usize, const EAGER: bool>(ring: Ring<S>) -> Self {
        Self {
            ring,
            add: |ring, [a, b]| vectorized!(ring.simd, ring.sum::<M, false>(a, b)),
            sub: |ring, [a, b]| vectorized!(ring.simd, ring.sum::<M, true>(a, b)),
            mul_add: |ring, [sum, a, b]| {
                vectorized!(ring.simd, ring.mul_add::<M, EAGER>(sum, a, b))
            },
        }
    }
}

impl<S: Integers> Ring<S> {
    #[inline(always)]
    fn prime(&self) -> S::Bytes {
        self.simd.splat_word::<2>(self.barrett.prime)
    }

    #[inline(always)]
    fn split<const M: usize>(&self, mut a: S::Bytes) -> [S::Bytes; M] {
        let (simd, mut digits) = (self.simd, [a; M]);
        for digit in &mut digits[..M - 1] {
            let [quotient, rest] = self.barrett.estimate(simd, a);
            *digit = simd.reduce_once::<2>(rest, self.prime());
            // A set mask is −1, so subtracting it counts.
            a = simd.sub_words::<2>(quotient, simd.not(simd.equal_words::<2>(*digit, rest)));
        }
        digits[M - 1] = a;
        digits
    }

    #[inline(always)]
    fn join<const M: usize>(&self, digits: [S::Bytes; M]) -> S::Bytes {
        let mut element = digits[M - 1];
        for i in (0..M - 1).rev() {
            element = self.accumulate::<false>(digits[i], element, self.prime());
        }
        element
    }

    /// `sum + a·b`, reduced at once if `EAGER`.
    #[inline(always)]
    fn accumulate<const EAGER: bool>(&self, sum: S::Bytes, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        let sum = self.simd.add_words::<2>(sum, self.simd.mul_low::<2>(a, b));
        if EAGER { self.barrett.remainder(self.simd, sum) } else { sum }
    }

    #[inline(always)]
    fn sum<const M: usize, const NEGATE: bool>(&self, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        let (simd, mut a, b) = (self.simd, self.split::<M>(a), self.split::<M>(b));
        for i in 0..M {
            let b = if NEGATE { simd.sub_words::<2>(self.prime(), b[i]) } else { b[i] };
            a[i] = simd.reduce_once::<2>(simd.add_words::<2>(a[i], b), self.prime());
        }
        self.join(a)
    }

    #[inline(always)]
    fn mul_add<const M: usize, const EAGER: bool>(
        &self,
        sum: S::Bytes,
        a: S::Bytes,
        b: S::Bytes,
    ) -> S::Bytes {
        let (simd, a, b) = (self.simd, self.split::<M>(a), self.split::<M>(b));
        let mut halves = [self.split::<M>(sum), [simd.zero(); M]];
        let product = halves.as_flattened_mut();
        for i in 0..M {
            for j in 0..M {
                product[i + j] = self.accumulate::<EAGER>(product[i + j], a[i], b[j]);
            }
        }
        for i in (0..M - 1).rev() {
            let carry = self.barrett.remainder(simd, product[i + M]);
            for j in 0..M {
                let digit = simd.splat_word::<2>(self.overflow[j]);
                product[i + j] = self.accumulate::<EAGER>(product[i + j], carry, digit);
            }
        }
        for digit in &mut halves[0] {
            *digit = self.barrett.remainder(simd, *digit);
        }
        self.join(halves[0])
    }
}

impl<S: Integers> Packed<2> for Digits<S> {
    type Simd = S;
    type Factor = u32;

    #[inline(always)]
    fn simd(&self) -> S {
        self.ring.simd
    }

    #[inline(always)]
    fn constant(&self, element: u32) -> u32 {
        element
    }

    #[inline(always)]
    fn add(&self, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        (self.add)(&self.ring, [a, b])
    }

    #[inline(always)]
    fn sub(&self, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        (self.sub)(&self.ring, [a, b])
    }

    #[inline(always)]
    fn scale(&self, a: S::Bytes, factor: &u32) -> S::Bytes {
        self.add_scaled(self.simd().zero(), a, factor)
    }

    #[inline(always)]
    fn mul(&self, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        self.mul_add(self.simd().zero(), a, b)
    }

    #[inline(always)]
    fn add_scaled(&self, sum: S::Bytes, a: S::Bytes, &by: &u32) -> S::Bytes {
        self.mul_add(sum, a, self.simd().splat_word::<2>(by))
    }

    #[inline(always)]
    fn mul_add(&self, sum: S::Bytes, a: S::Bytes, b: S::Bytes) -> S::Bytes {
        (self.mul_add)(&self.ring, [sum, a, b])
    }
}
