//! What each code is, and its encoder.

mod cyclic;
mod cyclic_encoder;
mod encoder;
mod presets;

use std::{fmt, str::FromStr, sync::Arc};

pub(crate) use self::cyclic::{Cyclic, Fill};
pub use self::{encoder::Encoder, presets::Preset};
use crate::error::{Error, Result, refuse};
use crate::{Backend, field::Field, spec::Spec};

/// An error-correcting code. It is immutable, and cheap to clone and to share between threads.
///
/// Parse one from a CODE string, `NAME[:key=value,...]`. `NAME` is `rs` or a [`Preset`].
/// `Display` gives a string that parses to the same code.
///
/// ```
/// let code: fecund::Code = "ccsds:n=121,basis=conventional".parse()?;
/// assert_eq!((code.length(), code.dimension(), code.distance()), (121, 89, 33));
/// # Ok::<(), fecund::Error>(())
/// ```
#[derive(Clone)]
pub struct Code {
    cyclic: Arc<Cyclic>,
    backend: Option<Backend>,
}

impl Code {
    /// Symbols in a codeword as it is sent, so without any punctured ones.
    pub fn length(&self) -> usize {
        self.cyclic.length()
    }

    /// Symbols in a message.
    pub fn dimension(&self) -> usize {
        self.cyclic.k
    }

    /// The number of symbol values.
    pub fn field_size(&self) -> u64 {
        self.field().size()
    }

    /// The minimum distance. Hard decoding succeeds when 2·errors + erasures is below it.
    pub fn distance(&self) -> usize {
        self.length() - self.dimension() + 1
    }

    /// Whether a codeword starts with its message.
    pub fn is_systematic(&self) -> bool {
        true
    }

    /// The keys and values of the string that `Display` gives.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        self.cyclic.parameters()
    }

    /// The same code, with encoders and decoders made from it forced onto `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// The backend that encoders and decoders use: the forced one, or else [`Backend::from_env`].
    ///
    /// # Errors
    /// As [`Backend::from_env`].
    pub fn backend(&self) -> Result<Backend> {
        self.backend.map_or_else(Backend::from_env, Ok)
    }

    pub(crate) fn field(&self) -> &Field {
        &self.cyclic.field
    }

    pub(crate) fn cyclic(&self) -> &Cyclic {
        &self.cyclic
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut spec = Spec::parse(text)?;
        let name = spec.name();
        let preset = Preset::all().iter().find(|preset| preset.name().eq_ignore_ascii_case(name));
        if preset.is_none() && !name.eq_ignore_ascii_case("rs") {
            let presets: Vec<_> = Preset::all().iter().map(Preset::name).collect();
            refuse!(
                Parameter,
                "unknown code `{name}`; use rs:n=N,k=K or a preset: {}",
                presets.join(", ")
            );
        }
        let mut keys = cyclic::Keys::take(&mut spec)?;
        spec.finish()?;
        if let Some(preset) = preset {
            keys = preset.complete(keys)?;
        }
        Ok(Self { cyclic: Arc::new(Cyclic::new(name, keys)?), backend: None })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> =
            self.parameters().iter().map(|(key, value)| format!("{key}={value}")).collect();
        formatter.pad(&format!("rs:{}", pairs.join(",")))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Code({self})")
    }
}
