//! What may lie over a frame: a scrambler, and an inversion.

use super::{cut::DEEPEST, roots::ORDER};
use crate::{Format, FrameEncoder, Framing, Result};

const SCRAMBLERS: [&str; 3] = ["none", "ccsds", "ccsds-long"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mask {
    /// An index into `SCRAMBLERS`.
    scrambler: usize,
    pub is_inverted: bool,
}

impl Mask {
    pub const NONE: Self = Self { scrambler: 0, is_inverted: false };
    pub const COUNT: usize = 2 * SCRAMBLERS.len();

    /// The upright masks, and then the inverted ones if they are wanted.
    pub fn all(has_inverted: bool) -> impl Iterator<Item = Self> + Clone {
        let kinds = SCRAMBLERS.len();
        (0..if has_inverted { Self::COUNT } else { kinds })
            .map(move |index| Self { scrambler: index % kinds, is_inverted: index >= kinds })
    }

    pub fn scrambler(self) -> &'static str {
        SCRAMBLERS[self.scrambler]
    }

    pub fn inverse(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }
}

/// The bytes of each scrambler over the longest frame.
pub(super) struct Sequences(Vec<Vec<u8>>);

impl Sequences {
    pub fn new() -> Result<Self> {
        let code = "rs:n=255,k=253".parse()?;
        let scrambled_zeros = |name: &&str| {
            let framing = Framing::new().with_interleave(DEEPEST).with_scrambler(name.parse()?);
            let mut frame = Vec::with_capacity(ORDER * DEEPEST);
            FrameEncoder::new(&code, &framing, Format::Bytes, Format::Bytes)?
                .push(&vec![0; code.dimension() * DEEPEST], &mut frame)?;
            Ok(frame)
        };
        SCRAMBLERS.iter().map(scrambled_zeros).collect::<Result<_>>().map(Self)
    }

    /// XORs `mask` over `word`, which is one of the `depth` lanes of a frame.
    pub fn apply(&self, mask: Mask, lane: usize, depth: usize, word: &mut [u8]) {
        let flip = if mask.is_inverted { u8::MAX } else { 0 };
        let sequence = self.0[mask.scrambler].iter().skip(lane).step_by(depth);
        word.iter_mut().zip(sequence).for_each(|(symbol, byte)| *symbol ^= byte ^ flip);
    }
}
