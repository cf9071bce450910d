//! Finite fields, one element at a time. An element is the integer whose digits are its
//! coefficients. Vector arithmetic is in `fecund_kernels`.

mod integers;

use std::sync::Arc;

use fecund_kernels::{BinaryField, LanesVisitor, Slices, plain::Unsigned};

use self::integers::{gcd, prime_factors};
use crate::Backend;
use crate::error::{Result, refuse};

/// GF(2^m), with logarithm tables.
pub(crate) struct Field {
    kernel: BinaryField,
    modulus: u64,
    /// Powers of a generator, twice round, so that a sum of logarithms needs no reduction.
    powers: Vec<u16>,
    logarithms: Vec<u16>,
}

impl Field {
    /// The field of `size` elements with this modulus. Either follows from the other.
    pub(crate) fn new(size: Option<u64>, modulus: Option<u64>) -> Result<Self> {
        const LIMIT: u32 = BinaryField::MAX_DEGREE;
        let size = match (size, modulus) {
            (Some(size), _) => size,
            (None, Some(modulus @ 2..)) => 1 << modulus.ilog2(),
            (None, _) => refuse!(Parameter, "poly must have a degree of at least 1"),
        };
        if !size.is_power_of_two() || !(1..=LIMIT).contains(&size.ilog2()) {
            refuse!(
                Parameter,
                "q={size} is no supported field: q must be 2^m, m from 1 to {LIMIT}"
            );
        }
        let default = default_modulus(size);
        let modulus = modulus.unwrap_or(default);
        if modulus / size != 1 {
            let degree = size.ilog2();
            refuse!(
                Parameter,
                "poly={modulus:#x} does not have degree {degree}, as q={size} needs; \
                 its top bit must be written too, as in poly={default:#x}"
            );
        }
        let Some(kernel) = BinaryField::new(modulus) else {
            refuse!(
                Parameter,
                "poly={modulus:#x} is reducible, so it gives no field; poly={default:#x} would work"
            );
        };
        Ok(Self::with_tables(kernel, modulus))
    }

    fn with_tables(kernel: BinaryField, modulus: u64) -> Self {
        let units = (1 << kernel.degree()) - 1;
        let generator = (1..=units).find(|&a| is_generator(&kernel, a)).unwrap_or(1);
        let cycle = std::iter::successors(Some(1), |&power| Some(kernel.mul(power, generator)));
        let powers: Vec<u16> = cycle.take(units as usize).map(|power| power as u16).collect();
        let mut logarithms = vec![0; powers.len() + 1];
        for (logarithm, &power) in powers.iter().enumerate() {
            logarithms[usize::from(power)] = logarithm as u16;
        }
        Self { kernel, modulus, powers: powers.repeat(2), logarithms }
    }

    /// Slice operations. `T` must be [`Self::width`] bytes wide.
    pub(crate) fn slices<T: Unsigned>(&self, backend: Backend) -> Arc<dyn Slices<T>> {
        self.kernel.slices(backend.0).expect("callers pick the type by the field's width")
    }

    /// Hands `visitor` lanes whose symbols are elements.
    pub(crate) fn with_lanes<V: LanesVisitor>(&self, backend: Backend, visitor: V) -> V::Output {
        self.kernel.with_lanes(backend.0, visitor)
    }

    pub(crate) fn characteristic(&self) -> u64 {
        2
    }

    pub(crate) fn kernel(&self) -> &BinaryField {
        &self.kernel
    }

    pub(crate) fn size(&self) -> u64 {
        self.logarithms.len() as u64
    }

    pub(crate) fn modulus(&self) -> u64 {
        self.modulus
    }

    /// Bytes in a symbol.
    pub(crate) fn width(&self) -> usize {
        self.kernel.degree().div_ceil(8) as usize
    }

    /// The class of the polynomial x.
    pub(crate) fn x(&self) -> u32 {
        self.kernel.mul(1, 2)
    }

    /// The smallest element whose powers are all the nonzero ones.
    pub(crate) fn generator(&self) -> u32 {
        self.powers[1].into()
    }

    pub(crate) fn add(&self, a: u32, b: u32) -> u32 {
        a ^ b
    }

    pub(crate) fn sub(&self, a: u32, b: u32) -> u32 {
        a ^ b
    }

    pub(crate) fn neg(&self, a: u32) -> u32 {
        self.sub(0, a)
    }

    pub(crate) fn mul(&self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 { 0 } else { self.powers[self.log(a) + self.log(b)].into() }
    }

    /// The inverse, and zero for zero.
    pub(crate) fn inv(&self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.powers[self.powers.len() / 2 - self.log(a)].into() }
    }

    pub(crate) fn div(&self, a: u32, b: u32) -> u32 {
        self.mul(a, self.inv(b))
    }

    pub(crate) fn pow(&self, a: u32, exponent: u64) -> u32 {
        let units = self.size() - 1;
        match a {
            0 => u32::from(exponent == 0),
            _ => self.powers[(self.log(a) as u64 * (exponent % units) % units) as usize].into(),
        }
    }

    /// `start`, `start·ratio`, `start·ratio²`, and so on.
    pub(crate) fn geometric(&self, start: u32, ratio: u32) -> impl Iterator<Item = u32> + Clone {
        std::iter::successors(Some(start), move |&term| Some(self.mul(term, ratio)))
    }

    /// The multiplicative order of a nonzero element.
    pub(crate) fn order(&self, a: u32) -> u64 {
        let units = self.size() - 1;
        units / gcd(units, self.log(a) as u64)
    }

    fn log(&self, a: u32) -> usize {
        self.logarithms[a as usize].into()
    }
}

/// The smallest primitive polynomial for a field of `size` elements.
fn default_modulus(size: u64) -> u64 {
    let is_primitive = |&modulus: &u64| {
        BinaryField::new(modulus).is_some_and(|field| is_generator(&field, field.mul(1, 2)))
    };
    (size + 1..2 * size).step_by(2).find(is_primitive).unwrap_or(size + 1)
}

fn is_generator(field: &BinaryField, a: u32) -> bool {
    let units = (1 << field.degree()) - 1;
    let power = |exponent: u64| {
        (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
            field.mul(field.mul(power, power), if exponent >> bit & 1 != 0 { a } else { 1 })
        })
    };
    a != 0 && prime_factors(units).into_iter().all(|prime| power(units / prime) != 1)
}
