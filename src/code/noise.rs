//! How often noise lies close to a codeword.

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
