//! Polynomials in one variable, as coefficients from the lowest power up.

use crate::field::Field;

pub(crate) fn evaluate(field: &Field, polynomial: &[u32], x: u32) -> u32 {
    polynomial.iter().rev().fold(0, |value, &term| field.add(field.mul(value, x), term))
}

/// The product of x − start·ratioⁱ for i below `count`, which must be less than the order of
/// `ratio`. The coefficients are Gaussian binomials, so this takes linear time.
pub(crate) fn with_geometric_roots(
    field: &Field,
    start: u32,
    ratio: u32,
    count: usize,
) -> Vec<u32> {
    let one_minus_power = |exponent: usize| field.sub(1, field.pow(ratio, exponent as u64));
    let mut polynomial = vec![1; count + 1];
    for (j, root) in (1..=count).zip(field.geometric(start, ratio)) {
        let binomial_ratio = field.div(one_minus_power(count - j + 1), one_minus_power(j));
        let step = field.mul(field.neg(root), binomial_ratio);
        polynomial[count - j] = field.mul(polynomial[count - j + 1], step);
    }
    polynomial
}

/// The polynomial that is 1 at `root` and 0 at the other roots of `vanishing`, all simple.
pub(crate) fn lagrange_basis(field: &Field, vanishing: &[u32], root: u32) -> Vec<u32> {
    let mut quotient = vanishing[1..].to_vec();
    for i in (1..quotient.len()).rev() {
        quotient[i - 1] = field.add(quotient[i - 1], field.mul(quotient[i], root));
    }
    let scale = field.inv(evaluate(field, &quotient, root));
    quotient.iter().map(|&term| field.mul(term, scale)).collect()
}
