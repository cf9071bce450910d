//! A plain CCSDS transmitter that works a bit at a time, and the checks on what comes out.

use std::ops::Range;

use fecund::{Code, Encoder, Format, Framing, Status};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::index};

use crate::receiver::{Reception, receive};

pub const MARKER: [u8; 4] = [0x1A, 0xCF, 0xFC, 0x1D];

/// The frames that each transmission has.
pub const FRAMES: usize = 8;

pub fn unpack(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)).collect()
}

pub fn pack(bits: &[u8]) -> Vec<u8> {
    let byte = |bits: &[u8]| bits.iter().enumerate().map(|(at, bit)| bit << (7 - at)).sum();
    bits.chunks(8).map(byte).collect()
}

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut random = StdRng::seed_from_u64(seed);
    (0..length).map(|_| random.random()).collect()
}

/// The bits of the short randomiser, from its recurrence.
pub fn randomiser(length: usize) -> Vec<u8> {
    let mut bits = vec![1; 8];
    for at in 0..length {
        bits.push(bits[at] ^ bits[at + 3] ^ bits[at + 5] ^ bits[at + 7]);
    }
    bits
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gaps {
    None,
    /// Nine bytes of idle fill after each frame.
    Steady,
    /// Noise of any number of bits.
    Varying,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub depth: usize,
    /// Symbols in a codeword, 32 of them parity.
    pub length: usize,
    pub is_scrambled: bool,
    pub gaps: Gaps,
}

impl Link {
    pub fn all() -> impl Iterator<Item = Self> {
        let kinds = [(1, false), (1, true), (4, false), (4, true)].into_iter();
        kinds.flat_map(|(depth, is_scrambled)| {
            [Gaps::None, Gaps::Steady, Gaps::Varying].map(|gaps| Self {
                depth,
                length: 255,
                is_scrambled,
                gaps,
            })
        })
    }

    /// Every interleave that CCSDS allows and those between, at full length and shortened.
    pub fn every_shape() -> impl Iterator<Item = Self> {
        let shapes = (1..=8).flat_map(|depth| [255, 254, 120].map(|length| (depth, length)));
        shapes.flat_map(|(depth, length)| {
            let kinds = Self::all().filter(|link| link.depth == 1);
            kinds.map(move |link| Self { depth, length, ..link })
        })
    }

    pub fn framing(self) -> Framing {
        let scrambler = if self.is_scrambled { "ccsds" } else { "none" };
        Framing::cadu().with_interleave(self.depth).with_scrambler(scrambler.parse().unwrap())
    }

    /// Bits in a frame after its marker.
    pub fn body_bits(self) -> usize {
        8 * self.length * self.depth
    }

    pub fn transmit(self, seed: u64) -> Transmission {
        self.transmit_edited(seed, |_| {})
    }

    /// Sends random messages, which `edit` may change as they will be on the air.
    pub fn transmit_edited(self, seed: u64, edit: impl Fn(&mut [u8])) -> Transmission {
        let mut random = StdRng::seed_from_u64(seed);
        let (n, k) = (self.length, self.length - 32);
        let code: Code = format!("ccsds:n={n}").parse().unwrap();
        let mut encoder = Encoder::new(&code).unwrap();
        let sequence = pack(&randomiser(self.body_bits()));
        let scramble = |bytes: &mut [u8]| {
            let masks = sequence.iter().filter(|_| self.is_scrambled);
            bytes.iter_mut().zip(masks).for_each(|(byte, mask)| *byte ^= mask);
        };
        let (mut sent, mut starts, mut bits) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..FRAMES {
            let mut frame = noise(random.random(), k * self.depth);
            edit(&mut frame);
            scramble(&mut frame);
            frame.resize(n * self.depth, 0);
            for lane in 0..self.depth {
                let mut word = vec![0; n];
                encoder.encode(&lane_of(&frame, self.depth, lane)[..k], &mut word).unwrap();
                (0..n).for_each(|row| frame[row * self.depth + lane] = word[row]);
            }
            sent.push(frame.clone());
            scramble(&mut frame);
            starts.push(bits.len());
            bits.extend(unpack(&MARKER).into_iter().chain(unpack(&frame)));
            bits.extend(match self.gaps {
                Gaps::None => Vec::new(),
                Gaps::Steady => unpack(&[0x55; 9]),
                Gaps::Varying => {
                    (0..random.random_range(300..900)).map(|_| random.random_range(0..2)).collect()
                }
            });
        }
        Transmission { link: self, code, sent, starts, bits, random }
    }
}

pub fn lane_of(frame: &[u8], depth: usize, lane: usize) -> Vec<u8> {
    frame[lane..].iter().step_by(depth).copied().collect()
}

pub struct Transmission {
    pub link: Link,
    pub code: Code,
    /// The frames before scrambling.
    pub sent: Vec<Vec<u8>>,
    /// Where each marker starts in `bits`.
    pub starts: Vec<usize>,
    pub bits: Vec<u8>,
    random: StdRng,
}

impl Transmission {
    pub fn body(&self, frame: usize) -> Range<usize> {
        let start = self.starts[frame] + 32;
        start..start + self.link.body_bits()
    }

    pub fn invert(&mut self, range: Range<usize>) {
        self.bits[range].iter_mut().for_each(|bit| *bit ^= 1);
    }

    /// Changes byte `position` of a frame.
    pub fn corrupt(&mut self, frame: usize, position: usize) {
        let error = unpack(&[self.random.random_range(1..=255)]);
        let start = self.body(frame).start + 8 * position;
        self.bits[start..].iter_mut().zip(error).for_each(|(bit, error)| *bit ^= error);
    }

    /// Puts `count` errors in each codeword, at random places in `rows`.
    pub fn add_errors(&mut self, count: usize, rows: Range<usize>) {
        let depth = self.link.depth;
        for word in 0..FRAMES * depth {
            for row in index::sample(&mut self.random, rows.len(), count) {
                self.corrupt(word / depth, (rows.start + row) * depth + word % depth);
            }
        }
    }

    pub fn insert(&mut self, at: usize, bits: &[u8]) {
        self.bits.splice(at..at, bits.iter().copied());
    }

    /// Gains `count` random bits at `at`, or loses as many if it is negative.
    pub fn slip(&mut self, at: usize, count: isize) {
        let gained: Vec<u8> = (0..count).map(|_| self.random.random_range(0..2)).collect();
        let end = self.bits.len().min(at + count.min(0).unsigned_abs());
        self.bits.splice(at..end, gained);
    }

    pub fn receive(&self) -> Reception {
        receive(&self.code, &self.link.framing(), Format::Bytes, &pack(&self.bits))
    }

    /// Checks that every decoded word was sent, and that only the frames in `excused` are lost.
    #[track_caller]
    pub fn assert_survives(&self, excused: &[usize], case: &str) -> Reception {
        let (reception, link) = (self.receive(), self.link);
        for (index, frame) in reception.frames.iter().enumerate() {
            for lane in (0..link.depth).filter(|&lane| frame.statuses[lane] != Status::Failed) {
                let word = lane_of(&frame.codewords, link.depth, lane);
                let was_sent = self.sent.iter().any(|sent| lane_of(sent, link.depth, lane) == word);
                assert!(was_sent, "{link:?}, {case}: frame {index} lane {lane} is wrong but good");
            }
        }
        let mut good = reception.frames.iter().filter(|frame| frame.is_good());
        for index in (0..FRAMES).filter(|index| !excused.contains(index)) {
            let arrived = good.any(|frame| frame.codewords == self.sent[index]);
            assert!(arrived, "{link:?}, {case}: frame {index} is lost");
        }
        reception
    }

    /// Checks that exactly the frames that were sent come out, all good.
    #[track_caller]
    pub fn assert_intact(&self, case: &str) {
        let reception = self.assert_survives(&[], case);
        assert_eq!(
            (reception.frames.len(), reception.fault),
            (FRAMES, None),
            "{:?}, {case}",
            self.link
        );
    }
}
