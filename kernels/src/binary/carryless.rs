//! Products by carry-less multiplication.
//!
//! Up to 16 bits, one instruction gives two products and a linear map reduces them. Above, Barrett's
//! reduction takes one and a half more instructions for each.

use bytemuck::{bytes_of, bytes_of_mut};

use super::BinaryField;
use super::linear::{LinearMap, PlaneMap, combine};
use super::planar::Product;
use crate::packed::{unzip, zip};
use crate::simd::{Barrett, Clmul, Simd};

#[derive(Clone)]
pub struct Carryless<S: Simd, const W: usize> {
    clmul: Clmul,
    barrett: Barrett,
    /// What the bits of a product from x^degree up leave, by the planes that hold them.
    reduce: [PlaneMap<S, W>; 2],
}

pub fn barrett(field: &BinaryField) -> Barrett {
    let shift = 32 - field.degree();
    let modulus = field.modulus << shift;
    let (mut reciprocal, mut rest) = (0, 1_u128 << 64);
    for bit in (0..=32).rev() {
        if rest >> (32 + bit) & 1 != 0 {
            (reciprocal, rest) = (reciprocal | 1 << bit, rest ^ u128::from(modulus) << bit);
        }
    }
    Barrett { shift, modulus, reciprocal }
}

impl<S: Simd, const W: usize> Carryless<S, W> {
    pub fn new(field: &BinaryField, clmul: Clmul) -> Self {
        let half = |start: usize| {
            let columns = (start..start + 8 * W).map(|bit| field.reduce(1 << bit).into());
            LinearMap::new(columns).planes::<S, W>()
        };
        Self { clmul, barrett: barrett(field), reduce: [half(0), half(8 * W)] }
    }
}

/// Words of 4 bytes.
#[inline(always)]
fn widen<S: Simd, const W: usize>(simd: S, planes: [S::Bytes; W]) -> [S::Bytes; 4] {
    let mut padded = [simd.zero(); 4];
    padded[..W].copy_from_slice(&planes);
    zip(simd, padded)
}

impl<S: Simd, const W: usize> Product<S, W> for Carryless<S, W> {
    #[inline(always)]
    fn mul(&self, simd: S, a: [S::Bytes; W], b: [S::Bytes; W]) -> [S::Bytes; W] {
        let (mut words, b, mut product) = (widen(simd, a), widen(simd, b), a);
        if W == 4 {
            self.clmul.mul_reduced(bytes_of_mut(&mut words), bytes_of(&b), &self.barrett);
            product.copy_from_slice(&unzip(simd, words));
            return product;
        }
        self.clmul.mul_short(bytes_of_mut(&mut words), bytes_of(&b));
        let planes = unzip(simd, words);
        let halves = planes.as_chunks::<W>().0;
        for (plane, sum) in product.iter_mut().enumerate() {
            let low = combine(simd, halves[0], &self.reduce[0][plane]);
            *sum = simd.xor(low, combine(simd, halves[1], &self.reduce[1][plane]));
        }
        product
    }
}
