//! Schoolbook field arithmetic, and every codeword of a small code.

use fecund::Code;

use crate::words::{Received, encode};

/// The value of a key of the code, in decimal or hex.
fn parameter(code: &Code, key: &str) -> Option<String> {
    code.parameters().into_iter().find(|pair| pair.0 == key).map(|pair| pair.1)
}

/// Elements as polynomials over GF(p), lowest digit first.
struct Field {
    p: u64,
    modulus: Vec<u64>,
}

impl Field {
    fn of(code: &Code) -> Self {
        let q = code.field_size();
        let p = (2..=q.isqrt()).find(|&p| q.is_multiple_of(p)).unwrap_or(q);
        let poly = parameter(code, "poly").map_or(p, |poly| match poly.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).unwrap(),
            None => poly.parse().unwrap(),
        });
        Self { p, modulus: (0..=q.ilog(p)).map(|digit| poly / p.pow(digit) % p).collect() }
    }

    /// a·b + c.
    fn mul_add(&self, a: u32, b: u32, c: u32) -> u32 {
        let (p, degree) = (self.p, self.modulus.len() - 1);
        let digits = |value: u32| (0..degree as u32).map(move |i| u64::from(value) / p.pow(i) % p);
        let mut sum: Vec<u64> = digits(c).chain(digits(0)).collect();
        for (i, a) in digits(a).enumerate() {
            digits(b).zip(&mut sum[i..]).for_each(|(b, term)| *term = (*term + a * b) % p);
        }
        for top in (degree..2 * degree).rev() {
            let lead = p - sum[top];
            let terms = sum[top - degree..].iter_mut().zip(&self.modulus);
            terms.for_each(|(term, factor)| *term = (*term + lead * factor) % p);
        }
        sum[..degree].iter().rfold(0, |value, digit| value * p + digit) as u32
    }
}

/// The codeword of a `grs` code, by Horner's rule.
pub fn evaluate(code: &Code, message: &[u32]) -> Vec<u32> {
    let field = Field::of(code);
    let points: Vec<u32> = match parameter(code, "points") {
        Some(points) => points.split('+').map(|point| point.parse().unwrap()).collect(),
        None => (0..(code.length() / code.copies()) as u32).collect(),
    };
    let value = |&x: &u32| message.iter().rfold(0, |value, &term| field.mul_add(value, x, term));
    points.iter().map(value).collect::<Vec<_>>().repeat(code.copies())
}

pub struct Codebook(pub Vec<Vec<u32>>);

impl Codebook {
    pub fn new(code: &Code) -> Self {
        let (q, k) = (code.field_size() as u32, code.dimension() as u32);
        let codeword = |number: u32| {
            let message: Vec<_> = (0..k).map(|digit| number / q.pow(digit) % q).collect();
            if code.is_systematic() { encode(code, &message) } else { evaluate(code, &message) }
        };
        Self((0..q.pow(k)).map(codeword).collect())
    }

    /// Every codeword with its distance, nearest first.
    pub fn ranked(&self, received: &Received) -> Vec<(usize, &[u32])> {
        let mut all: Vec<_> =
            self.0.iter().map(|word| (received.distance(word), &word[..])).collect();
        all.sort_unstable();
        all
    }
}
