//! The systematic form of a Reed-Solomon code on any k positions.

use crate::field::Field;

/// For each of the `known` points, the values at the `others` of the polynomial of least degree
/// that is one there and zero at the rest of the known points.
pub(super) fn basis_values(field: &Field, known: &[u32], others: &[u32]) -> Vec<u32> {
    let vanishing = |x: u32| {
        let factors = known.iter().filter(|&&point| point != x);
        factors.fold(1, |product, &point| field.mul(product, field.sub(x, point)))
    };
    let numerators: Vec<_> = others.iter().map(|&x| vanishing(x)).collect();
    let mut values = Vec::with_capacity(known.len() * others.len());
    for &point in known {
        let own = vanishing(point);
        values.extend(
            others
                .iter()
                .zip(&numerators)
                .map(|(&x, &numerator)| field.div(numerator, field.mul(own, field.sub(x, point)))),
        );
    }
    values
}
