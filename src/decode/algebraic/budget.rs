//! The limit on the work and the memory for one word.

use crate::error::Result;
use crate::{Code, code::Plan, spec::Spec};

/// The multiply-adds that a decoder spends on a word without being asked: tens of milliseconds.
pub(in crate::decode) const MODEST: f64 = 1e9;

/// The multiply-adds that a stated radius or multiplicity may take: seconds.
pub(in crate::decode) const GENEROUS: f64 = Plan::AFFORDABLE;

/// The default of the most bytes for one word.
pub(super) const MEMORY: f64 = 4e9;

#[derive(Clone, Copy)]
pub(in crate::decode) struct Budget {
    pub(in crate::decode) work: f64,
    bytes: f64,
    /// Bytes in a field element.
    width: f64,
}

impl Budget {
    pub(in crate::decode) fn take(spec: &mut Spec<'_>, code: &Code, default: f64) -> Result<Self> {
        let work = spec.amount("budget", "none")?.unwrap_or(default);
        Ok(Self::new(code, work, MEMORY))
    }

    pub(super) fn new(code: &Code, work: f64, bytes: f64) -> Self {
        Self { work, bytes, width: code.field().width() as f64 }
    }

    /// `memory` is in field elements.
    pub(in crate::decode) fn allows(self, cost: f64, memory: f64) -> bool {
        cost <= self.work && memory * self.width <= self.bytes
    }

    /// Why work that it does not allow is too much, and what would allow it.
    pub(in crate::decode) fn objection(self, cost: f64, memory: f64) -> String {
        let estimate = format!("about {cost:.1e} multiply-adds a word");
        if memory * self.width > self.bytes {
            let [needed, most] = [memory * self.width, self.bytes].map(|bytes| bytes / 1e9);
            return format!("{estimate} and {needed:.1} GB, past the limit of {most} GB");
        }
        format!(
            "{estimate}, past the budget of {:.0e} (budget={:.1e} allows it)",
            self.work,
            cost * 1.1
        )
    }
}
