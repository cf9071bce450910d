//! Binomial coefficients and tails, as logarithms.

use libm::lgamma;

pub(crate) fn ln_choices(count: usize, chosen: usize) -> f64 {
    lgamma(count as f64 + 1.0) - lgamma(chosen as f64 + 1.0) - lgamma((count - chosen) as f64 + 1.0)
}

/// Of the chance that at `least` so many of `count` tries hit.
pub(crate) fn ln_binomial_tail(count: usize, chance: f64, least: usize) -> f64 {
    if least == 0 || chance >= 1.0 {
        return 0.0;
    }
    // The terms must fall from the first, so below the mean it sums the other tail.
    if (least as f64) < count as f64 * chance {
        return (-ln_falling_tail(count, 1.0 - chance, count - least + 1).exp()).ln_1p();
    }
    ln_falling_tail(count, chance, least)
}

fn ln_falling_tail(count: usize, chance: f64, least: usize) -> f64 {
    let ln_first = ln_choices(count, least)
        + least as f64 * chance.ln()
        + (count - least) as f64 * (-chance).ln_1p();
    let terms = (least..count).scan(1.0, |term, hits| {
        *term *= (count - hits) as f64 * chance / ((hits + 1) as f64 * (1.0 - chance));
        (*term > 1e-14).then_some(*term)
    });
    ln_first + terms.sum::<f64>().ln_1p()
}
