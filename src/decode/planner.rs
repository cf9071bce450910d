//! Which engine serves a DECODER string on a code, for hard input.

use super::algebraic::{choice, groebner, guruswami_sudan, lift, power, repeated, splitting};
use super::{Engine, hard, soft};
use crate::code::{DEFAULT_CHANCE, Family, Product};
use crate::error::{Result, refuse};
use crate::{Backend, Code, spec::Spec, symbol::with_symbol_type};

/// What decodes each line in `recursive`: as far as microseconds go.
const LINE_DECODER: &str = "list:budget=1e6";

pub(super) fn plan(code: &Code, backend: Backend, spec: &mut Spec<'_>) -> Result<Box<dyn Engine>> {
    match (spec.name(), code.family()) {
        ("recursive", _) if code.is_reed_solomon() => {
            refuse!(
                Parameter,
                "`recursive` needs an rm, product, polar or monomial code; `hard` would work"
            )
        }
        ("hard" | "recursive", _) if code.copies() > 1 => {
            with_symbol_type!(code, T => repeated::hard::<T>(code, backend, spec))
        }
        ("hard" | "recursive", Family::Product(product)) => {
            of_product(code, product, backend, spec)
        }
        ("hard" | "recursive", _) => spec.finish().map(|()| hard::new(code, backend)),
        ("count" | "vote", _) => {
            with_symbol_type!(code, T => repeated::new::<T>(code, backend, spec))
        }
        (name @ ("groebner" | "power"), _) if !code.is_reed_solomon() || code.copies() > 1 => {
            refuse!(Parameter, "`{name}` is for one copy of a Reed-Solomon code; `list` would work")
        }
        ("groebner", _) => with_symbol_type!(code, T => groebner::new::<T>(code, backend, spec)),
        ("power", _) => with_symbol_type!(code, T => power::new::<T>(code, backend, spec)),
        ("list", _) if code.is_reed_solomon() && code.copies() == 1 && spec.has("radius") => {
            with_symbol_type!(code, T => choice::new::<T>(code, backend, spec))
        }
        ("list" | "gs", _) if code.is_reed_solomon() => {
            with_symbol_type!(code, T => guruswami_sudan::new::<T>(code, backend, spec))
        }
        ("list" | "plotkin" | "gkz", _) => {
            with_symbol_type!(code, T => splitting::new::<T>(code, backend, spec))
        }
        ("gs", _) => refuse!(Parameter, "`gs` is for Reed-Solomon codes; `list` would work"),
        ("lift", _) => {
            let keys = ["radius", "multiplicity", "budget"]
                .map(|key| Some(format!("{key}={}", spec.text(key)?)));
            spec.finish()?;
            let outer = format!("gs:{}", keys.into_iter().flatten().collect::<Vec<_>>().join(","));
            with_symbol_type!(code, T => lift::new::<T>(code, backend, &outer))
        }
        (name, _) => refuse!(
            Parameter,
            "unknown decoder `{name}`; the decoders are: hard, list, gs, power, groebner, count, \
             vote, plotkin, gkz, lift, recursive, {}",
            soft::NAMES.join(", ")
        ),
    }
}

fn of_product(
    code: &Code,
    product: &Product,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let chance = spec.chance("accept")?.unwrap_or(DEFAULT_CHANCE);
    spec.finish()?;
    let of_lines = |axis: &Code| match axis.is_reed_solomon() {
        _ if axis.dimension() == axis.length() => Ok(None),
        true => plan(axis, backend, &mut Spec::parse(LINE_DECODER)?).map(Some),
        false => Ok(Some(unfiltered(axis, backend))),
    };
    let single_pass =
        (spec.name() == "recursive").then(|| product.axes.iter().map(of_lines).collect());
    Ok(hard::of_product(code, product, backend, chance, single_pass.transpose()?))
}

/// A decoder that reaches half the distance of any code, with its copies. What it gives beyond that
/// has passed no test.
pub(super) fn unfiltered(code: &Code, backend: Backend) -> Box<dyn Engine> {
    match code.copies() {
        1 => hard::new(code, backend),
        _ => with_symbol_type!(code, T => repeated::by_gmd::<T>(code, backend, None)),
    }
}
