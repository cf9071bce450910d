//! The soft DECODER strings, as lists of stages.

use super::cascade::{self, EFFORTS};
use super::test_patterns::{Chase, Decisions, Gmd};
use super::{Stage, binary, kv::Kv, patterns::Patterns, trials::Trials};
use crate::error::{Result, refuse};
use crate::{Backend, Code, Symbol, spec::Spec};

pub(in crate::decode) const NAMES: &[&str] =
    &["soft", "gmd", "chase", "trials", "kv", "abp", "osd", "ml"];

/// The most test patterns for a word. They take seconds.
const MOST_PATTERNS: u64 = 1 << 24;

pub(super) fn stages<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Vec<Box<dyn Stage>>> {
    if !["soft", "gmd", "chase", "trials"].contains(&spec.name()) {
        code.require_reed_solomon(&format!("`{}`", spec.name()))?;
    }
    let patterns = Patterns::<T>::new(code, backend);
    let mut stages: Vec<Box<dyn Stage>> = vec![Box::new(Decisions(patterns.clone()))];
    match spec.name() {
        "gmd" => stages.push(Box::new(Gmd { patterns, most: usize::MAX })),
        "chase" => {
            let most = MOST_PATTERNS.ilog2().min(code.length() as u32).into();
            let symbols = limited(spec, "symbols", 8, most)?;
            stages.push(Box::new(Chase { patterns, symbols }));
        }
        "trials" => {
            let count = limited(spec, "count", 10_000, MOST_PATTERNS)?;
            stages.push(Box::new(Trials::<T>::new(code, backend, 0..count)));
        }
        "kv" => stages.push(Box::new(Kv::<T>::take(code, backend, spec)?)),
        "abp" => {
            let abp = binary::Abp::<T>::take(code, backend, spec)?;
            stages.truncate(abp.decodes_decisions().into());
            stages.push(Box::new(abp));
        }
        "osd" => stages.push(binary::osd(code, backend, spec)?),
        "ml" => stages.push(binary::ml(code, backend, spec)?),
        _ => {
            let work = spec.choice("effort", &EFFORTS)?.unwrap_or(EFFORTS[1].1);
            stages.extend(cascade::stages::<T>(code, backend, work));
        }
    }
    Ok(stages)
}

/// A number that may be at `most` so large.
fn limited(spec: &mut Spec<'_>, key: &'static str, default: u64, most: u64) -> Result<usize> {
    let number = spec.number(key)?.unwrap_or(default.min(most));
    if number > most {
        refuse!(Parameter, "{key}={number} is too many; at most {most} would work");
    }
    Ok(number as usize)
}
