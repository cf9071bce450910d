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

fn numbers(code: &Code, key: &str) -> Option<Vec<u32>> {
    Some(parameter(code, key)?.split(['+', 'x']).map(|number| number.parse().unwrap()).collect())
}

fn digits(number: u32, q: u32, count: u32) -> Vec<u32> {
    (0..count).map(|place| number / q.pow(place) % q).collect()
}

/// The exponents of each monomial of a code in several variables.
fn monomials(code: &Code) -> Vec<Vec<u32>> {
    let (q, counts) = (code.field_size() as u32, numbers(code, "k").unwrap_or_default());
    let m = numbers(code, "m").map_or(counts.len() as u32, |m| m[0]);
    let all = (0..q.pow(m)).map(|number| digits(number, q, m));
    match code.name() {
        "rm" => all
            .filter(|exponents| exponents.iter().sum::<u32>() <= numbers(code, "r").unwrap()[0])
            .collect(),
        "product" => {
            all.filter(|exponents| exponents.iter().zip(&counts).all(|(e, k)| e < k)).collect()
        }
        _ => numbers(code, "terms").unwrap().into_iter().map(|term| digits(term, 2, m)).collect(),
    }
}

/// The codeword of a `grs`, `rm`, `monomial` or `product:k=` code, from its definition.
pub fn evaluate(code: &Code, message: &[u32]) -> Vec<u32> {
    let (field, length) = (Field::of(code), (code.length() / code.copies()) as u32);
    let points = numbers(code, "points").unwrap_or_else(|| (0..length).collect());
    let monomials = if code.name() == "grs" { Vec::new() } else { monomials(code) };
    let value = |&point: &u32| {
        let Some(first) = monomials.first() else {
            return message.iter().rfold(0, |value, &term| field.mul_add(value, point, term));
        };
        let xs = digits(point, code.field_size() as u32, first.len() as u32);
        monomials.iter().zip(message).fold(0, |sum, (exponents, &term)| {
            let factors =
                xs.iter().zip(exponents).flat_map(|(&x, &e)| std::iter::repeat_n(x, e as usize));
            field.mul_add(factors.fold(1, |product, x| field.mul_add(product, x, 0)), term, sum)
        })
    };
    points.iter().map(value).collect::<Vec<_>>().repeat(code.copies())
}

/// a + b.
pub fn add(code: &Code, a: &[u32], b: &[u32]) -> Vec<u32> {
    let field = Field::of(code);
    a.iter().zip(b).map(|(&a, &b)| field.mul_add(a, 1, b)).collect()
}

/// The values of ∏ᵢ ∏ (xᵢ + b), with b below `degrees[i]`.
pub fn box_word(code: &Code, degrees: &[u32]) -> Vec<u32> {
    let (field, q) = (Field::of(code), code.field_size() as u32);
    let value = |point: u32| {
        let factors = digits(point, q, degrees.len() as u32).into_iter().zip(degrees);
        let factors = factors.flat_map(|(x, &degree)| (0..degree).map(move |b| (x, b)));
        factors.fold(1, |product, (x, b)| field.mul_add(product, field.mul_add(x, 1, b), 0))
    };
    (0..code.length() as u32).map(value).collect()
}

pub struct Codebook(pub Vec<Vec<u32>>);

impl Codebook {
    pub fn new(code: &Code) -> Self {
        let (q, k) = (code.field_size() as u32, code.dimension() as u32);
        let messages: Vec<_> = (0..q.pow(k)).flat_map(|number| digits(number, q, k)).collect();
        // Other tests check the encoders against the definitions.
        Self(encode(code, &messages).chunks(code.length()).map(<[u32]>::to_vec).collect())
    }

    /// Every codeword with its distance, nearest first.
    pub fn ranked(&self, received: &Received) -> Vec<(usize, &[u32])> {
        let mut all: Vec<_> =
            self.0.iter().map(|word| (received.distance(word), &word[..])).collect();
        all.sort_unstable();
        all
    }
}
