//! Reed-Solomon codes in evaluation form: the values of the message polynomial at some points.

use std::{collections::HashMap, fs::File, io::Read, sync::Arc};

use crate::error::{Result, refuse};
use crate::field::Field;
use crate::spec::{Spec, parse_number};

/// Setting up a decoder takes n² products.
const MAX_LENGTH: u64 = 1 << 16;

/// Room for the most points, however they are spaced.
const MAX_FILE_BYTES: u64 = 1 << 22;

pub(crate) struct Grs {
    pub(crate) field: Arc<Field>,
    pub(crate) k: usize,
    pub(crate) points: Vec<u32>,
}

impl Grs {
    pub(super) fn new(spec: &mut Spec<'_>) -> Result<Self> {
        let (n, k) = (spec.number("n")?, spec.number("k")?);
        let (q, poly, listed) = (spec.number("q")?, spec.number("poly")?, spec.text("points"));
        spec.finish()?;
        let listed = listed.map(parse_points).transpose()?;
        let count = listed.as_ref().map(|points| points.len() as u64);
        let (Some(n), Some(k)) = (n.or(count), k) else {
            refuse!(Parameter, "`grs` needs k, and n or points, as in grs:q=64,n=64,k=27");
        };
        if let Some(count) = count.filter(|&count| count != n) {
            refuse!(
                Parameter,
                "points lists {count} points, but n={n}; leave n out or make it {count}"
            );
        }
        if k == 0 || k >= n {
            refuse!(Parameter, "k={k} must be at least 1 and less than n={n}");
        }
        if n > MAX_LENGTH {
            refuse!(Parameter, "n={n} is too long: `grs` allows {MAX_LENGTH}");
        }
        let points = listed.unwrap_or_else(|| (0..n).collect());
        let largest = points.iter().copied().max().unwrap_or(0);
        let fitting = (largest.min(u32::MAX.into()) + 1).next_power_of_two();
        let field = Field::new(q.or(poly.is_none().then_some(fitting)), poly)?;
        let q = field.size();
        if n > q {
            refuse!(Parameter, "n={n} is too long: GF({q}) has only {q} points");
        }
        if largest >= q {
            refuse!(
                Parameter,
                "point {largest} is outside GF({q}), whose elements are 0 to {}",
                q - 1
            );
        }
        check_distinct(&points)?;
        let points = points.into_iter().map(|point| point as u32).collect();
        Ok(Self { field: field.into(), k: k as usize, points })
    }

    pub(super) fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut pairs = vec![("n", self.points.len().to_string()), ("k", self.k.to_string())];
        pairs.extend(self.field.parameters());
        if self.points.iter().zip(0..).any(|(&point, index)| point != index) {
            pairs.push(("points", joined(&self.points)));
        }
        pairs
    }
}

pub(super) fn joined(numbers: &[u32]) -> String {
    numbers.iter().map(u32::to_string).collect::<Vec<_>>().join("+")
}

pub(super) fn parse_points(value: &str) -> Result<Vec<u64>> {
    parse_numbers("points", value)
}

/// `3+5+7`, or `@FILE` for a file of numbers between plus signs, commas or white space.
pub(super) fn parse_numbers(key: &str, value: &str) -> Result<Vec<u64>> {
    let Some(path) = value.strip_prefix('@') else {
        return value.split('+').map(|point| parse_number(key, point.trim())).collect();
    };
    let mut text = String::new();
    let read =
        File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_string(&mut text));
    if let Err(error) = read {
        refuse!(Parameter, "cannot read the {key} in {path}: {error}");
    }
    if text.len() as u64 > MAX_FILE_BYTES {
        refuse!(
            Parameter,
            "{path} is too large: a file of {key} has at most {MAX_FILE_BYTES} bytes"
        );
    }
    let is_separator = |c: char| c.is_whitespace() || matches!(c, '+' | ',' | '\u{feff}');
    let numbers = text.split(is_separator).filter(|number| !number.is_empty());
    numbers.map(|point| parse_number(key, point)).collect()
}

pub(super) fn check_distinct(points: &[u64]) -> Result<()> {
    let mut seen = HashMap::new();
    for (position, point) in points.iter().enumerate() {
        if let Some(first) = seen.insert(point, position) {
            refuse!(
                Parameter,
                "point {point} is repeated, at positions {first} and {position}; points must be \
                 distinct, and copies=N repeats a whole code"
            );
        }
    }
    Ok(())
}
