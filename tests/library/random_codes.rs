//! Seeded random codes.

use rand::prelude::*;

use crate::reference::{Field, Spec};

/// A code over GF(prime^degree) with any irreducible modulus, α, first root and step.
pub fn random_spec(rng: &mut StdRng, prime: u64, degree: u32) -> Spec {
    let size = prime.pow(degree);
    let units = (size - 1) as u32;
    loop {
        let modulus = rng.random_range(size..2 * size);
        let Some(field) = Field::new(prime, modulus) else { continue };
        let x = if degree == 1 { 2 } else { prime as u32 };
        let alpha = if rng.random() { x } else { rng.random_range(2..=units) };
        let step = if rng.random() { 1 } else { rng.random_range(1..units) };
        let order = field.order(field.pow(alpha, step.into()));
        if field.order(alpha) < units as usize || order < 3 {
            continue;
        }
        let longest = order.min(300);
        let n = if rng.random_ratio(1, 3) { longest } else { rng.random_range(2..=longest) };
        let parity = rng.random_range(1..n.min(48));
        let punctured = if rng.random_ratio(1, 4) { rng.random_range(0..parity) } else { 0 };
        return Spec {
            prime,
            alpha,
            step,
            punctured,
            // The reference divides through the whole fill, which is slow in large fields.
            middle_fill: punctured == 0 && order < 2048 && rng.random_ratio(1, 4),
            ..Spec::new(n, n - parity, modulus, rng.random_range(0..units))
        };
    }
}
