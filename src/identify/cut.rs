//! Ways to cut a stream into frames, and frames into words.

use std::{ops::Range, sync::Arc};

use super::{air::Air, landmark::Landmark, mask::Mask, roots::ORDER, roots::Roots};
use crate::split_mix::mixed;

/// The largest interleave that is tried.
pub(super) const DEEPEST: usize = 64;

/// The frames at each offset that a drifting cut offers.
const DRIFTING_PASSES: usize = 64;

#[derive(Clone)]
pub(super) enum Places {
    /// Back to back, with one at this bit.
    Grid(usize),
    /// Back to back, from a bit that is unknown: each frame is tried at another offset.
    Drifting,
    /// So many bits after each sighting of a landmark.
    Marked(Arc<Landmark>, isize),
    /// In these ranges of bytes, which may differ in length.
    Records(Arc<[Range<usize>]>),
}

#[derive(Clone)]
pub(super) struct Cut {
    pub places: Places,
    /// Symbols in a word, or in the longest one.
    pub length: usize,
    pub depth: usize,
}

/// Where one frame lies.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub start: usize,
    /// Symbols in each of its words.
    pub length: usize,
    is_inverted: bool,
}

impl Cut {
    pub fn frame_bits(&self) -> usize {
        8 * self.length * self.depth
    }

    pub fn count(&self, air: &Air) -> usize {
        let period = self.frame_bits();
        match &self.places {
            Places::Grid(anchor) => air.bits.saturating_sub(anchor % period) / period,
            Places::Drifting => {
                period / air.unit * (air.bits / period).saturating_sub(1).min(DRIFTING_PASSES)
            }
            Places::Marked(landmark, _) => landmark.sightings.len(),
            Places::Records(records) => records.len(),
        }
    }

    /// Frame `index`, which is below the count, unless it is incomplete.
    pub fn place(&self, air: &Air, index: usize) -> Option<Place> {
        let (period, mut length, mut is_inverted) = (self.frame_bits(), self.length, false);
        let start = match &self.places {
            Places::Grid(anchor) => anchor % period + index * period,
            Places::Drifting => {
                let frame = mixed(index as u64) as usize % (air.bits / period - 1);
                frame * period + index * air.unit % period
            }
            Places::Marked(landmark, lead) => {
                is_inverted = landmark.sightings[index].is_inverted;
                landmark.sightings[index].start.checked_add_signed(*lead)?
            }
            Places::Records(records) => {
                let record = Some(&records[index]).filter(|at| at.len() % self.depth == 0)?;
                length = record.len() / self.depth;
                8 * record.start
            }
        };
        let is_complete = length <= ORDER && start + 8 * length * self.depth <= air.bits;
        is_complete.then_some(Place { start, length, is_inverted })
    }

    /// The frames that start within `bits`, or whose landmarks do.
    pub fn within(&self, air: &Air, bits: &Range<usize>) -> impl Iterator<Item = Place> {
        let period = self.frame_bits();
        let [first, end] = [bits.start, bits.end].map(|bit| match &self.places {
            Places::Grid(anchor) => bit.saturating_sub(anchor % period).div_ceil(period),
            Places::Drifting => 0,
            Places::Marked(landmark, _) => landmark.sightings.partition_point(|at| at.start < bit),
            Places::Records(records) => records.partition_point(|record| 8 * record.start < bit),
        });
        (first..end.min(self.count(air))).filter_map(move |index| self.place(air, index))
    }

    /// The frames in an order whose every prefix is spread evenly over the stream.
    pub fn spread(&self, air: &Air) -> impl Fn(usize) -> Option<Place> {
        let count = self.count(air).max(1);
        let is_coprime = |&stride: &usize| {
            let (mut a, mut b) = (count, stride);
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a == 1
        };
        let golden = (count as f64 * 0.618_034) as usize;
        let stride = (golden..count).find(is_coprime).unwrap_or(1) as u64;
        move |turn| self.place(air, (turn as u64 * stride % count as u64) as usize)
    }

    /// Reads one word of a frame, upright by its marker, into the start of `buffer`.
    pub fn read<'a>(
        &self,
        air: &Air,
        place: Place,
        lane: usize,
        buffer: &'a mut [u8; ORDER],
    ) -> &'a mut [u8] {
        let word = &mut buffer[..place.length];
        air.read(place.start + 8 * lane, self.depth, word);
        if place.is_inverted {
            word.iter_mut().for_each(|symbol| *symbol = !*symbol);
        }
        word
    }
}

/// A complete guess at a link.
#[derive(Clone)]
pub(super) struct Guess {
    pub cut: Cut,
    pub roots: Roots,
    pub mask: Mask,
    /// The start of a frame that suggested it.
    pub witness: usize,
}

impl Guess {
    /// What the frame at `witness` in `cut` suggests for the whole stream.
    pub fn new(air: &Air, cut: &Cut, roots: Roots, mask: Mask, witness: usize) -> Self {
        let mut cut = cut.clone();
        match cut.places {
            Places::Grid(_) | Places::Drifting => cut.places = Places::Grid(witness),
            Places::Records(_) => cut.places = Places::Records(air.records.as_slice().into()),
            Places::Marked(..) => {}
        }
        Self { cut, roots, mask, witness }
    }
}
