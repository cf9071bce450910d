//! What each code is, and its encoder.

mod cyclic;
mod cyclic_encoder;
mod encoder;
mod evaluation;
mod grs;
mod grs_encoder;
mod noise;
mod presets;
pub mod radius;
mod reach;
mod repeated_encoder;

use std::{fmt, str::FromStr, sync::Arc};

pub(crate) use self::cyclic::{Cyclic, Fill};
pub(crate) use self::noise::{DEFAULT_CHANCE, ln_hard_chance, ln_noise_chance};
pub(crate) use self::reach::{Plan, Spread};
pub use self::{encoder::Encoder, presets::Preset};
pub(crate) use self::{evaluation::Evaluation, grs::Grs};
use crate::error::{Error, Result, refuse};
use crate::{Backend, field::Field, spec::Spec};

/// Tallies of the copies are bytes.
const MAX_COPIES: u64 = u8::MAX as u64;

/// The most symbols in all copies together.
const MAX_REPEATED_LENGTH: u64 = 1 << 24;

/// An error-correcting code. It is immutable, and cheap to clone and to share between threads.
///
/// Parse one from a CODE string, `NAME[:key=value,...]`. `NAME` is `rs`, `grs` or a [`Preset`].
/// `Display` gives a string that parses to the same code.
///
/// ```
/// let code: fecund::Code = "ccsds:n=121,basis=conventional".parse()?;
/// assert_eq!((code.length(), code.dimension(), code.distance()), (121, 89, 33));
/// # Ok::<(), fecund::Error>(())
/// ```
#[derive(Clone)]
pub struct Code {
    family: Arc<Family>,
    copies: usize,
    backend: Option<Backend>,
}

/// One copy of a code.
pub(crate) enum Family {
    Cyclic(Cyclic),
    Grs(Grs),
}

impl Code {
    /// Symbols in a codeword as it is sent, with all its copies, and without punctured ones.
    pub fn length(&self) -> usize {
        self.copies * self.block_length()
    }

    /// How many times a codeword repeats one of the underlying code: the `copies` key, or 1.
    pub fn copies(&self) -> usize {
        self.copies
    }

    /// Symbols in a message.
    pub fn dimension(&self) -> usize {
        match self.family() {
            Family::Cyclic(cyclic) => cyclic.k,
            Family::Grs(grs) => grs.k,
        }
    }

    /// The number of symbol values.
    pub fn field_size(&self) -> u64 {
        self.field().size()
    }

    /// The minimum distance. Hard decoding succeeds when 2·errors + erasures is below it.
    pub fn distance(&self) -> usize {
        self.copies * (self.block_length() - self.dimension() + 1)
    }

    /// Whether a codeword starts with its message.
    pub fn is_systematic(&self) -> bool {
        matches!(self.family(), Family::Cyclic(_))
    }

    /// The keys and values of the string that `Display` gives.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut pairs = match self.family() {
            Family::Cyclic(cyclic) => cyclic.parameters(),
            Family::Grs(grs) => grs.parameters(),
        };
        pairs.extend((self.copies > 1).then(|| ("copies", self.copies.to_string())));
        pairs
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

    pub(crate) fn field(&self) -> &Arc<Field> {
        match self.family() {
            Family::Cyclic(cyclic) => &cyclic.field,
            Family::Grs(grs) => &grs.field,
        }
    }

    pub(crate) fn family(&self) -> &Family {
        &self.family
    }

    /// Symbols in one copy.
    pub(crate) fn block_length(&self) -> usize {
        match self.family() {
            Family::Cyclic(cyclic) => cyclic.length(),
            Family::Grs(grs) => grs.points.len(),
        }
    }

    /// The code of one copy.
    pub(crate) fn block(&self) -> Self {
        Self { copies: 1, ..self.clone() }
    }
}

impl Family {
    fn parse(spec: &mut Spec<'_>) -> Result<Self> {
        let name = spec.name();
        if name.eq_ignore_ascii_case("grs") {
            return Grs::new(spec).map(Self::Grs);
        }
        let preset = Preset::all().iter().find(|preset| preset.name().eq_ignore_ascii_case(name));
        if preset.is_none() && !name.eq_ignore_ascii_case("rs") {
            let presets: Vec<_> = Preset::all().iter().map(Preset::name).collect();
            refuse!(
                Parameter,
                "unknown code `{name}`; use rs:n=N,k=K, grs:q=Q,n=N,k=K or a preset: {}",
                presets.join(", ")
            );
        }
        let mut keys = cyclic::Keys::take(spec)?;
        spec.finish()?;
        if let Some(preset) = preset {
            keys = preset.complete(keys)?;
        }
        Cyclic::new(name, keys).map(Self::Cyclic)
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut spec = Spec::parse(text)?;
        let copies = spec.number("copies")?.unwrap_or(1);
        let block = Self { family: Family::parse(&mut spec)?.into(), copies: 1, backend: None };
        let most = MAX_COPIES.min(MAX_REPEATED_LENGTH / block.length() as u64);
        if !(1..=most).contains(&copies) {
            refuse!(Parameter, "copies={copies} must be from 1 to {most} for this code");
        }
        Ok(Self { copies: copies as usize, ..block })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> =
            self.parameters().iter().map(|(key, value)| format!("{key}={value}")).collect();
        let name = match self.family() {
            Family::Cyclic(_) => "rs",
            Family::Grs(_) => "grs",
        };
        formatter.pad(&format!("{name}:{}", pairs.join(",")))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Code({self})")
    }
}
