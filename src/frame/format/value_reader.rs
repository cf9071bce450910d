//! Reading soft values.

use fecund_kernels::Backend;

use super::{Format, SoftFormat};
use crate::{
    Positive,
    decode::Meaning,
    error::{Result, refuse},
    frame::bit_buffer::BitBuffer,
};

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
