//! Reed-Muller codes over fields above GF(2), a power of one variable at a time.
//!
//! For j from the top down, each line along the first variable is decoded as a polynomial of degree
//! j. Their coefficients of xʲ, with the margins as weights, are a word of RM(r − j, m − 1). That is
//! decoded in turn and subtracted. It reaches half the distance for any r. This is Santhi's
//! Algorithm 3 with the weights and the subtraction that it lacks.

use std::sync::Arc;

use super::weighted::Weighted;
use crate::algebra::Arithmetic;
use crate::code::{Grid, Shape};
use crate::{Backend, Code, Symbol};

#[derive(Clone)]
pub(super) struct Stages<T> {
    arithmetic: Arithmetic<T>,
    backend: Backend,
    shape: Arc<Shape>,
    /// By degree, each made when first needed.
    degrees: Vec<Option<Degree<T>>>,
    /// By the number of variables.
    levels: Vec<Level<T>>,
}

#[derive(Clone)]
struct Degree<T> {
    lines: Weighted<T>,
    /// What the first j + 1 values are multiplied by, to sum to the coefficient of xʲ.
    leading: Vec<u32>,
    /// −xʲ at each element.
    negated_power: Vec<T>,
}

#[derive(Clone, Default)]
struct Level<T> {
    word: Vec<T>,
    weights: Vec<u32>,
    residual: Vec<T>,
    lines: Vec<T>,
}

impl<T: Symbol> Degree<T> {
    fn new(arithmetic: &Arithmetic<T>, backend: Backend, j: usize) -> Self {
        let field = &arithmetic.field;
        let products =
            arithmetic.difference_products(&(0..=j as u32).map(T::truncate).collect::<Vec<_>>());
        Self {
            lines: Weighted::new(&Code::of_whole_field(field, j + 1), backend),
            leading: products.into_iter().map(|product| field.inv(product.into())).collect(),
            negated_power: (0..field.size() as u32)
                .map(|x| T::truncate(field.neg(field.pow(x, j as u64))))
                .collect(),
        }
    }
}

impl<T: Symbol> Stages<T> {
    pub(super) fn new(grid: &Grid, backend: Backend) -> Self {
        let (shape, arithmetic) = (Shape::new(grid), Arithmetic::new(&grid.field, backend));
        let levels = vec![Level::default(); grid.variables as usize + 1];
        Self { arithmetic, backend, degrees: vec![None; shape.pieces.len()], shape, levels }
    }

    /// The places for the symbol and the weight, 0 or 1, at each point. All are zero.
    pub(super) fn input(&mut self) -> (&mut [T], &mut [u32]) {
        let Level { word, weights, .. } = &mut self.levels[self.shape.variables as usize];
        word.clear();
        word.resize(self.shape.length, T::default());
        weights.clear();
        weights.resize(self.shape.length, 0);
        (word, weights)
    }

    /// The one codeword that can be within half the distance, unless there is clearly none.
    pub(super) fn decode(&mut self) -> Option<&[T]> {
        self.visit(&self.shape.clone(), 1)?;
        Some(&self.levels[self.shape.variables as usize].word)
    }

    /// Turns a level's word into a codeword. The code is the same in every variable, so the pieces
    /// of the last one serve for the first.
    fn visit(&mut self, shape: &Shape, unit: u32) -> Option<()> {
        let (level, q) = (shape.variables as usize, self.arithmetic.field.size() as usize);
        if shape.dimension() == shape.length {
            return Some(());
        }
        if level == 1 {
            let (j, [below, line, ..]) = (shape.dimension() - 1, &mut self.levels[..]) else {
                return None;
            };
            let degree = self.degrees[j]
                .get_or_insert_with(|| Degree::new(&self.arithmetic, self.backend, j));
            degree.lines.decode(&mut line.word, &line.weights, unit, &mut below.weights);
            return (below.weights[0] > 0).then_some(());
        }
        let Level { word, residual, .. } = &mut self.levels[level];
        residual.clone_from(word);
        for (j, piece) in shape.pieces.iter().enumerate().rev() {
            self.decode_lines(level, j, unit);
            self.visit(piece, unit * (q - j) as u32)?;
            let ([.., below], [above, ..]) = self.levels.split_at_mut(level) else { return None };
            for (line, &coefficient) in above.residual.chunks_exact_mut(q).zip(&below.word) {
                self.arithmetic.slices.mul_add(
                    line,
                    &self.degrees[j].as_ref()?.negated_power,
                    coefficient.into(),
                );
            }
        }
        let Level { word, residual, .. } = &mut self.levels[level];
        self.arithmetic.slices.mul_add(word, residual, self.arithmetic.field.neg(1));
        Some(())
    }

    /// Gives the level below each line's coefficient of xʲ, and its weight.
    fn decode_lines(&mut self, level: usize, j: usize, unit: u32) {
        let ([.., below], [above, ..]) = self.levels.split_at_mut(level) else { return };
        let degree =
            self.degrees[j].get_or_insert_with(|| Degree::new(&self.arithmetic, self.backend, j));
        above.lines.clone_from(&above.residual);
        degree.lines.decode(&mut above.lines, &above.weights, unit, &mut below.weights);
        let field = &*self.arithmetic.field;
        below.word.clear();
        below.word.extend(above.lines.chunks_exact(field.size() as usize).map(|line| {
            let terms = line.iter().zip(&degree.leading);
            T::truncate(
                terms.fold(0, |sum, (&value, &factor)| {
                    field.add(sum, field.mul(value.into(), factor))
                }),
            )
        }));
    }
}
