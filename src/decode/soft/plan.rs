//! The soft DECODER strings, as lists of stages.

use super::test_patterns::{Chase, Decisions, Gmd};
use super::{Stage, patterns::Patterns};
use crate::error::{Result, refuse};
use crate::{Backend, Code, Symbol, spec::Spec};

pub(in crate::decode) const NAMES: &[&str] = &["soft", "gmd", "chase"];

/// The most symbols of `chase`: 16 million patterns, which take seconds.
const MOST_CHASE_SYMBOLS: usize = 24;

pub(super) fn stages<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Vec<Box<dyn Stage>>> {
    let patterns = Patterns::<T>::new(code, backend);
    let decisions = Box::new(Decisions(patterns.clone()));
    let stage: Box<dyn Stage> = match spec.name() {
        "chase" => {
            let most = MOST_CHASE_SYMBOLS.min(code.block_length());
            let symbols = spec.number("symbols")?.map_or(most.min(8), |symbols| symbols as usize);
            if symbols > most {
                refuse!(Parameter, "symbols={symbols} is too many; at most {most} would work");
            }
            Box::new(Chase { patterns, symbols })
        }
        _ => Box::new(Gmd { patterns, most: usize::MAX }),
    };
    Ok(vec![decisions, stage])
}
