//! The streaming frame encoder.

use std::fmt;

use fecund_kernels::plain;

use super::{
    Format, Framing, Marker,
    bit_buffer::BitBuffer,
    format::{Alphabet, SymbolReader, negate, write_bit, write_frame},
    layout::Layout,
};
use crate::{
    Code, Encoder, Positive, Symbol,
    error::{Result, refuse},
    symbol::with_symbol_type,
};

/// About the symbols that are encoded together, so that they stay in the cache.
const GROUP_SYMBOLS: usize = 1 << 16;

/// Turns messages that arrive in chunks of any size into the stream that a
/// [`FrameDecoder`](crate::FrameDecoder) with the same framing reads.
///
/// A frame's message is interleaved like the frame: its symbol j belongs to codeword j mod depth.
///
/// ```
/// use fecund::{Format, FrameEncoder, Framing};
///
/// let code = "rs:n=7,k=3".parse()?;
/// let mut encoder = FrameEncoder::new(&code, &Framing::new(), Format::Text, Format::Text)?;
/// let mut output = Vec::new();
/// encoder.push(b"1 2 3", &mut output)?;
/// encoder.finish(&mut output)?;
/// assert_eq!(output, b"1 2 3 0 0 1 3\n");
/// # Ok::<(), fecund::Error>(())
/// ```
pub struct FrameEncoder {
    transmitter: Box<dyn Transmit>,
    output: Format,
    positive: Positive,
    has_ended: bool,
}

/// A [`Transmitter`] of any symbol type. The end of the input is `None`.
trait Transmit: Send {
    fn take(&mut self, input: Option<&[u8]>, output: &mut Vec<u8>) -> Result<()>;

    fn frames(&self) -> u64;
}

impl FrameEncoder {
    /// An encoder that reads messages in the format `input` and writes frames in `output`.
    ///
    /// # Errors
    /// If the interleave is zero, or makes a frame longer than 2^24 symbols, or if `input` is soft.
    pub fn new(code: &Code, framing: &Framing, input: Format, output: Format) -> Result<Self> {
        if input.is_soft() {
            refuse!(Parameter, "messages cannot be soft values; {input} is for the output");
        }
        let transmitter: Box<dyn Transmit> = with_symbol_type!(code, S => {
            let layout = Layout::<S>::new(code, framing, &[input, output])?;
            Box::new(Transmitter {
                reader: SymbolReader::of_messages(&layout, input),
                encoder: Encoder::new(code)?,
                writer: Writer::new(framing.marker, output),
                layout,
                messages: Vec::new(),
                words: Vec::new(),
                frame: Vec::new(),
                frames: 0,
            })
        });
        Ok(Self { transmitter, output, positive: Positive::One, has_ended: false })
    }

    /// Chooses the bit that a positive value means in soft output. The default is 1.
    #[must_use]
    pub fn with_positive(self, positive: Positive) -> Self {
        Self { positive, ..self }
    }

    /// Takes the next chunk of input, and appends the frame of each whole message to `output`.
    ///
    /// # Errors
    /// If the input is malformed, such as by a symbol outside the field. The frames before the
    /// fault are appended first, and the stream ends there. Also if the stream has already ended.
    pub fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.take(Some(input), output)
    }

    /// Ends the stream. If its bits do not fill the last byte, zeros do.
    ///
    /// # Errors
    /// If the input ends inside a message, or the stream has already ended.
    pub fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.take(None, output)
    }

    /// The number of frames written so far.
    pub fn frames(&self) -> u64 {
        self.transmitter.frames()
    }

    fn take(&mut self, input: Option<&[u8]>, output: &mut Vec<u8>) -> Result<()> {
        if self.has_ended {
            refuse!(Input, "the stream has ended; a new one needs a new frame encoder");
        }
        let held = output.len();
        let result = self.transmitter.take(input, output);
        if self.positive == Positive::Zero {
            negate(self.output, &mut output[held..]);
        }
        self.has_ended = input.is_none() || result.is_err();
        result
    }
}

impl fmt::Debug for FrameEncoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FrameEncoder").finish_non_exhaustive()
    }
}

