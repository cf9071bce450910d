//! From weighted symbols to codewords: interpolate, find the roots, and encode them.

use crate::algebra::{Bivariate, Bounds, Interpolator, Point, YRoots};
use crate::code::Evaluation;
use crate::{Backend, Code, Symbol};

/// A symbol that may be at a position, with its multiplicity.
#[derive(Clone, Copy, Default)]
pub(in crate::decode) struct Claim<T> {
    pub(in crate::decode) position: u32,
    pub(in crate::decode) symbol: T,
    pub(in crate::decode) weight: u32,
}

#[derive(Clone)]
pub(in crate::decode) struct Factoriser<T> {
    pub(in crate::decode) form: Evaluation<T>,
    interpolator: Interpolator<T>,
    roots: YRoots<T>,
    points: Vec<Point<T>>,
    block: Vec<T>,
}

impl<T: Symbol> Factoriser<T> {
    pub(in crate::decode) fn new(code: &Code, backend: Backend) -> Self {
        let form = Evaluation::new(code, backend);
        Self {
            interpolator: Interpolator::new(form.arithmetic.clone()),
            roots: YRoots::new(form.arithmetic.clone()),
            points: Vec::new(),
            block: vec![T::default(); form.points.len()],
            form,
        }
    }

    /// Hands over the codewords that are roots of the least Q within `bounds`. The claims are in
    /// the order of their positions.
    pub(in crate::decode) fn solve(
        &mut self,
        claims: &[Claim<T>],
        bounds: Bounds,
        mut found: impl FnMut(&[T]),
    ) {
        let form = &self.form;
        self.points.clear();
        self.points.extend(claims.iter().map(|&Claim { position, symbol, weight }| Point {
            x: form.points[position as usize],
            y: form.value(position as usize, symbol),
            multiplicity: weight,
        }));
        let Some((q, offset)) = self.interpolator.interpolate(&self.points, bounds) else { return };
        for root in self.roots.find(q, form.k).chunks_exact_mut(form.k) {
            offset.add_to(&form.arithmetic, root);
            form.encode(root, &mut self.block);
            found(&self.block);
        }
    }

    /// Hands over the codewords that are roots of `q`.
    pub(in crate::decode) fn factor(&mut self, q: &Bivariate<T>, mut found: impl FnMut(&[T])) {
        for root in self.roots.find(q, self.form.k).chunks_exact(self.form.k) {
            self.form.encode(root, &mut self.block);
            found(&self.block);
        }
    }
}

/// Lowers the weights at each position until they sum to at most `cap`.
///
/// A Q of y-degree at most `cap` that has more zeros above xᵢ is a multiple of x − xᵢ. The quotient
/// has the same roots, and multiplicities that are one less there.
pub(in crate::decode) fn divide_out<T>(claims: &mut Vec<Claim<T>>, cap: usize) {
    for rivals in claims.chunk_by_mut(|a, b| a.position == b.position) {
        while rivals.iter().map(|claim| claim.weight as usize).sum::<usize>() > cap {
            rivals.iter_mut().for_each(|claim| claim.weight = claim.weight.saturating_sub(1));
        }
    }
    claims.retain(|claim| claim.weight > 0);
}
