//! A good link through the frame decoder: marker, randomiser, interleave 5, and few errors.

use fecund::{Decoder, Format, FrameDecoder, FrameEncoder, Framing};
use rand::prelude::*;
use rand::seq::index::sample;

use crate::harness::{Side, Suite};
use crate::words::parse;

const DEPTH: usize = 5;
const FRAMES: usize = 2000;
const MARKER_BYTES: usize = 4;

pub fn rows(suite: &mut Suite) {
    suite.yardsticks("ccsds/cadu-5/1%-damaged", Some(0.004), || good_link(0.01));
    suite.yardsticks("ccsds/cadu-5/10%-damaged", None, || good_link(0.1));
}

/// Each `damaged` word has 16 errors. The messages are copied out, as a receiver would.
fn good_link(damaged: f64) -> Side {
    let (code, framing) = (parse("ccsds"), Framing::cadu().with_interleave(DEPTH));
    let (words, mut rng, mut air) = (FRAMES * DEPTH, StdRng::seed_from_u64(1), Vec::new());
    let messages: Vec<u8> = (0..words * code.dimension()).map(|_| rng.random()).collect();
    let encoder = FrameEncoder::new(&code, &framing, Format::Bytes, Format::Bytes);
    encoder.unwrap().push(&messages, &mut air).unwrap();
    let period = air.len() / FRAMES;
    for word in sample(&mut rng, words, (words as f64 * damaged) as usize) {
        let start = word / DEPTH * period + MARKER_BYTES + word % DEPTH;
        for position in sample(&mut rng, code.length(), 16) {
            air[start + position * DEPTH] ^= rng.random_range(1..=u8::MAX);
        }
    }
    let decoder = Decoder::new(&code, "hard").unwrap();
    // The stream goes on from pass to pass, as a link does.
    let mut stream = FrameDecoder::new(decoder, &framing, Format::Bytes).unwrap();
    Side::new(
        words,
        Vec::with_capacity(messages.len()),
        Vec::clear,
        move |output| stream.push(&air, |frame| output.extend_from_slice(frame.message())).unwrap(),
        move |output| *output == messages,
    )
}
