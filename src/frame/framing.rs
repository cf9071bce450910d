//! The description of how codewords lie in a stream.

use super::{AirLayout, Marker, Scrambler};
use crate::error::{Result, refuse};

/// How codewords lie in a stream: interleaved into frames, scrambled, and each after a marker.
///
/// The default is one codeword a frame, back to back, with no scrambler and no marker.
///
/// ```
/// use fecund::Framing;
///
/// let by_hand = Framing::new().with_marker("1ACFFC1D".parse()?).with_scrambler("ccsds".parse()?);
/// assert_eq!(by_hand.with_interleave(4), Framing::cadu().with_interleave(4));
/// # Ok::<(), fecund::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Framing {
    pub(super) interleave: usize,
    pub(super) marker: Option<Marker>,
    pub(super) scrambler: Scrambler,
    pub(super) layout: Option<AirLayout>,
    pub(super) shortens: bool,
}

impl Framing {
    /// Plain codewords, back to back.
    pub fn new() -> Self {
        Self {
            interleave: 1,
            marker: None,
            scrambler: Scrambler::default(),
            layout: None,
            shortens: false,
        }
    }

    /// CCSDS channel access data units: the marker `1ACFFC1D` and the `ccsds` randomiser.
    pub fn cadu() -> Self {
        Self::new().with_marker(Marker::CCSDS).with_scrambler(Scrambler::CCSDS)
    }

    /// Puts `depth` codewords in each frame. Symbol j of a frame belongs to codeword j mod `depth`.
    #[must_use]
    pub fn with_interleave(self, depth: usize) -> Self {
        Self { interleave: depth, ..self }
    }

    /// Puts a marker before each frame.
    ///
    /// The stream is then one of bits, in which a symbol of GF(2^m) takes m bits, most significant
    /// first. Frames may start at any bit, have either polarity and have gaps between them.
    #[must_use]
    pub fn with_marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// XORs a sequence over each frame, after its marker.
    #[must_use]
    pub fn with_scrambler(self, scrambler: Scrambler) -> Self {
        Self { scrambler, ..self }
    }

    /// Lets frames have different lengths, in a format that marks where each ends: text, hex or
    /// KISS. Each is the cyclic code shortened to its length. It does not go with a marker.
    #[must_use]
    pub fn with_shortening(self) -> Self {
        Self { shortens: true, ..self }
    }

    /// Lays the codewords as a standard link does. That settles everything else in a framing.
    #[must_use]
    pub fn with_layout(self, layout: AirLayout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// The layout, which must be alone.
    pub(super) fn checked_layout(&self) -> Result<Option<AirLayout>> {
        match self.layout {
            Some(layout) if *self != Self::new().with_layout(layout) => refuse!(
                Parameter,
                "the layout {layout} has its own marker, scrambler, interleave and lengths"
            ),
            layout => Ok(layout),
        }
    }
}

impl Default for Framing {
    fn default() -> Self {
        Self::new()
    }
}
