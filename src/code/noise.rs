//! How often noise lies close to a codeword.

use super::Code;

/// The default of the `accept` key.
pub(crate) const DEFAULT_CHANCE: f64 = 1e-6;

/// The logarithm of the chance that hard decoding of one copy accepts noise.
pub(crate) fn ln_hard_chance(code: &Code) -> f64 {
    let (n, k) = (code.block_length(), code.dimension());
    ln_noise_chance(code.field_size(), k, n, n - (n - k) / 2)
}

/// The logarithm of qᵏ·P(Binomial(`length`, 1/q) ≥ `agreements`). That bounds the chance that
/// uniform noise agrees with some codeword in so many places.
pub(crate) fn ln_noise_chance(q: u64, k: usize, length: usize, agreements: usize) -> f64 {
    let (q, n) = (q as f64, length as f64);
    let ln_codewords = k as f64 * q.ln();
    let a = agreements as f64;
    // At least half of the mass lies at or above the whole part of the mean.
    if a <= (n / q).floor() {
        return ln_codewords;
    }
    let ln_choices = libm::lgamma(n + 1.0) - libm::lgamma(a + 1.0) - libm::lgamma(n - a + 1.0);
    let ln_first = ln_choices - a * q.ln() + (n - a) * (-1.0 / q).ln_1p();
    let terms = (agreements..length).scan(1.0, |term, i| {
        *term *= (n - i as f64) / ((i as f64 + 1.0) * (q - 1.0));
        (*term > 1e-12).then_some(*term)
    });
    ln_codewords + ln_first + terms.sum::<f64>().ln_1p()
}
