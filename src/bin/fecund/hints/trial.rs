//! Decoding the start of a file again, read in other ways.

use fecund::{Code, Decoder, Format, Frame, FrameDecoder, Framing, Positive, SoftFormat};

/// A trial ends after so many words.
const WORDS: usize = 128;

/// The evidence, in bits, that a word of noise can give by luck, and that a trial needs in all.
const LUCK: f64 = 8.0;
const CONVINCING: f64 = 32.0;

/// A way to read a file. The sign only matters in a soft format.
pub type Reading = (Format, Positive);

/// The first of `others` under which `sample` decodes much better than it does as `given`.
pub fn better_reading(
    sample: &[u8],
    code: &Code,
    framing: &Framing,
    given: Reading,
    others: impl IntoIterator<Item = Reading>,
) -> Option<Reading> {
    let decoder = Decoder::new(code, "hard").ok()?;
    let evidence = |reading| evidence(sample, &decoder, framing, reading).unwrap_or(0.0);
    let needed = CONVINCING + 4.0 * evidence(given);
    others.into_iter().find(|&other| other != given && evidence(other) >= needed)
}

/// About -log2 of the chance that noise decodes so well, unless that is under a bit a word.
fn evidence(sample: &[u8], decoder: &Decoder, framing: &Framing, reading: Reading) -> Option<f64> {
    let (code, (format, positive)) = (decoder.code(), reading);
    let stream = match format.is_soft() {
        true => FrameDecoder::soft(decoder.clone(), framing, SoftFormat::bits(format, positive)),
        false => FrameDecoder::new(decoder.clone(), framing, format),
    };
    let (mut stream, mut words, mut sum) = (stream.ok()?, 0, 0.0);
    for chunk in sample.chunks(1 << 12) {
        let pushed = stream.push(chunk, |frame| {
            words += frame.outcomes().len();
            sum += frame_evidence(code, &frame);
        });
        if pushed.is_err() || words >= WORDS {
            break;
        }
    }
    (sum >= words as f64).then_some(sum)
}

fn frame_evidence(code: &Code, frame: &Frame<'_>) -> f64 {
    // A misread file often slices to a constant word, which is a codeword.
    if frame.codewords().chunks_exact(4).all(|four| frame.codewords().starts_with(four)) {
        return 0.0;
    }
    let (length, width) = (code.length() as f64, (code.field_size() as f64).log2());
    let parity = (length - code.dimension() as f64) * width;
    let cost = |error: usize| width + ((length - error as f64) / (error + 1) as f64).log2();
    let decoded = frame.outcomes().iter().filter(|outcome| outcome.is_decoded());
    decoded.map(|word| (parity - LUCK - (0..word.changed()).map(cost).sum::<f64>()).max(0.0)).sum()
}
