//! Products of codes: arrays whose lines along each axis are codewords of that axis's code.
//! The first axis varies fastest, in codewords and in messages.

use std::sync::Arc;

use super::grid::{Grid, checked_size, digits};
use super::{Code, MAX_LENGTH};
use crate::error::{Result, refuse};
use crate::field::Field;
use crate::spec::{Spec, parse_number, split_outside_brackets};

pub(crate) struct Product {
    pub(crate) axes: Vec<Code>,
    /// The same code as a span of monomials, if it was given by its degrees.
    pub(crate) grid: Option<Arc<Grid>>,
}

impl Product {
    pub(super) fn parse(spec: &mut Spec<'_>) -> Result<Self> {
        let (q, poly, degrees, codes) =
            (spec.number("q")?, spec.number("poly")?, spec.text("k"), spec.text("of"));
        spec.finish()?;
        match (degrees, codes) {
            (Some(degrees), None) if q.or(poly).is_some() => {
                Self::of_degrees(Field::new(q, poly)?.into(), degrees)
            }
            (None, Some(codes)) if q.or(poly).is_none() => {
                let axis = |text: &str| match text
                    .trim()
                    .strip_prefix('(')
                    .and_then(|text| text.strip_suffix(')'))
                {
                    Some(code) => code.parse(),
                    None => refuse!(
                        Parameter,
                        "`{text}` needs brackets, as in of=(dvb)x(rs:n=20,k=16,q=256)"
                    ),
                };
                Self::new(
                    &split_outside_brackets(codes, 'x')?
                        .into_iter()
                        .map(axis)
                        .collect::<Result<Vec<_>>>()?,
                )
            }
            _ => refuse!(
                Parameter,
                "`product` needs q and k, as in product:q=16,k=4x6, or else only of=(CODE)x(CODE)"
            ),
        }
    }

    fn of_degrees(field: Arc<Field>, text: &str) -> Result<Self> {
        let (q, counts) =
            (field.size(), text.split(['x', 'X']).map(|count| parse_number("k", count.trim())));
        let counts = counts.collect::<Result<Vec<_>>>()?;
        let (size, variables) = (checked_size(q, counts.len() as u64)?, counts.len() as u32);
        if counts.iter().any(|count| !(1..=q).contains(count)) {
            refuse!(Parameter, "each number in k={text} must be from 1 to q={q}");
        }
        let axis = |&k: &u64| Code::of_whole_field(&field, k as usize);
        let monomials = (0..size).filter(|&monomial| {
            digits(monomial, q, variables).zip(&counts).all(|(e, &k)| u64::from(e) < k)
        });
        let grid = Grid::new("product", field.clone(), variables, monomials.collect());
        Ok(Self { axes: counts.iter().map(axis).collect(), grid: Some(grid.into()) })
    }

    pub(super) fn new(axes: &[Code]) -> Result<Self> {
        let Some(first) = axes.first() else {
            refuse!(Parameter, "a product needs at least one code")
        };
        let alphabet =
            |code: &Code| (code.field_size(), code.field().modulus(), code.has_dual_basis());
        if let Some(other) = axes.iter().find(|axis| alphabet(axis) != alphabet(first)) {
            refuse!(
                Parameter,
                "the codes of a product need the same q, poly and basis, unlike {first} and {other}"
            );
        }
        let length: f64 = axes.iter().map(|axis| axis.length() as f64).product();
        if length > MAX_LENGTH as f64 {
            refuse!(
                Parameter,
                "this product has {length:.1e} symbols, past the limit of {MAX_LENGTH}"
            );
        }
        Ok(Self {
            axes: axes.iter().map(|axis| Code { backend: None, ..axis.clone() }).collect(),
            grid: None,
        })
    }

    pub(super) fn parameters(&self) -> Vec<(&'static str, String)> {
        let each =
            |spell: fn(&Code) -> String| self.axes.iter().map(spell).collect::<Vec<_>>().join("x");
        match &self.grid {
            Some(grid) => {
                [grid.field.parameters(), vec![("k", each(|axis| axis.dimension().to_string()))]]
                    .concat()
            }
            None => vec![("of", each(|axis| format!("({axis})")))],
        }
    }
}
