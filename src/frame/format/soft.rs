//! Soft values in files: what they mean, and reading them.

use fecund_kernels::Backend;

use super::Format;
use crate::{
    Code, Positive, Soft,
    decode::{Meaning, check_scale},
    error::{Result, refuse},
    frame::bit_buffer::BitBuffer,
};

/// The most values in a frame. Every buffer is a small multiple of a frame or of a chunk.
const MOST_FRAME_VALUES: u64 = 1 << 25;

/// How a file spells soft values, and what they mean. The `format` is [`Format::F32`],
/// [`Format::I8`], [`Format::U8`] or [`Format::Npy`] with floats.
///
/// The values need no calibration. Zero and NaN carry no information, and infinity is certainty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SoftFormat {
    format: Format,
    meaning: Meaning,
    scale: Option<f32>,
}

impl SoftFormat {
    /// A value for each bit, as in [`Soft::bits`].
    pub fn bits(format: Format, positive: Positive) -> Self {
        Self { format, meaning: Meaning::Bits(positive), scale: None }
    }

    /// q log-likelihoods for each position, as in [`Soft::symbols`].
    pub fn symbols(format: Format) -> Self {
        Self { format, meaning: Meaning::LogLikelihoods, scale: None }
    }

    /// q probabilities for each position, as in [`Soft::probabilities`]. Bytes of [`Format::U8`]
    /// count from 0 here, not from 128.
    pub fn probabilities(format: Format) -> Self {
        Self { format, meaning: Meaning::Probabilities, scale: None }
    }

    /// States the factor from the values to log-likelihoods, as [`Soft::with_scale`] does.
    #[must_use]
    pub fn with_scale(self, scale: f32) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// The same for the floats that a NumPy array is turned into, if it is one.
    pub(in crate::frame) fn unpacked(self) -> Option<Self> {
        (self.format == Format::Npy).then_some(Self { format: Format::F32, ..self })
    }

    pub(in crate::frame) fn has_bits(self) -> bool {
        matches!(self.meaning, Meaning::Bits(_))
    }

    /// The bytes of a value.
    pub(in crate::frame) fn size(self) -> usize {
        if self.format == Format::F32 { 4 } else { 1 }
    }

    /// The values for a symbol of a field of `q` elements.
    pub(in crate::frame) fn per_symbol(self, q: u64) -> usize {
        if self.has_bits() { q.ilog2() as usize } else { q as usize }
    }

    /// Refuses what cannot describe frames of `depth` words of `code`.
    pub(in crate::frame) fn check(self, code: &Code, depth: usize) -> Result<()> {
        let (format, q) = (self.format, code.field_size());
        if !format.is_soft() {
            refuse!(Parameter, "soft values come in the format f32, i8, u8 or npy, not {format}");
        }
        if self.has_bits() && !q.is_power_of_two() {
            refuse!(Parameter, "symbols of GF({q}) have no bits; give a value for each symbol");
        }
        check_scale(self.scale)?;
        let values = (depth * code.length()) as u64 * self.per_symbol(q) as u64;
        if values > MOST_FRAME_VALUES {
            refuse!(
                Parameter,
                "a frame holds at most {MOST_FRAME_VALUES} soft values, and this one has {values}"
            );
        }
        Ok(())
    }

    /// Values from a [`ValueReader`], as decoders take them.
    pub(in crate::frame) fn wrap(self, values: &[f32]) -> Soft<'_> {
        let soft = match self.meaning {
            Meaning::Bits(_) => Soft::bits(values, Positive::One),
            Meaning::LogLikelihoods => Soft::symbols(values),
            Meaning::Probabilities => Soft::probabilities(values),
        };
        self.scale.into_iter().fold(soft, Soft::with_scale)
    }
}

/// A sliding window over a stream of values. For bits, positive means 1 whatever the file's way.
///
/// Positions count values from the start of the stream, whatever has been discarded.
pub(in crate::frame) struct ValueReader {
    pub format: SoftFormat,
    values: Vec<f32>,
    /// The position of the first value held.
    start: u64,
    /// The bytes of an unfinished value.
    partial: Vec<u8>,
    signs: Vec<u8>,
}

impl ValueReader {
    pub fn new(format: SoftFormat) -> Self {
        Self { format, values: Vec::new(), start: 0, partial: Vec::new(), signs: Vec::new() }
    }

    /// The position after the last value.
    pub fn end(&self) -> u64 {
        self.start + self.values.len() as u64
    }

    /// The bytes that have been read.
    pub fn bytes(&self) -> u64 {
        self.end() * self.format.size() as u64 + self.partial.len() as u64
    }

    pub fn values_from(&self, position: u64) -> &[f32] {
        &self.values[(position - self.start) as usize..]
    }

    /// Appends the hard decisions of the values that `bits` lacks.
    pub fn append_signs(&mut self, backend: Backend, bits: &mut BitBuffer) {
        let fresh = &self.values[(bits.end() - self.start) as usize..];
        self.signs.clear();
        self.signs.extend(fresh.iter().map(|&value| u8::from(value > 0.0)));
        bits.push_unpacked(backend, &self.signs);
    }

    /// Appends the values of `input`, up to the first fault in it.
    pub fn feed(&mut self, input: &[u8]) -> Result<()> {
        let (SoftFormat { format, meaning, .. }, held) = (self.format, self.values.len());
        let sign = if meaning == Meaning::Bits(Positive::Zero) { -1.0 } else { 1.0 };
        let centre = if meaning == Meaning::Probabilities { 0.0 } else { 128.0 };
        match format {
            Format::I8 => self.values.extend(input.iter().map(|&at| sign * f32::from(at as i8))),
            Format::U8 => {
                self.values.extend(input.iter().map(|&at| sign * (f32::from(at) - centre)));
            }
            _ => self.feed_floats(input, sign),
        }
        let linear = if meaning == Meaning::Probabilities { &self.values[held..] } else { &[] };
        if let Some(index) = linear.iter().position(|&value| value < 0.0) {
            let value = linear[index];
            self.values.truncate(held + index);
            self.partial.clear();
            refuse!(Input, "byte {}: the probability {value} is negative", self.bytes());
        }
        Ok(())
    }

    fn feed_floats(&mut self, input: &[u8], sign: f32) {
        let missing = self.partial.len().wrapping_neg() % 4;
        let (head, rest) = input.split_at(missing.min(input.len()));
        let (whole, tail) = rest.as_chunks();
        let value = |bytes: &[u8; 4]| sign * f32::from_le_bytes(*bytes);
        self.partial.extend_from_slice(head);
        if let Some(bytes) = self.partial.first_chunk() {
            self.values.push(value(bytes));
            self.partial.clear();
        }
        self.values.extend(whole.iter().map(value));
        self.partial.extend_from_slice(tail);
    }

    /// Ends the input, which must not be inside a value.
    pub fn finish(&self) -> Result<()> {
        let (value, left) = (self.end(), self.partial.len());
        if left > 0 {
            refuse!(
                Input,
                "the input ends with a partial value: value {value}, at byte {}, \
                 has {left} of its 4 bytes",
                4 * value
            );
        }
        Ok(())
    }

    /// Allows the values before `position` to be forgotten.
    pub fn discard_before(&mut self, position: u64) {
        let unwanted = position.min(self.end()).saturating_sub(self.start) as usize;
        // Moving no more than is dropped keeps the time linear, however small the chunks are.
        if 2 * unwanted >= self.values.len() {
            self.values.drain(..unwanted);
            self.start += unwanted as u64;
        }
    }
}
