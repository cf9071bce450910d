//! Faugère's F4, bounded by a degree, in graded reverse lexicographic order.
//!
//! Each step takes the open pairs of the lowest degree, so a fall in degree is used at once. When
//! none is left up to D, the multiples of the basis up to D span what Algorithm 1 of Bardet, Mora
//! and Tillich returns. Every element lies in the ideal at all times.

mod elements;
mod macaulay;
mod monomials;
mod reduction;
mod staircase;
#[cfg(test)]
mod tests;

use fecund_kernels::plain::Unsigned;

pub(crate) use self::monomials::Monomials;
use self::staircase::{Pair, Staircase};
use self::{elements::Elements, macaulay::Macaulay, reduction::Falls};
use super::{Echelon, Matrix, Metered, Workbench, live_length};

/// The highest degree of a polynomial in one variable that is searched for.
const MOST_POWERS: usize = 63;

/// What a monomial costs in a scan, as multiply-adds.
const SCAN_WORK: usize = 2000;

/// The open pairs of one degree.
pub(crate) struct Step {
    pub(crate) degree: usize,
    pairs: Vec<Pair>,
}

pub(crate) struct Basis<'a, T> {
    bench: Workbench<'a, T>,
    pub(crate) monomials: Monomials,
    staircase: Staircase,
    elements: Elements<T>,
}

impl<'a, T: Unsigned> Basis<'a, T> {
    pub(crate) fn new(bench: Workbench<'a, T>, variables: usize) -> Self {
        let (staircase, elements) = Default::default();
        Self { bench, monomials: Monomials::new(variables), staircase, elements }
    }

    /// Adds equations that have a column for each of the first monomials.
    pub(crate) fn add(&mut self, equations: Matrix<T>) -> Metered<()> {
        let echelon = Echelon::of(self.bench, equations)?;
        self.add_rows(echelon.rows().collect(), |column| column as u32)
    }

    fn add_rows(&mut self, mut rows: Vec<&[T]>, monomial_of: impl Fn(usize) -> u32) -> Metered<()> {
        let known = self.elements.all.len();
        rows.sort_unstable_by_key(|row| row.len());
        self.elements.add_batch(self.bench, &rows, monomial_of)?;
        self.staircase.grow(&self.monomials)?;
        self.elements.all[known..].iter().for_each(|new| self.staircase.add(new.lead as usize));
        Ok(())
    }

    /// The linear elements in the first `variables`, as rows with the constant first. If 1 is
    /// among them, the equations have no solution.
    pub(crate) fn linear(&self, variables: usize) -> Metered<Matrix<T>> {
        let linear =
            || self.elements.all.iter().filter(|element| element.lead as usize <= variables);
        let mut rows = self.bench.zeros(linear().count(), variables + 1)?;
        for (index, &element) in linear().enumerate() {
            let row = rows.row_mut(index);
            let terms = self.elements.support(element).iter().zip(self.elements.tail(element));
            terms.for_each(|(&monomial, &term)| row[monomial as usize] = term);
            row[element.lead as usize] = T::truncate(self.bench.arithmetic.field.neg(1));
        }
        Ok(rows)
    }

    /// The lowest open pairs up to `degree`. Those whose lead has two or more factors from the
    /// variable `sparing` on are left open.
    pub(crate) fn next_step(&mut self, degree: usize, sparing: u32) -> Metered<Option<Step>> {
        for degree in 0..=degree {
            self.monomials.grow(degree, self.bench.meter)?;
            self.staircase.grow(&self.monomials)?;
            self.bench.meter.spend(self.monomials.of_degree(degree).len() * SCAN_WORK)?;
            let mut pairs = self.staircase.scan(&self.monomials, degree);
            let factors = |pair: &Pair| self.monomials.factors(pair.lead as usize);
            pairs.retain(|pair| factors(pair).filter(|&variable| variable >= sparing).count() < 2);
            if !pairs.is_empty() {
                return Ok(Some(Step { degree, pairs }));
            }
        }
        Ok(None)
    }

    /// Reduces the pairs that [`Self::next_step`] just gave. `announce` gets the matrix's shape.
    pub(crate) fn take(
        &mut self,
        step: &Step,
        announce: impl FnOnce((usize, usize)),
    ) -> Metered<()> {
        let matrix = self.matrix(&step.pairs, &[])?;
        announce(matrix.shape());
        let below = |degree: usize| {
            let first = self.monomials.of_degree(degree).start;
            matrix.free.partition_point(|&monomial| (monomial as usize) < first)
        };
        let falls = Falls { any: below(step.degree), deep: below(step.degree.max(2) - 1) };
        let seed = self.elements.all.len() as u64;
        let (mut echelon, is_whole) =
            reduction::reduce(self.bench, &matrix, step.pairs.len(), falls, seed)?;
        let free = matrix.free;
        if is_whole {
            self.staircase.settle(&step.pairs);
        }
        // After a fall, the rows of the top degree are seldom used again, so they stay as they are.
        let has_fall = echelon.rows().any(|row| row.len() <= falls.any);
        let limit = if has_fall { falls.any } else { free.len() };
        echelon.back_substitute(limit)?;
        for block in echelon.blocks() {
            self.add_rows(block.filter(|row| row.len() > limit).collect(), |column| free[column])?;
        }
        self.add_rows(echelon.rows().filter(|row| row.len() <= limit).collect(), |c| free[c])
    }

    fn matrix(&self, pairs: &[Pair], seeds: &[u32]) -> Metered<Macaulay<'_, T>> {
        Macaulay::new(self.bench, (&self.elements, &self.monomials, &self.staircase), pairs, seeds)
    }

    /// The least polynomial in variable 0 alone that reduces to zero without passing `degree`, up
    /// to which [`Self::next_step`] must just have found nothing.
    pub(crate) fn eliminant(&self, degree: usize) -> Metered<Option<Vec<T>>> {
        let top = self.monomials.of_degree(degree).start;
        if self.staircase.reducer(top).is_none() {
            return Ok(None);
        }
        // The first columns tell which powers went into a row.
        let (tags, mut powers) = (MOST_POWERS + 1, Echelon::new(self.bench));
        let (mut support, mut coefficients) = (vec![0], vec![T::truncate(1)]);
        for exponent in 0..tags {
            if support.last().is_some_and(|&lead| lead as usize >= top) {
                break;
            }
            let mut row = self.bench.zeros(1, tags + top)?;
            row[exponent] = T::truncate(1);
            support
                .iter()
                .zip(&coefficients)
                .for_each(|(&at, &term)| row[tags + at as usize] = term);
            powers.insert(row)?;
            if let Some(relation) = powers.rows().find(|row| row.len() <= tags) {
                return Ok(Some(relation.to_vec()));
            }
            support.iter_mut().for_each(|at| *at = self.monomials.times(0)[*at as usize]);
            let matrix = self.matrix(&[], &support)?;
            let reduced = matrix.reduce_one(&support, &coefficients)?;
            let length = live_length(reduced.row(0));
            (support, coefficients) = (matrix.free[..length].to_vec(), reduced[..length].to_vec());
        }
        Ok(None)
    }
}
