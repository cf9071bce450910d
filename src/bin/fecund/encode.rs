//! `fecund encode`.

use anyhow::{Result, ensure};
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
    let (format, written) = (stream.format.unwrap_or_default(), stream.output_format());
    let mut encoder = FrameEncoder::new(&code, &stream.framing(), format, written)?
        .with_positive(stream.positive());
    ensure!(
        stream.positive.is_none() || written.is_soft(),
        "--positive is for soft output; give --output-format f32, i8 or u8"
    );
    let input = files::open_input(&stream.input)?;
    let (output, _) = files::open_outputs(&input, &stream.output, None)?;
    let mut output = Output::new(output, machine.threads() > 1);

    // A code of low rate takes less at a time, so that the output of a chunk stays small.
    let growth = code.length() / code.dimension() * if written.is_soft() { 32 } else { 1 };
    let chunk_bytes = CHUNK_BYTES.div_ceil(growth);
    let mut input = Input::new(input, chunk_bytes, [&output], None)?;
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
