//! GF(2^m) for m from 1 to 16, with any irreducible modulus.

#[cfg(target_arch = "x86_64")]
mod embedded;
mod linear;
mod planar;
#[cfg(target_arch = "x86_64")]
mod residues;
mod shift_add;

use std::sync::Arc;

use self::{linear::LinearMap, planar::Planar, shift_add::ShiftAdd};
use crate::plain::Unsigned;
use crate::simd::{Simd, SimdVisitor};
use crate::slices::LaneSlices;
use crate::{Backend, LanesVisitor, Slices};
#[cfg(target_arch = "x86_64")]
use {self::embedded::Embedded, self::residues::Residues, crate::simd::Gfni};

/// A binary field, and the basis that its symbols are written in.
#[derive(Clone, Debug)]
pub struct BinaryField {
    modulus: u64,
    /// From symbols to elements, unless they are the same.
    basis: Option<LinearMap>,
}

impl BinaryField {
    /// The largest degree of a modulus.
    pub const MAX_DEGREE: u32 = 16;

    #[cfg(target_arch = "x86_64")]
    const AES: Self = Self { modulus: 0x11B, basis: None };

    /// GF(2)\[x\] modulo `modulus`, unless that is reducible or its degree is out of range.
    pub fn new(modulus: u64) -> Option<Self> {
        let degree = modulus.checked_ilog2().filter(|m| (1..=Self::MAX_DEGREE).contains(m))?;
        let irreducible = (2..2 << (degree / 2)).all(|divisor| remainder(modulus, divisor) != 0);
        irreducible.then_some(Self { modulus, basis: None })
    }

    /// The field with bit `i` of a symbol standing for `basis[i]`, unless that is no basis.
    pub fn with_basis(self, basis: &[u32]) -> Option<Self> {
        let map = LinearMap::new(basis.iter().map(|&element| element.into()));
        let inverse = map.inverse();
        let spans = (0..self.degree()).all(|i| map.apply(inverse.apply(1 << i)) == 1 << i);
        (spans && basis.len() == self.degree() as usize)
            .then_some(Self { basis: Some(map), ..self })
    }

    /// The m of GF(2^m).
    pub fn degree(&self) -> u32 {
        self.modulus.ilog2()
    }

    /// The product of two elements, bit by bit. For building tables.
    pub fn mul(&self, a: u32, b: u32) -> u32 {
        let bits = (0..u32::BITS - b.leading_zeros()).filter(|i| b >> i & 1 != 0);
        self.reduce(bits.fold(0, |product, i| product ^ u64::from(a) << i))
    }

    /// Hands `visitor` the fastest lanes for this field on `backend`.
    pub fn with_lanes<V: LanesVisitor>(&self, backend: Backend, visitor: V) -> V::Output {
        backend.with_simd(ChooseLanes { field: self, visitor })
    }

    /// Slice operations, if `T` is the narrowest integer type that holds an element.
    pub fn slices<T: Unsigned>(&self, backend: Backend) -> Option<Arc<dyn Slices<T>>> {
        let fits = size_of::<T>() == self.degree().div_ceil(8) as usize;
        fits.then(|| backend.with_simd(ChooseSlices(self, std::marker::PhantomData)))
    }

    fn reduce(&self, polynomial: u64) -> u32 {
        remainder(polynomial, self.modulus) as u32
    }

    /// The map of a function that is linear over GF(2).
    fn linear_map(&self, function: impl Fn(u32) -> u32) -> LinearMap {
        LinearMap::new((0..self.degree()).map(|i| function(1 << i).into()))
    }

    /// 1, `base`, `base`², and so on.
    #[cfg(target_arch = "x86_64")]
    fn powers(&self, base: u32) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(1), move |&power| Some(self.mul(power, base))).map(u64::from)
    }
}

fn remainder(mut dividend: u64, divisor: u64) -> u64 {
    while let Some(shift) = divisor.leading_zeros().checked_sub(dividend.leading_zeros()) {
        dividend ^= divisor << shift;
    }
    dividend
}

struct ChooseLanes<'a, V> {
    field: &'a BinaryField,
    visitor: V,
}

impl<V: LanesVisitor> SimdVisitor for ChooseLanes<'_, V> {
    type Output = V::Output;

    fn visit<S: Simd>(self, simd: S) -> V::Output {
        match self.field.degree() {
            ..=8 => self.visitor.visit(Planar::<S, ShiftAdd, 1>::new(simd, self.field)),
            _ => self.visitor.visit(Planar::<S, ShiftAdd, 2>::new(simd, self.field)),
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn visit_gfni<S: Gfni>(self, simd: S) -> V::Output {
        match (Embedded::new(simd, self.field), self.field.degree()) {
            (Some(lanes), _) => self.visitor.visit(lanes),
            (_, ..=8) => self.visitor.visit(Planar::<S, Residues<S, 1>, 1>::new(simd, self.field)),
            _ => self.visitor.visit(Planar::<S, Residues<S, 2>, 2>::new(simd, self.field)),
        }
    }
}

struct ChooseSlices<'a, T>(&'a BinaryField, std::marker::PhantomData<T>);

impl<T: Unsigned> SimdVisitor for ChooseSlices<'_, T> {
    type Output = Arc<dyn Slices<T>>;

    fn visit<S: Simd>(self, simd: S) -> Self::Output {
        match size_of::<T>() {
            1 => Arc::new(LaneSlices(Planar::<S, ShiftAdd, 1>::new(simd, self.0))),
            _ => Arc::new(LaneSlices(Planar::<S, ShiftAdd, 2>::new(simd, self.0))),
        }
    }

    // Slices stay in the polynomial basis, so embedding them would cost three maps an operation.
    #[cfg(target_arch = "x86_64")]
    fn visit_gfni<S: Gfni>(self, simd: S) -> Self::Output {
        match size_of::<T>() {
            1 => Arc::new(LaneSlices(Planar::<S, Residues<S, 1>, 1>::new(simd, self.0))),
            _ => Arc::new(LaneSlices(Planar::<S, Residues<S, 2>, 2>::new(simd, self.0))),
        }
    }
}
