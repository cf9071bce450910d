//! GF(2^m) by logarithm tables, and polynomials over it with the lowest power first.

use std::iter::successors;

pub struct Field {
    powers: Vec<u32>,
    logarithms: Vec<usize>,
}

impl Field {
    /// `None` if the modulus is reducible.
    pub fn new(modulus: u32) -> Option<Self> {
        let size = 1 << modulus.ilog2();
        let mut divisors = 2..2 << (modulus.ilog2() / 2);
        if divisors.any(|divisor| remainder(modulus, divisor) == 0) {
            return None;
        }
        let powers_of = |base| -> Vec<u32> {
            let next = |&power: &u32| Some(shift_and_add(power, base, modulus)).filter(|&p| p != 1);
            successors(Some(1), next).collect()
        };
        let powers = (1..size).map(powers_of).find(|powers| powers.len() == size as usize - 1)?;
        let mut logarithms = vec![0; size as usize];
        for (exponent, &power) in powers.iter().enumerate() {
            logarithms[power as usize] = exponent;
        }
        // Written twice, so that a sum of two logarithms needs no reduction.
        Some(Self { powers: powers.repeat(2), logarithms })
    }

    pub fn size(&self) -> u32 {
        self.logarithms.len() as u32
    }

    pub fn mul(&self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 {
            return 0;
        }
        self.powers[self.logarithms[a as usize] + self.logarithms[b as usize]]
    }

    /// A power of a nonzero element.
    pub fn pow(&self, base: u32, exponent: i64) -> u32 {
        assert_ne!(base, 0);
        let logarithm = self.logarithms[base as usize] as i64 * exponent;
        self.powers[logarithm.rem_euclid(i64::from(self.size()) - 1) as usize]
    }

    pub fn inverse(&self, element: u32) -> u32 {
        self.pow(element, -1)
    }

    /// The multiplicative order of a nonzero element.
    pub fn order(&self, element: u32) -> usize {
        1 + successors(Some(element), |&power| Some(self.mul(power, element)))
            .take_while(|&power| power != 1)
            .count()
    }

    pub fn trace(&self, element: u32) -> u32 {
        successors(Some(element), |&conjugate| Some(self.mul(conjugate, conjugate)))
            .take(self.size().ilog2() as usize)
            .fold(0, |sum, conjugate| sum ^ conjugate)
    }

    pub fn evaluate(&self, polynomial: &[u32], point: u32) -> u32 {
        polynomial.iter().rev().fold(0, |sum, &coefficient| self.mul(sum, point) ^ coefficient)
    }

    /// `sum + a·b`.
    pub fn add_product(&self, mut sum: Vec<u32>, a: &[u32], b: &[u32]) -> Vec<u32> {
        sum.resize(sum.len().max(a.len() + b.len()), 0);
        for (i, &left) in a.iter().enumerate() {
            for (j, &right) in b.iter().enumerate() {
                sum[i + j] ^= self.mul(left, right);
            }
        }
        trimmed(sum)
    }

    pub fn product(&self, a: &[u32], b: &[u32]) -> Vec<u32> {
        self.add_product(Vec::new(), a, b)
    }

    /// The quotient and the remainder. The divisor's last coefficient must not be zero.
    pub fn divide(&self, mut dividend: Vec<u32>, divisor: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let degree = divisor.len() - 1;
        let scale = self.inverse(divisor[degree]);
        let mut quotient = vec![0; dividend.len().saturating_sub(degree)];
        for shift in (0..quotient.len()).rev() {
            quotient[shift] = self.mul(dividend[shift + degree], scale);
            for (term, &coefficient) in dividend[shift..].iter_mut().zip(divisor) {
                *term ^= self.mul(quotient[shift], coefficient);
            }
        }
        (quotient, trimmed(dividend))
    }
}

/// The polynomial without leading zeros, so that its length is its degree plus one.
pub fn trimmed(mut polynomial: Vec<u32>) -> Vec<u32> {
    while polynomial.last() == Some(&0) {
        polynomial.pop();
    }
    polynomial
}

fn shift_and_add(a: u32, b: u32, modulus: u32) -> u32 {
    let product = (0..=b.ilog2()).fold(0, |sum, bit| sum ^ ((a << bit) * (b >> bit & 1)));
    remainder(product, modulus)
}

fn remainder(mut dividend: u32, divisor: u32) -> u32 {
    while dividend != 0 && dividend.ilog2() >= divisor.ilog2() {
        dividend ^= divisor << (dividend.ilog2() - divisor.ilog2());
    }
    dividend
}
