//! A transmitter with known parameters, and checks of what is found in its streams.

use fecund::{
    Answer, Code, Decoder, Findings, Format, FrameDecoder, FrameEncoder, Framing, Identifier,
};
use rand::{RngExt, rngs::StdRng};

pub struct Link {
    pub code: Code,
    pub depth: usize,
    pub scrambler: &'static str,
}

impl Link {
    pub fn new(code: &str, depth: usize, scrambler: &'static str) -> Self {
        Self { code: code.parse().unwrap(), depth, scrambler }
    }

    pub fn message_bytes(&self) -> usize {
        self.depth * self.code.dimension()
    }

    pub fn frames(&self, messages: &[u8]) -> Vec<Vec<u8>> {
        let scrambler = self.scrambler.parse().unwrap();
        let framing = Framing::new().with_interleave(self.depth).with_scrambler(scrambler);
        let mut stream = Vec::new();
        let encoder = FrameEncoder::new(&self.code, &framing, Format::Bytes, Format::Bytes);
        encoder.unwrap().push(messages, &mut stream).unwrap();
        stream.chunks(self.depth * self.code.length()).map(<[u8]>::to_vec).collect()
    }

    /// Messages of letters, which show the scrambler and the polarity, and their frames.
    pub fn send(&self, count: usize, random: &mut StdRng) -> (Vec<u8>, Vec<Vec<u8>>) {
        let letters = (0..count * self.message_bytes()).map(|_| random.random_range(b' '..=b'z'));
        let messages: Vec<u8> = letters.collect();
        let frames = self.frames(&messages);
        (messages, frames)
    }

    /// Gives each word of `frame` from one error to as many as the code corrects.
    pub fn damage(&self, frame: &mut [u8], random: &mut StdRng) {
        let (length, radius) = (self.code.length(), (self.code.distance() - 1) / 2);
        for lane in 0..self.depth {
            let errors = random.random_range(1..=radius);
            for position in rand::seq::index::sample(random, length, errors) {
                frame[position * self.depth + lane] ^= random.random_range(1..=u8::MAX);
            }
        }
    }
}

pub fn noise(bytes: usize, random: &mut StdRng) -> Vec<u8> {
    (0..bytes).map(|_| random.random()).collect()
}

pub fn bits_of(bytes: &[u8]) -> impl Iterator<Item = bool> {
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
}

pub fn pack(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| (0..).zip(bits).map(|(at, &bit)| u8::from(bit) << (7 - at)).sum();
    bits.chunks(8).map(byte).collect()
}

pub fn search(stream: &[u8], effort: f64) -> Findings {
    let identifier = Identifier::new(Format::Bytes).with_effort(effort);
    identifier.identify(stream, Some(stream.len() as u64)).unwrap()
}

/// The arguments of each answer.
pub fn arguments(stream: &[u8]) -> Vec<String> {
    search(stream, 1.0).answers.iter().map(|answer| answer.arguments.join(" ")).collect()
}

pub fn decode(answer: &Answer, stream: &[u8]) -> Vec<u8> {
    let decoder = Decoder::new(&answer.code, "hard").unwrap();
    let mut decoder = FrameDecoder::new(decoder, &answer.framing, Format::Bytes).unwrap();
    let mut messages = Vec::new();
    let mut keep = |frame: fecund::Frame<'_>| messages.extend_from_slice(frame.message());
    decoder.push(&stream[answer.skip_bytes..], &mut keep).unwrap();
    decoder.finish(&mut keep).ok();
    messages
}

/// Checks that there is one answer, apart from the polarity, and that it gives the `messages`.
#[track_caller]
pub fn assert_recovers(stream: &[u8], messages: &[u8], case: &str) -> Answer {
    let answers = search(stream, 1.0).answers;
    let found: Vec<_> = answers.iter().map(|answer| answer.arguments.join(" ")).collect();
    let best = answers.first().unwrap_or_else(|| panic!("{case}: nothing fits"));
    assert!(decode(best, stream) == messages, "{case}: {found:?} gives other messages");
    assert!(answers.len() <= 1 + usize::from(best.code.length() == 255), "{case}: {found:?}");
    best.clone()
}
