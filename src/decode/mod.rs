//! The decoding algorithms, and the planner that picks among them.

mod decoder;
mod hard;
mod outcome;

use dyn_clone::DynClone;

pub use self::decoder::Decoder;
pub use self::outcome::{Outcome, Status};
use crate::error::{Result, refuse};
use crate::{Backend, Code, spec::Spec};

/// An algorithm with its scratch space. Arguments are checked before they get here.
trait Engine: DynClone + Send + Sync {
    /// Decodes one word for each outcome, as bytes in the field's width. `erased` has a flag for
    /// each symbol.
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]);
}

dyn_clone::clone_trait_object!(Engine);

/// Builds the engine that a DECODER string asks for.
fn plan(code: &Code, backend: Backend, decoder: &str) -> Result<Box<dyn Engine>> {
    let spec = Spec::parse(decoder)?;
    if spec.name() != "hard" {
        refuse!(Parameter, "unknown decoder `{}`; the decoders are: hard", spec.name());
    }
    spec.finish()?;
    Ok(hard::new(code.cyclic(), backend))
}

/// Splits a batch of words of `length` symbols, each `units` long, into runs of `count` words.
fn runs<'a, T>(
    words: &'a mut [T],
    erased: Option<&'a [bool]>,
    outcomes: &'a mut [Outcome],
    (length, units): (usize, usize),
    count: usize,
) -> impl Iterator<Item = (&'a mut [T], Option<&'a [bool]>, &'a mut [Outcome])> {
    let mut flags = erased.map(|erased| erased.chunks(count * length));
    let runs = words.chunks_mut(count * length * units).zip(outcomes.chunks_mut(count));
    runs.map(move |(words, outcomes)| (words, flags.as_mut().and_then(Iterator::next), outcomes))
}
