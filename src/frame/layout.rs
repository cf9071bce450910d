//! The sizes that follow from a code and a framing.

use fecund_kernels::{Backend, plain};

use super::{Format, Framing, Scrambler, format::Alphabet};
use crate::{
    Code, Symbol,
    error::{Result, refuse},
};

/// The most symbols in a frame. Every buffer is a small multiple of a frame or of a chunk.
const LONGEST_FRAME: usize = 1 << 24;

/// How far the scrambler is known past the end of a frame, where a slip can push its symbols.
pub(super) const OVERHANG: usize = 4;

/// A checked framing for one code, whose symbols are held in `S`.
pub(super) struct Layout<S> {
    pub backend: Backend,
    pub alphabet: Alphabet,
    /// Codewords in a frame.
    pub depth: usize,
    /// Symbols in a codeword.
    pub word_length: usize,
    /// Symbols in a frame.
    pub frame_length: usize,
    /// Message symbols in a frame.
    pub message_length: usize,
    /// Whether a frame starts with its messages.
    pub is_systematic: bool,
    /// The scrambler's symbols over a frame and its overhang; zeros if there is no scrambler.
    pub sequence: Vec<S>,
    pub is_scrambled: bool,
}

impl<S: Symbol> Layout<S> {
    pub fn new(code: &Code, framing: &Framing, formats: &[Format]) -> Result<Self> {
        let (depth, word_length) = (framing.interleave, code.length());
        let deepest = LONGEST_FRAME / word_length;
        if !(1..=deepest).contains(&depth) {
            refuse!(
                Parameter,
                "the interleave must be from 1 to {deepest} for this code, not {depth}: \
                 a frame holds at most {LONGEST_FRAME} symbols"
            );
        }
        let alphabet = Alphabet { size: code.field_size() };
        let needs_bits = framing.marker.is_some()
            || framing.scrambler != Scrambler::default()
            || formats.iter().any(|format| format.is_bitwise());
        if needs_bits && !alphabet.size.is_power_of_two() {
            refuse!(
                Parameter,
                "markers, scramblers and formats that spell bits need a field GF(2^m)"
            );
        }
        let frame_length = depth * word_length;
        let sequence = framing.scrambler.symbols(alphabet.bits()).take(frame_length + OVERHANG);
        let sequence: Vec<S> = sequence.map(S::truncate).collect();
        Ok(Self {
            backend: code.backend()?.0,
            alphabet,
            depth,
            word_length,
            frame_length,
            message_length: depth * code.dimension(),
            is_systematic: code.is_systematic(),
            is_scrambled: sequence.iter().any(|&symbol| symbol != S::default()),
            sequence,
        })
    }

    /// Fills `frame` with the descrambled `symbols`. Those that are erased become zero.
    #[inline]
    pub fn load(&self, symbols: &[S], erased: Option<&[bool]>, frame: &mut [S]) {
        frame.copy_from_slice(symbols);
        if self.is_scrambled {
            plain::xor(self.backend, frame, &self.sequence);
            let marked = frame.iter_mut().zip(erased.unwrap_or_default());
            marked.filter(|(_, erased)| **erased).for_each(|(symbol, _)| *symbol = S::default());
        }
    }

    /// Bits in a symbol.
    pub fn width(&self) -> u32 {
        self.alphabet.bits()
    }

    /// Symbol `position` of a descrambled frame, as it is on the air.
    pub fn on_air(&self, frame: &[S], position: usize) -> u32 {
        frame[position].into() ^ self.sequence[position].into()
    }
}
