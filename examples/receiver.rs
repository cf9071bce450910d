//! Reads CCSDS frames from standard input as they arrive, and writes the messages of the good ones.
//!
//! `cargo run --release --example receiver < samples/damaged.cadu`

use std::io::{self, Read, Write};

use fecund::{Decoder, Format, Frame, FrameDecoder, Framing};

fn main() -> fecund::Result<()> {
    let decoder = Decoder::new(&"ccsds".parse()?, "hard")?;
    let mut stream = FrameDecoder::new(decoder, &Framing::cadu(), Format::Bytes)?;
    let (mut chunk, mut output) = ([0; 4096], io::stdout());
    loop {
        let (size, mut messages) = (io::stdin().read(&mut chunk)?, Vec::new());
        let keep = |frame: Frame<'_>| match frame.is_decoded() {
            true => messages.extend_from_slice(frame.message()),
            false => eprintln!("frame {} is lost", frame.index()),
        };
        let taken = if size > 0 { stream.push(&chunk[..size], keep) } else { stream.finish(keep) };
        output.write_all(&messages).and_then(|()| output.flush())?;
        if size == 0 || taken.is_err() {
            return taken;
        }
    }
}
