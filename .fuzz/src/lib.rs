//! What the fuzz targets share. A reader must not panic, its frames must not depend on how the
//! input is cut, and a frame that it calls good must be a codeword.

use fecund::{
    Code, Decoder, Format, Frame, FrameDecoder, FrameEncoder, Framing, Positive, SoftFormat, Status,
};

/// Short codes, so that random input holds whole frames, with symbols of each width.
const CODES: [&str; 4] =
    ["rs:n=7,k=3,q=256", "rs:n=6,k=2,q=8", "rs:n=5,k=3,q=1024", "rs:n=4,k=2,q=65537"];

/// The first bytes of an input, which choose its settings.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn byte(&mut self) -> usize {
        self.0.split_off_first().map_or(0, |&byte| byte.into())
    }

    pub fn of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.byte() % options.len()]
    }
}

/// Reads the rest of the input in `format`, with a code and a framing that it chooses.
pub fn read_any(format: Format, mut choices: Choices<'_>) {
    let framing = match choices.byte() % 4 {
        0 => Framing::new(),
        1 => Framing::new().with_shortening(),
        2 => Framing::new().with_interleave(2).with_scrambler("ccsds".parse().unwrap()),
        _ => Framing::cadu(),
    };
    let code = choices.of(&CODES).parse().unwrap();
    read(&code, &framing, format, choices.byte() + 1, choices.0);
}

pub fn read(code: &Code, framing: &Framing, format: Format, chunk: usize, input: &[u8]) {
    let is_soft =
        format.is_soft() || format == Format::Npy && Format::of_npy(input) == Some(Format::F32);
    let decoder =
        Decoder::new(code, if is_soft && code.length() < 32 { "gmd" } else { "hard" }).unwrap();
    let [whole, pieces] = [usize::MAX, chunk].map(|size| {
        let mut stream = match is_soft {
            true => FrameDecoder::soft(
                decoder.clone(),
                framing,
                SoftFormat::bits(format, Positive::One),
            ),
            false => FrameDecoder::new(decoder.clone(), framing, format),
        }
        .ok()?;
        let mut frames = Vec::new();
        let mut keep =
            |frame: Frame<'_>| frames.push((frame.is_decoded(), frame.codewords().to_vec()));
        let pushed = input.chunks(size).try_for_each(|chunk| stream.push(chunk, &mut keep));
        let is_whole = pushed.and_then(|()| stream.finish(&mut keep)).is_ok();
        Some((frames, is_whole))
    });
    assert_eq!(whole, pieces);
    let mut checker = Decoder::new(code, "hard").unwrap();
    for (is_decoded, mut word) in whole.into_iter().flat_map(|(frames, _)| frames) {
        if is_decoded && word.len() == code.length() && code.field_size() <= 256 {
            assert_eq!(checker.decode(&mut word).unwrap().status(), Status::Clean);
        }
    }
    if let Ok(mut encoder) = FrameEncoder::new(code, framing, format, Format::Hex) {
        let mut output = Vec::new();
        encoder.push(input, &mut output).and_then(|()| encoder.finish(&mut output)).ok();
    }
}

/// Sends frames of `depth` words over a link whose faults the rest of the input spells, and reads them.
pub fn read_faulty(
    code: &Code,
    framing: &Framing,
    depth: usize,
    frames: usize,
    mut choices: Choices<'_>,
) {
    let (seed, length) = (choices.byte(), depth * code.dimension());
    let symbol = |at: usize| if at.is_multiple_of(length) { 0x47 } else { at * at * seed % 251 };
    let messages: Vec<_> =
        (0..frames * length).map(|at| (symbol(at) % code.field_size() as usize) as u8).collect();
    let mut encoder = FrameEncoder::new(code, framing, Format::Bytes, Format::Bits).unwrap();
    let mut bits = Vec::new();
    encoder.push(&messages, &mut bits).and_then(|()| encoder.finish(&mut bits)).unwrap();
    let (format, chunk) = (choices.of(&[Format::Bits, Format::I8]), 1 + 7 * choices.byte());
    for &[kind, high, low, size] in choices.0.as_chunks().0.iter().take(64) {
        let start = usize::from(u16::from_be_bytes([high, low])) % (bits.len() + 1);
        let range = start..bits.len().min(start + (usize::from(size) << (kind >> 6)));
        match kind % 5 {
            0 => drop(bits.drain(range)),
            1 => drop(bits.splice(start..start, bits[range].to_vec())),
            2 => bits[range].fill(kind >> 5 & 1),
            3 => bits[range].iter_mut().for_each(|bit| *bit ^= 1),
            _ => bits.extend_from_within(range),
        }
    }
    if format == Format::I8 {
        let level = |at: usize, bit: u8| {
            (i8::try_from(at * seed % 97).unwrap() * (2 * bit as i8 - 1)) as u8
        };
        bits.iter_mut().enumerate().for_each(|(at, bit)| *bit = level(at, *bit));
    }
    read(code, framing, format, chunk, &bits);
}