struct Transmitter<S> {
    layout: Layout<S>,
    reader: SymbolReader<S>,
    encoder: Encoder,
    writer: Writer,
    messages: Vec<S>,
    words: Vec<S>,
    frame: Vec<S>,
    frames: u64,
}

impl<S: Symbol> Transmit for Transmitter<S> {
    fn take(&mut self, input: Option<&[u8]>, output: &mut Vec<u8>) -> Result<()> {
        let result = match input {
            Some(input) => input.chunks(GROUP_SYMBOLS).try_for_each(|chunk| {
                let read = self.reader.feed(chunk);
                self.encode(output).and(read)
            }),
            None => {
                let read = self.reader.finish();
                self.encode(output).and(read)
            }
        };
        if input.is_none() || result.is_err() {
            self.writer.finish(output);
        }
        result
    }

    fn frames(&self) -> u64 {
        self.frames
    }
}

impl<S: Symbol> Transmitter<S> {
    /// Encodes and writes the whole messages that the reader holds.
    fn encode(&mut self, output: &mut Vec<u8>) -> Result<()> {
        let Layout { backend, depth, frame_length, message_length, .. } = self.layout;
        let group_length = GROUP_SYMBOLS.div_ceil(frame_length) * message_length;
        for mut messages in self.reader.frames().0.chunks(group_length) {
            if depth > 1 {
                self.messages.resize(messages.len(), S::default());
                let split = self.messages.chunks_mut(message_length);
                for (message, split) in messages.chunks(message_length).zip(split) {
                    plain::deinterleave(backend, message, depth, split);
                }
                messages = &self.messages;
            }
            self.words.resize(messages.len() / message_length * frame_length, S::default());
            self.encoder.encode(messages, &mut self.words)?;
            for mut frame in self.words.chunks_mut(frame_length) {
                if depth > 1 {
                    self.frame.resize(frame_length, S::default());
                    plain::interleave(backend, frame, depth, &mut self.frame);
                    frame = &mut self.frame;
                }
                if self.layout.is_scrambled {
                    plain::xor(backend, frame, &self.layout.sequence);
                }
                self.writer.write(self.layout.alphabet, frame, output);
                self.frames += 1;
            }
        }
        self.reader.advance();
        Ok(())
    }
}

/// Writes frames as symbols, or with their markers as one stream of bits.
struct Writer {
    marker: Option<Marker>,
    format: Format,
    bits: BitBuffer,
    /// The position of the first bit that has not been written.
    written: u64,
}

impl Writer {
    fn new(marker: Option<Marker>, format: Format) -> Self {
        Self { marker, format, bits: BitBuffer::default(), written: 0 }
    }

    fn write<S: Symbol>(&mut self, alphabet: Alphabet, frame: &[S], output: &mut Vec<u8>) {
        let Some(marker) = self.marker else {
            return write_frame(self.format, alphabet, frame, |_| false, output);
        };
        self.bits.push(marker.pattern, marker.length);
        match alphabet.bits() {
            8 => self.bits.push_bytes(bytemuck::cast_slice(frame)),
            width => frame.iter().for_each(|&symbol| self.bits.push(symbol.into().into(), width)),
        }
        self.flush(output);
    }

    fn finish(&mut self, output: &mut Vec<u8>) {
        if self.written < self.bits.end() {
            self.bits.push(0, 8 - (self.bits.end() % 8) as u32);
            self.flush(output);
        }
    }

    fn flush(&mut self, output: &mut Vec<u8>) {
        if self.format.is_bitwise() {
            let positions = self.written..self.bits.end();
            positions.for_each(|at| write_bit(self.format, self.bits.read(at, 1) == 1, output));
            self.written = self.bits.end();
        } else {
            let whole = (self.bits.end() - self.written) / 8;
            let bytes = &self.bits.bytes_from(self.written)[..whole as usize];
            write_frame(self.format, Alphabet::BYTE, bytes, |_| false, output);
            self.written += 8 * whole;
        }
        self.bits.discard_before(self.written);
    }
}
