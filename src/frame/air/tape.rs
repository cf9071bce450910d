//! A stream of bits, with their soft values if they have any.

use fecund_kernels::Backend;

use crate::error::{Result, refuse};
use crate::frame::format::{StreamReader, ValueReader};
use crate::frame::{Format, SoftFormat, bit_buffer::BitBuffer};

pub(in crate::frame) struct Tape {
    pub(super) backend: Backend,
    pub(super) bits: BitBuffer,
    source: Source,
    pub(super) has_ended: bool,
}

enum Source {
    Hard(StreamReader),
    Soft(ValueReader),
}

impl Tape {
    pub fn hard(backend: Backend, format: Format) -> Self {
        Self::new(backend, Source::Hard(StreamReader::new(backend, format)))
    }

    pub fn soft(backend: Backend, format: SoftFormat) -> Result<Self> {
        if !format.has_bits() {
            refuse!(Parameter, "a layout is made of bits, so values for symbols cannot have one");
        }
        Ok(Self::new(backend, Source::Soft(ValueReader::new(format))))
    }

    fn new(backend: Backend, source: Source) -> Self {
        Self { backend, bits: BitBuffer::default(), source, has_ended: false }
    }

    pub(super) fn values(&self) -> Option<&ValueReader> {
        match &self.source {
            Source::Soft(values) => Some(values),
            Source::Hard(_) => None,
        }
    }

    /// Takes more input. `None` or a fault ends the tape.
    pub(super) fn feed(&mut self, input: Option<&[u8]>) -> Result<()> {
        let read = match (&mut self.source, input) {
            (Source::Hard(reader), Some(input)) => reader.feed(input, &mut self.bits),
            (Source::Hard(reader), None) => reader.finish(&mut self.bits),
            (Source::Soft(reader), Some(input)) => {
                let read = reader.feed(input);
                reader.append_signs(self.backend, &mut self.bits);
                read
            }
            (Source::Soft(reader), None) => reader.finish(),
        };
        self.has_ended = input.is_none() || read.is_err();
        read
    }

    pub(super) fn byte(&self, position: u64) -> u8 {
        self.bits.read(position, 8) as u8
    }

    pub(super) fn discard_before(&mut self, position: u64) {
        self.bits.discard_before(position);
        if let Source::Soft(values) = &mut self.source {
            values.discard_before(position);
        }
    }
}
