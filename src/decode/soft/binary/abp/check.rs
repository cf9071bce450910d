//! What turns beliefs into codewords: the paper's stopping criteria.

use crate::decode::soft::{
    Positive, Soft, evidence::Evidence, kv::Kv, patterns::Patterns, word::Word,
};
use crate::error::Result;
use crate::{Backend, Code, Symbol, spec::Spec};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The decisions must be a codeword as they are.
    Decisions,
    /// The hard decoder corrects them.
    Hard,
    /// Koetter-Vardy decodes the beliefs.
    Algebraic,
    /// The hard decoder in each iteration, and Koetter-Vardy after the last.
    HardThenAlgebraic,
}

#[derive(Clone)]
pub(super) struct Check<T> {
    pub(super) kind: Kind,
    patterns: Patterns<T>,
    /// Koetter-Vardy, and the beliefs as evidence for it.
    algebraic: Option<(Kv<T>, Evidence)>,
}

impl<T: Symbol> Check<T> {
    pub(super) fn take(code: &Code, backend: Backend, spec: &mut Spec<'_>) -> Result<Self> {
        let kinds = [
            ("kv", Kind::Algebraic),
            ("bm", Kind::Hard),
            ("hd", Kind::Decisions),
            ("bm+kv", Kind::HardThenAlgebraic),
        ];
        let tunes_kv = spec.has("cost") || spec.has("assign");
        let default = if tunes_kv { Kind::Algebraic } else { Kind::Hard };
        let kind = spec.choice("check", &kinds)?.unwrap_or(default);
        // A sweep over the checks can then keep one string of keys.
        let uses_kv = matches!(kind, Kind::Algebraic | Kind::HardThenAlgebraic);
        let kv = (uses_kv || tunes_kv).then(|| Kv::take(code, backend, spec)).transpose()?;
        let algebraic = kv.filter(|_| uses_kv).map(|kv| (kv, Evidence::new(code, backend)));
        Ok(Self { kind, patterns: Patterns::new(code, backend), algebraic })
    }

    /// Checks decisions that have changed. The hard decoder waits for [`Self::flush`].
    pub(super) fn decisions(&mut self, decisions: &[u32], word: &mut Word) {
        if matches!(self.kind, Kind::Hard | Kind::HardThenAlgebraic) {
            self.patterns.start_from(decisions);
            self.patterns.push();
            if self.patterns.is_full() {
                self.patterns.flush(word);
            }
        }
    }

    pub(super) fn flush(&mut self, word: &mut Word) {
        self.patterns.flush(word);
    }

    /// Runs Koetter-Vardy on `beliefs`, if the check is of this `kind`.
    pub(super) fn beliefs_if(&mut self, kind: Kind, beliefs: &[f32], word: &mut Word) {
        if let Some((kv, evidence)) = self.algebraic.as_mut().filter(|_| self.kind == kind) {
            evidence.load(Soft::bits(beliefs, Positive::Zero).with_scale(1.0), 1);
            kv.search_from(evidence, word);
        }
    }
}
