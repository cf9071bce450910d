//! Soft values for a transmission, and the checks on what comes out.

use std::ops::Range;

use fecund::{Code, Decoder, Format, FrameDecoder, Framing, Positive, SoftFormat, Status};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::{
    link::{FRAMES, Link, Transmission, lane_of},
    receiver::{Reception, decoder, receive_in_chunks},
};

/// It takes errors that are weak up to the whole parity, and spends little on hopeless words.
const DECODER: &str = "gmd";

pub fn soft_decoder(code: &Code, framing: &Framing) -> FrameDecoder {
    let format = SoftFormat::bits(Format::F32, Positive::One);
    FrameDecoder::soft(Decoder::new(code, DECODER).unwrap(), framing, format).unwrap()
}

pub fn bytes_of(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Receives `values` at once and in pieces that cut values in two, which must give the same.
pub fn receive_soft(code: &Code, framing: &Framing, values: &[f32]) -> Reception {
    let input = bytes_of(values);
    let [whole, pieces] = [usize::MAX, 61 + values.len() % 7]
        .map(|size| receive_in_chunks(soft_decoder(code, framing), &input, size));
    assert!(whole == pieces, "the chunks changed the result");
    whole
}

pub fn levels(bits: &[u8], random: &mut StdRng) -> Vec<f32> {
    bits.iter().map(|&bit| (f32::from(bit) * 2.0 - 1.0) * random.random_range(0.8..1.2)).collect()
}

pub struct SoftAir {
    pub air: Transmission,
    pub values: Vec<f32>,
    random: StdRng,
}

impl SoftAir {
    pub fn new(link: Link, seed: u64) -> Self {
        Self::of(link.transmit(seed), seed)
    }

    pub fn of(air: Transmission, seed: u64) -> Self {
        let mut random = StdRng::seed_from_u64(seed);
        Self { values: levels(&air.bits, &mut random), air, random }
    }

    /// Gives `count` symbols in each word of `frame` a weak wrong bit, away from the edges.
    pub fn add_weak_errors(&mut self, frame: usize, count: usize) {
        let Link { depth, length, .. } = self.air.link;
        for lane in 0..depth {
            for row in rand::seq::index::sample(&mut self.random, length - 6, count) {
                let bit = 8 * ((row + 3) * depth + lane) + self.random.random_range(0..8);
                self.values[self.air.body(frame).start + bit] *= -0.05;
            }
        }
    }

    /// Makes values so weak that a soft decoder overrules them readily.
    pub fn fade(&mut self, range: Range<usize>) {
        let end = range.end.min(self.values.len());
        self.values[range.start..end].iter_mut().for_each(|value| *value *= 0.02);
    }

    /// Gains `count` faded values at `at`, or loses as many if it is negative.
    pub fn slip(&mut self, at: usize, count: isize) {
        let gained: Vec<f32> = (0..count).map(|_| self.random.random_range(-0.02..0.02)).collect();
        self.values.splice(at..at + count.min(0).unsigned_abs(), gained);
    }

    /// Checks the soft reception against the hard one, and against what was sent. The frames are
    /// the same, no word that the hard decoder gets right is lost, every further word is right,
    /// and only the frames in `excused` fail.
    #[track_caller]
    pub fn assert_survives(&self, excused: &[usize], case: &str) -> Reception {
        let Transmission { link, ref code, ref sent, .. } = self.air;
        let soft = receive_soft(code, &link.framing(), &self.values);
        let signs: Vec<u8> = self.values.iter().map(|&value| u8::from(value > 0.0)).collect();
        let hard = receive_in_chunks(decoder(code, &link.framing(), Format::Bits), &signs, 1 << 20);
        assert_eq!(soft.frames.len(), hard.frames.len(), "{link:?}, {case}");
        for (index, (soft, hard)) in soft.frames.iter().zip(&hard.frames).enumerate() {
            for lane in 0..link.depth {
                let [word, hard_word] =
                    [soft, hard].map(|frame| lane_of(&frame.codewords, link.depth, lane));
                let was_sent =
                    |word: &[u8]| sent.iter().any(|sent| lane_of(sent, link.depth, lane) == word);
                let is_sound =
                    match [soft, hard].map(|frame| frame.statuses[lane] != Status::Failed) {
                        [false, false] => word == hard_word,
                        [false, true] => !was_sent(&hard_word),
                        [true, _] => was_sent(&word),
                    };
                assert!(is_sound, "{link:?}, {case}: frame {index} lane {lane} is wrong or lost");
            }
        }
        for index in (0..FRAMES).filter(|index| !excused.contains(index)) {
            let arrived =
                soft.frames.iter().any(|frame| frame.is_good() && frame.codewords == sent[index]);
            assert!(arrived, "{link:?}, {case}: frame {index} is lost");
        }
        soft
    }
}
