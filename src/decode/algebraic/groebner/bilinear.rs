//! The bilinear system Λ·P = N, which is (5) in the paper.

use super::space::{Part, Space};
use crate::Symbol;
use crate::algebra::{Matrix, Metered, Monomials, Workbench};

/// A row for each coefficient of Λ·P − N. Variable 0 of `space` is the coefficient of P at `power`,
/// and the lower ones are the variables that follow those of the space.
pub(super) fn equations<T: Symbol>(
    bench: Workbench<'_, T>,
    monomials: &mut Monomials,
    space: &Space<T>,
    power: usize,
) -> Metered<Matrix<T>> {
    monomials.grow(2, bench.meter)?;
    let field = &*bench.arithmetic.field;
    let height = power + space.terms(Part::Locator).next().map_or(0, <[T]>::len);
    let mut equations = bench.zeros(height, monomials.count(2))?;
    let terms = space.terms(Part::Locator).zip(space.terms(Part::Rest));
    for (monomial, (locator, rest)) in terms.enumerate() {
        for (row, &term) in rest[..height].iter().enumerate() {
            let place = &mut equations.row_mut(row)[monomial];
            *place = T::truncate(field.sub((*place).into(), term.into()));
        }
        for shift in 0..=power {
            let variable = if shift == power { 0 } else { space.variables() + shift };
            let column = monomials.times(variable as u32)[monomial] as usize;
            for (row, &term) in (shift..).zip(locator) {
                equations.row_mut(row)[column] = term;
            }
        }
    }
    Ok(equations)
}
