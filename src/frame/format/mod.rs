//! File formats: how symbols and bits are spelled.

mod lexer;
mod stream_reader;
mod symbol_reader;
mod writer;

use std::{fmt, str::FromStr};

pub(super) use stream_reader::StreamReader;
pub(super) use symbol_reader::SymbolReader;
pub(super) use writer::write_frame;

use crate::error::{Error, Result, refuse};

/// How a file spells its symbols. Parse one from its name in lower case.
///
/// A stream with a [`Marker`](crate::Marker) is a stream of bits. `Bytes`, `Text` and `Hex` then
/// spell its bytes, eight bits in each with the most significant first, and lines mean nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One byte a symbol, or two when q > 256, or four when q > 65536; little-endian.
    #[default]
    Bytes,
    /// One frame a line, as decimal symbols with spaces between. `?` is an erasure.
    Text,
    /// One frame a line, with two hex digits a symbol, or four when q > 256, or eight when
    /// q > 65536; most significant first. A `?` for each digit is an erasure.
    Hex,
    /// One bit a byte, and m bits a symbol of GF(2^m); most significant first.
    Bits,
}

impl Format {
    const ALL: [Self; 4] = [Self::Bytes, Self::Text, Self::Hex, Self::Bits];

    fn name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Text => "text",
            Self::Hex => "hex",
            Self::Bits => "bits",
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let Some(format) = Self::ALL.into_iter().find(|format| format.name() == name) else {
            let known = Self::ALL.map(Self::name).join(", ");
            refuse!(Parameter, "no format `{name}` exists; the formats are {known}");
        };
        Ok(format)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The values that a symbol can take: those below `size`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alphabet {
    pub size: u64,
}

impl Alphabet {
    /// The bytes of a stream of bits.
    pub const BYTE: Self = Self { size: 256 };

    pub fn bits(self) -> u32 {
        u64::BITS - (self.size - 1).leading_zeros()
    }

    pub fn bytes(self) -> usize {
        (self.bits().div_ceil(8) as usize).next_power_of_two()
    }

    /// Why `value` is no symbol.
    fn outsider(self, value: impl fmt::Display) -> String {
        format!("{value} is outside the field, whose symbols are 0 to {}", self.size - 1)
    }
}
