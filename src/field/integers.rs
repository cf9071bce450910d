//! The little number theory that fields need.

/// The distinct prime factors, in rising order. Trial division is quick up to 2^32.
pub(crate) fn prime_factors(mut number: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    let mut candidate = 2;
    while candidate * candidate <= number {
        if number.is_multiple_of(candidate) {
            primes.push(candidate);
            while number.is_multiple_of(candidate) {
                number /= candidate;
            }
        }
        candidate += 1;
    }
    primes.extend((number > 1).then_some(number));
    primes
}

/// The prime that `number` is a power of.
pub(crate) fn prime_power(number: u64) -> Option<u64> {
    match prime_factors(number)[..] {
        [prime] => Some(prime),
        _ => None,
    }
}

/// Squares and multiplies.
#[inline]
pub(crate) fn power(mut base: u32, mut exponent: u64, mul: impl Fn(u32, u32) -> u32) -> u32 {
    let mut power = 1;
    while exponent != 0 {
        if exponent & 1 != 0 {
            power = mul(power, base);
        }
        (base, exponent) = (mul(base, base), exponent >> 1);
    }
    power
}

/// The inverse of a nonzero residue, by Euclid's algorithm.
pub(crate) fn inverse_modulo(a: u32, prime: u32) -> u32 {
    let (mut previous, mut current) = ((prime, 0), (a, 1_i64));
    while current.0 > 1 {
        let quotient = previous.0 / current.0;
        let next = (previous.0 % current.0, previous.1 - i64::from(quotient) * current.1);
        (previous, current) = (current, next);
    }
    current.1.rem_euclid(prime.into()) as u32
}

/// The same for polynomials over GF(2).
pub(crate) fn binary_inverse(a: u32, modulus: u64) -> u32 {
    let (mut longer, mut shorter) = ((modulus, 0), (u64::from(a), 1_u64));
    while shorter.0 > 1 {
        let shift = shorter.0.leading_zeros() - longer.0.leading_zeros();
        longer = (longer.0 ^ shorter.0 << shift, longer.1 ^ shorter.1 << shift);
        if longer.0 < shorter.0 {
            (longer, shorter) = (shorter, longer);
        }
    }
    shorter.1 as u32
}
