//! What a code is, and its systematic encoder.

use std::fmt;

use super::Field;

/// The parameters of a cyclic code. It displays as a `CODE` string.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The length before puncturing.
    pub n: usize,
    pub k: usize,
    pub prime: u64,
    pub modulus: u64,
    pub alpha: u32,
    pub first: u32,
    pub step: u32,
    pub punctured: usize,
    pub dual_basis: bool,
    /// Whether the zeros of shortening lie between data and parity.
    pub middle_fill: bool,
}

impl Spec {
    pub const CCSDS_CONVENTIONAL: Self = Self { step: 11, ..Self::new(255, 223, 0x187, 112) };
    pub const CCSDS: Self = Self { dual_basis: true, ..Self::CCSDS_CONVENTIONAL };

    pub const fn new(n: usize, k: usize, modulus: u64, first: u32) -> Self {
        let (dual_basis, middle_fill) = (false, false);
        Self {
            n,
            k,
            prime: 2,
            modulus,
            alpha: 2,
            first,
            step: 1,
            punctured: 0,
            dual_basis,
            middle_fill,
        }
    }

    /// A code over GF(`prime`), with first root α.
    pub const fn over_prime(n: usize, k: usize, prime: u64, alpha: u32) -> Self {
        Self { prime, alpha, ..Self::new(n, k, 2 * prime - alpha as u64, 1) }
    }

    /// The same code at another length, with as much parity.
    pub const fn shortened(self, n: usize) -> Self {
        Self { n, k: n - (self.n - self.k), ..self }
    }

    /// The symbols that are transmitted.
    pub fn length(&self) -> usize {
        self.n - self.punctured
    }

    /// The parity symbols that are transmitted.
    pub fn redundancy(&self) -> usize {
        self.length() - self.k
    }

    pub fn largest_symbol(&self) -> u32 {
        (self.field_size() - 1) as u32
    }

    pub fn field_size(&self) -> u64 {
        self.prime.pow(self.modulus.ilog(self.prime))
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { n, k, modulus, alpha, first, step, punctured, .. } = *self;
        write!(formatter, "rs:n={n},k={k},poly={modulus:#x},first={first},step={step}")?;
        let optional = [
            (self.prime != 2, format!("q={}", self.field_size())),
            (alpha != 2 || self.prime != 2, format!("alpha={alpha}")),
            (punctured != 0, format!("punctured={punctured}")),
            (self.dual_basis, "basis=dual".into()),
            (self.middle_fill, "fill=middle".into()),
        ];
        optional.iter().filter(|key| key.0).try_for_each(|key| write!(formatter, ",{}", key.1))
    }
}

pub struct Reference {
    pub spec: Spec,
    pub field: Field,
    /// For each position, α^step to the power of x that the position holds.
    pub(super) locators: Vec<u32>,
    /// The zeros between data and parity.
    fill: usize,
    generator: Vec<u32>,
    /// In the dual basis, how each field element is written on the air.
    symbols: Option<Vec<u32>>,
}

impl Reference {
    pub fn new(spec: Spec) -> Self {
        let Spec { n, k, .. } = spec;
        let field = Field::new(spec.prime, spec.modulus).expect("the modulus is irreducible");
        let base = field.pow(spec.alpha, spec.step.into());
        let fill = if spec.middle_fill { field.order(base) - n } else { 0 };
        let locators = (0..n)
            .map(|position| n - 1 - position + if position < k { fill } else { 0 })
            .map(|power| field.pow(base, power as i64))
            .collect();
        let generator = (0..n - k)
            .map(|index| field.pow(base, i64::from(spec.first) + index as i64))
            .fold(vec![1], |generator, root| field.product(&generator, &[field.sub(0, root), 1]));
        let symbols = spec.dual_basis.then(|| (0..256).map(|a| in_dual_basis(&field, a)).collect());
        Self { spec, field, locators, fill, generator, symbols }
    }

    pub(super) fn to_element(&self, symbol: u32) -> u32 {
        let Some(symbols) = &self.symbols else { return symbol };
        symbols.iter().position(|&candidate| candidate == symbol).unwrap() as u32
    }

    pub fn encode(&self, message: &[u32]) -> Vec<u32> {
        self.encode_elements(message.iter().map(|&s| self.to_element(s)).collect())
    }

    /// The transmitted word for a message of field elements.
    pub(super) fn encode_elements(&self, mut word: Vec<u32>) -> Vec<u32> {
        let parity_count = self.spec.n - self.spec.k;
        let mut shifted = vec![0; parity_count + self.fill];
        shifted.extend(word.iter().rev());
        let (_, mut parity) = self.field.divide(shifted, &self.generator);
        parity.resize(parity_count, 0);
        word.extend(self.field.negated(&parity).iter().rev().take(self.spec.redundancy()));
        let Some(symbols) = &self.symbols else { return word };
        word.iter().map(|&element| symbols[element as usize]).collect()
    }
}

/// CCSDS writes z as the bits Tr(z), Tr(βz), ..., Tr(β⁷z), where β = α¹¹⁷.
fn in_dual_basis(field: &Field, element: u32) -> u32 {
    (0..8).fold(0, |bits, i| bits << 1 | field.trace(field.mul(field.pow(2, 117 * i), element)))
}
