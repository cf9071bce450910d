//! `fecund encode`.

use anyhow::Result;
use fecund::FrameEncoder;

use crate::{
    arguments::{Encode, Machine},
    counted, files,
    input::{CHUNK_BYTES, Input},
    output::Output,
    tell,
};

/// Returns whether there was any message.
pub fn run(arguments: &Encode, machine: &Machine) -> Result<bool> {
    let (code, stream) = (machine.prepare(&arguments.code.code)?, &arguments.stream);
    let mut encoder =
        FrameEncoder::new(&code, &stream.framing(), stream.format, stream.output_format())?;
    let input = files::open_input(&stream.input)?;
    let (output, _) = files::open_outputs(&input, &stream.output, None)?;
    let mut output = Output::new(output, machine.threads() > 1);

    // A code of low rate takes less at a time, so that the output of a chunk stays small.
    let chunk_bytes = CHUNK_BYTES.div_ceil(code.length() / code.dimension());
    let mut input = Input::new(input, chunk_bytes, [&output])?;
    let encoded = input.for_each(|chunk| {
        let encoded = match chunk {
            Some(chunk) => encoder.push(chunk, output.buffer()),
            None => encoder.finish(output.buffer()),
        };
        output.flush()?;
        Ok(encoded?)
    });
    let result = output.close().and(encoded);

    if encoder.frames() > 0 {
        tell(format_args!("{} encoded", counted(encoder.frames(), "frame")));
    } else if result.is_ok() {
        tell(input.explain_absence("holds no symbols"));
    }
    result.map(|()| encoder.frames() > 0)
}
