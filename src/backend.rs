//! Choosing the instruction set.

use std::{env, fmt, str::FromStr};

use fecund_kernels::InstructionSet;

use crate::error::{Error, Result, refuse};

/// An instruction set that this CPU has. Every backend gives the same results.
///
/// Parse one from its name: `portable`, `ssse3`, `avx2`, `avx2-gfni`, `avx512-gfni` or `neon`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend(pub(crate) fecund_kernels::Backend);

impl Backend {
    /// The backend that `FECUND_BACKEND` names, or else the fastest.
    ///
    /// # Errors
    /// If the variable names a backend that this CPU lacks.
    pub fn from_env() -> Result<Self> {
        match env::var_os("FECUND_BACKEND") {
            Some(name) if !name.is_empty() => name
                .to_string_lossy()
                .parse()
                .map_err(|cause| Error::Backend(format!("FECUND_BACKEND: {cause}"))),
            _ => Ok(Self(fecund_kernels::Backend::fastest())),
        }
    }

    /// Every backend of this CPU, slowest first.
    pub fn available() -> Vec<Self> {
        fecund_kernels::Backend::available().map(Self).collect()
    }

    /// The name that parses to this backend.
    pub fn name(self) -> &'static str {
        self.0.instruction_set().name()
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let set = InstructionSet::ALL.into_iter().find(|set| set.name() == name);
        if let Some(backend) = set.and_then(fecund_kernels::Backend::new) {
            return Ok(Self(backend));
        }
        let usable = Self::available().into_iter().map(Self::name).collect::<Vec<_>>().join(", ");
        if set.is_some() {
            refuse!(Backend, "this CPU lacks the backend `{name}`; it has {usable}");
        }
        refuse!(Backend, "no backend `{name}` exists; this CPU has {usable}")
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
