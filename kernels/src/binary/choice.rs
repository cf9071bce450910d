//! Which way of multiplying serves each field on each backend. `docs/fields.md` has the figures.

use std::sync::Arc;

use super::planar::{Planar, Product};
#[cfg(target_arch = "aarch64")]
use super::polynomial::Polynomial;
use super::{BinaryField, Method, shift_add::ShiftAdd};
#[cfg(target_arch = "x86_64")]
use super::{carryless::Carryless, embedded::Embedded, residues::Residues};
use crate::indirect::{self, Direct, Operations};
use crate::plain::Unsigned;
#[cfg(target_arch = "aarch64")]
use crate::simd::Neon;
#[cfg(target_arch = "x86_64")]
use crate::simd::{Clmul, Gfni};
use crate::simd::{Simd, SimdVisitor};
use crate::slices::{AnySlices, VectorSlices};
use crate::vectors::Planes;
use crate::{Backend, LanesVisitor};

/// The degree from which carry-less multiplication beats shifts and sums.
fn carryless_degree<S: Simd>() -> u32 {
    if S::LANES == 16 { 10 } else { 12 }
}

pub fn with_lanes<V: LanesVisitor>(field: &BinaryField, backend: Backend, visitor: V) -> V::Output {
    match field.degree() {
        ..=16 => backend.with_simd(ChooseLanes { field, visitor }),
        _ => indirect::with_lanes(backend, wide_operations(field, backend), visitor),
    }
}

// Neither of these is generic, so that the kernels are compiled once, in this crate.
#[inline(never)]
pub fn slices(field: &BinaryField, backend: Backend, method: Option<Method>) -> AnySlices {
    match field.degree() {
        ..=8 => choose::<_, 1>(field, backend, method, MakeSlices(0_u8)),
        9..=16 => choose::<_, 2>(field, backend, method, MakeSlices(0_u16)),
        _ => choose::<_, 4>(field, backend, method, MakeSlices(0_u32)),
    }
}

#[inline(never)]
fn wide_operations(field: &BinaryField, backend: Backend) -> Arc<dyn Operations> {
    choose::<_, 4>(field, backend, None, MakeOperations)
}

/// For slices of the type of its field.
struct MakeSlices<T>(T);

impl<T: Unsigned> LanesVisitor for MakeSlices<T> {
    type Output = AnySlices;

    fn visit<L: crate::Lanes>(self, lanes: L) -> AnySlices {
        AnySlices::new::<T>(VectorSlices(Planes(lanes)))
    }
}

struct MakeOperations;

impl LanesVisitor for MakeOperations {
    type Output = Arc<dyn Operations>;

    fn visit<L: crate::Lanes>(self, lanes: L) -> Self::Output {
        Arc::new(Direct(lanes))
    }
}

/// Hands `visitor` lanes that stay in the polynomial basis.
fn choose<V: LanesVisitor, const W: usize>(
    field: &BinaryField,
    backend: Backend,
    method: Option<Method>,
    visitor: V,
) -> V::Output {
    backend.with_simd(ChooseProduct::<V, W> {
        lanes: ChooseLanes { field, visitor },
        backend,
        method,
    })
}

struct ChooseLanes<'a, V> {
    field: &'a BinaryField,
    visitor: V,
}

impl<V: LanesVisitor> ChooseLanes<'_, V> {
    fn planar<S: Simd, const W: usize>(self, simd: S, product: impl Product<S, W>) -> V::Output {
        self.visitor.visit(Planar::new(simd, self.field, product))
    }
}

impl<V: LanesVisitor> SimdVisitor for ChooseLanes<'_, V> {
    type Output = V::Output;

    fn visit<S: Simd>(self, simd: S) -> V::Output {
        // Decoders mostly sum products, and there shifts and sums share their reductions.
        let product = ShiftAdd::new(self.field);
        match self.field.degree() {
            ..=8 => self.planar::<S, 1>(simd, product),
            _ => self.planar::<S, 2>(simd, product),
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn visit_gfni<S: Gfni>(self, simd: S) -> V::Output {
        let field = self.field;
        match (Embedded::new(simd, field), field.degree()) {
            (Some(lanes), _) => self.visitor.visit(lanes),
            (_, ..=8) => self.planar::<S, 1>(simd, Residues::new(field)),
            _ => self.planar::<S, 2>(simd, Residues::new(field)),
        }
    }

    #[cfg(target_arch = "aarch64")]
    fn visit_neon(self, simd: Neon) -> V::Output {
        let field = self.field;
        match field.degree() {
            ..=8 => self.planar::<Neon, 1>(simd, Polynomial::new(field)),
            _ => self.planar::<Neon, 2>(simd, Polynomial::new(field)),
        }
    }
}

struct ChooseProduct<'a, V, const W: usize> {
    lanes: ChooseLanes<'a, V>,
    backend: Backend,
    method: Option<Method>,
}

impl<V: LanesVisitor, const W: usize> ChooseProduct<'_, V, W> {
    /// Uses `tables`, unless the method is carry-less and the backend has that.
    fn pick<S: Simd>(self, simd: S, best: Method, tables: impl Product<S, W>) -> V::Output {
        let (field, method) = (self.lanes.field, self.method.unwrap_or(best));
        #[cfg(target_arch = "x86_64")]
        if let (Method::Carryless, Some(clmul)) = (method, Clmul::new(self.backend)) {
            return self.lanes.planar(simd, Carryless::<S, W>::new(field, clmul));
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = (field, method, self.backend);
        self.lanes.planar(simd, tables)
    }
}

impl<V: LanesVisitor, const W: usize> SimdVisitor for ChooseProduct<'_, V, W> {
    type Output = V::Output;

    fn visit<S: Simd>(self, simd: S) -> V::Output {
        let field = self.lanes.field;
        let best = if field.degree() < carryless_degree::<S>() {
            Method::Tables
        } else {
            Method::Carryless
        };
        self.pick(simd, best, ShiftAdd::new(field))
    }

    // Embedding would cost three maps an operation.
    #[cfg(target_arch = "x86_64")]
    fn visit_gfni<S: Gfni>(self, simd: S) -> V::Output {
        let residues = Residues::new(self.lanes.field);
        self.pick(simd, Method::Tables, residues)
    }

    #[cfg(target_arch = "aarch64")]
    fn visit_neon(self, simd: Neon) -> V::Output {
        let field = self.lanes.field;
        match self.method {
            Some(Method::Tables) => self.lanes.planar::<Neon, W>(simd, ShiftAdd::new(field)),
            _ => self.lanes.planar::<Neon, W>(simd, Polynomial::new(field)),
        }
    }
}
