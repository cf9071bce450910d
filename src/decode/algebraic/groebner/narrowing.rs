//! Narrows a space of locators by a Gröbner basis, one degree at a time.

use super::locator::LocatorSystem;
use super::request::{Request, System};
use super::{bilinear, space::Space};
use crate::Symbol;
use crate::algebra::{Basis, Matrix, Metered, Roots, Workbench, live_length};
use crate::code::{Equations, Problem, prefers_bilinear};
use crate::decode::{algebraic::received::Received, monitor::Record};

/// Smaller spaces that together hold every locator of a codeword, or `None` if it found none.
type Narrowed<T> = Option<Vec<Space<T>>>;

pub(super) struct Narrowing<'a, T> {
    pub(super) bench: Workbench<'a, T>,
    pub(super) request: &'a Request,
    pub(super) record: &'a Record,
    pub(super) received: &'a Received<T>,
    pub(super) problem: Problem,
    /// It gives up once the meter has counted this much work.
    pub(super) patience: f64,
}

impl<T: Symbol> Narrowing<'_, T> {
    /// Variable 0 of `space` must be the coefficient of P at `power`.
    pub(super) fn narrow(&self, space: &Space<T>, power: usize) -> Metered<Narrowed<T>> {
        let (variables, bench) = (space.variables(), self.bench);
        let is_bilinear = match self.request.system {
            Some(system) => system == System::Bilinear,
            None => prefers_bilinear(variables, power),
        };
        let is_first = self.introduce(is_bilinear, variables);
        let mut basis = Basis::new(bench, variables + if is_bilinear { power } else { 0 });
        let mut locator = LocatorSystem::new(bench, self.received, space, self.problem);
        // The last degree that had equations or pairs.
        let mut active = None;
        for degree in 2..=self.request.degree.unwrap_or(usize::MAX) {
            let families = if is_bilinear { Vec::new() } else { self.families(degree, active) };
            let equations = match is_bilinear && degree == 2 {
                true => Some(bilinear::equations(bench, &mut basis.monomials, space, power)?),
                false if families.is_empty() => None,
                false => Some(locator.equations(&mut basis.monomials, &families)?),
            };
            if let Some(equations) = equations {
                self.note(&basis, &equations, degree, is_first);
                basis.add(equations)?;
                active = Some(degree);
            }
            if active.is_some() {
                let (spaces, had_pairs) = self.complete(&mut basis, space, degree)?;
                if spaces.is_some() {
                    return Ok(spaces);
                }
                active = active.max(had_pairs.then_some(degree));
            }
            // No two leads meet above twice their degree.
            let is_exhausted =
                degree > 2 * active.unwrap_or(0) && !self.has_more(degree, is_bilinear);
            if is_exhausted || bench.meter.work() > self.patience {
                break;
            }
        }
        Ok(None)
    }

    /// The locator equations to add at a degree.
    fn families(&self, degree: usize, active: Option<usize>) -> Vec<Equations> {
        let problem = self.problem;
        match &self.request.equations {
            Some(named) => {
                let holds =
                    |family: &Equations| family.degree() == degree && problem.allows(*family);
                named.iter().copied().filter(holds).collect()
            }
            None if problem.has_products(degree - 1) && active == Some(degree - 1) => Vec::new(),
            None => problem.level(degree),
        }
    }

    fn has_more(&self, degree: usize, is_bilinear: bool) -> bool {
        let named = self.request.equations.as_ref();
        !is_bilinear
            && named.is_none_or(|named| named.iter().any(|family| family.degree() > degree))
    }

    /// Works off the pairs up to `degree`. Also returns whether there were any.
    fn complete(
        &self,
        basis: &mut Basis<'_, T>,
        space: &Space<T>,
        degree: usize,
    ) -> Metered<(Narrowed<T>, bool)> {
        let (bench, variables) = (self.bench, space.variables());
        // Pairs of degree 2 or more in P seldom matter, so they wait for one degree.
        let unspared = if Some(degree) == self.request.degree { degree } else { degree - 1 };
        let has_spared = basis.monomials.variables() > variables;
        let (mut had_pairs, mut linear_count, mut smaller) = (false, 0, None);
        loop {
            let linear = basis.linear(variables)?;
            if linear.height > linear_count {
                linear_count = linear.height;
                smaller = space.restricted(bench, linear)?;
                if smaller.as_mut().is_none_or(|space| space.focus(bench.arithmetic).is_none()) {
                    return Ok((Some(smaller.into_iter().collect()), had_pairs));
                }
            }
            let step = match basis.next_step(degree, variables as u32)? {
                None if has_spared => basis.next_step(unspared, u32::MAX)?,
                step => step,
            };
            let Some(step) = step else { break };
            if bench.meter.work() > self.patience {
                return Ok((smaller.map(|space| vec![space]), had_pairs));
            }
            had_pairs = true;
            basis.take(&step, |shape| self.note_matrix(shape, step.degree))?;
        }
        // Starting again in fewer variables is cheaper than a higher degree.
        let spaces = match smaller {
            Some(smaller) => Some(vec![smaller]),
            None => basis.eliminant(degree)?.map(|roots| self.branch(space, &roots)).transpose()?,
        };
        Ok((spaces, had_pairs))
    }

    /// A subspace for each root of a polynomial in variable 0.
    fn branch(&self, space: &Space<T>, eliminant: &[T]) -> Metered<Vec<Space<T>>> {
        let (arithmetic, mut spaces) = (self.bench.arithmetic, Vec::new());
        for &root in Roots::new(&arithmetic.field).find(arithmetic, eliminant) {
            let mut equation = self.bench.zeros(1, space.variables() + 1)?;
            equation[..2].copy_from_slice(&[arithmetic.field.neg(root), 1].map(T::truncate));
            spaces.extend(space.restricted(self.bench, equation)?);
        }
        Ok(spaces)
    }

    /// Records the system, and returns true, if it is the word's first.
    fn introduce(&self, is_bilinear: bool, variables: usize) -> bool {
        let mut solve = self.record.edit();
        let is_first = solve.system.is_none();
        if is_first {
            solve.system = Some(if is_bilinear { "bilinear" } else { "locator" });
            solve.variables = variables;
        }
        is_first
    }

    fn note(&self, basis: &Basis<'_, T>, equations: &Matrix<T>, degree: usize, is_first: bool) {
        let leads = equations.rows().filter_map(|row| live_length(row).checked_sub(1));
        let degrees: Vec<_> = leads.map(|lead| basis.monomials.degree(lead)).collect();
        self.note_matrix((degrees.len(), equations.width), degree);
        let counts = &mut self.record.edit().equations;
        for degree in degrees.into_iter().filter(|_| is_first) {
            match counts.binary_search_by_key(&degree, |count| count.0) {
                Ok(index) => counts[index].1 += 1,
                Err(index) => counts.insert(index, (degree, 1)),
            }
        }
    }

    fn note_matrix(&self, shape: (usize, usize), degree: usize) {
        let mut solve = self.record.edit();
        solve.degree = solve.degree.max(degree);
        solve.matrix = std::cmp::max_by_key(solve.matrix, shape, |(rows, columns)| rows * columns);
    }
}
