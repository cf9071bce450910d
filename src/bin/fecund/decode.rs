//! `fecund decode`.

use anyhow::{Result, ensure};
use fecund::{Decoder, Format, Frame, FrameDecoder};

use crate::{
    arguments::{Decode, Emit, Failed, Machine},
    files,
    hints::Hints,
    input::{CHUNK_BYTES, Input},
    output::Output,
    report::{Summary, write_rows},
    tell,
};

/// What each of several threads is given at a time. A file of less is not worth starting them.
const SHARE_BYTES: usize = 1 << 19;

/// The same for list decoders, whose output and progress would otherwise lag by minutes.
const SLOW_SHARE_BYTES: usize = 1 << 14;

/// The same for soft input: enough words to even out the few that are slow.
const SOFT_SHARE_BYTES: usize = 1 << 18;

/// The most shares that are read at a time, which bounds the memory.
const MOST_SHARES: usize = 8;

/// Returns whether there were frames and all of them decoded.
pub fn run(arguments: &Decode, machine: &Machine) -> Result<bool> {
    let Decode { codec, stream, .. } = arguments;
    let is_soft = arguments.format().is_soft();
    let name = codec.decoder.as_deref().unwrap_or(if is_soft { "soft" } else { "hard" });
    let code = machine.prepare(&codec.code.code)?;
    let decoder = Decoder::new(&code, name)?;
    let monitor = decoder.monitor();
    let mut decoder = frame_decoder(arguments, decoder, name)?;
    let is_slow = name != "hard" || code.copies() > 1 || !["rs", "grs"].contains(&code.name());
    let input = files::open_input(&stream.input)?;
    let is_small = !is_slow && input.length().is_some_and(|length| length < SHARE_BYTES as u64);
    let is_parallel = !is_small && machine.threads() > 1;
    // A slow decoder may split one word's work, and would take every core without a pool.
    let pool = (is_parallel || is_slow).then(|| machine.pool()).transpose()?;
    let (output, report) =
        files::open_outputs(&input, &stream.output, arguments.report.as_deref())?;

    let mut results = Results {
        arguments,
        format: stream.output_format(),
        output: Output::new(output, is_parallel),
        report: report.map(|report| Output::new(report, is_parallel)),
        summary: Summary::default(),
        hints: Hints::new(arguments),
    };
    let threads = pool.as_ref().map(|pool| pool.current_num_threads());
    let chunk_bytes = match threads {
        _ if is_soft => threads.unwrap_or(1).min(MOST_SHARES) * SOFT_SHARE_BYTES,
        _ if is_slow => threads.unwrap_or(1) * SLOW_SHARE_BYTES,
        Some(threads) => threads.min(MOST_SHARES) * SHARE_BYTES,
        None => CHUNK_BYTES,
    };
    let outputs = results.outputs().map(|output| &*output);
    let mut input = Input::new(input, chunk_bytes, outputs, monitor.clone())?;
    let decoded = match pool {
        Some(pool) => {
            decoder = decoder.parallel();
            pool.install(|| results.collect(&mut input, &mut decoder))
        }
        None => results.collect(&mut input, &mut decoder),
    };
    let closed: Vec<_> = results.outputs().map(Output::close).collect();
    let result = closed.into_iter().collect::<Result<()>>().and(decoded);

    let mut summary = results.summary;
    summary.skipped_bits = decoder.skipped_bits();
    if summary.frames > 0 {
        tell(&summary);
    } else if result.is_ok() {
        tell(input.explain_absence(match summary.skipped_bits {
            0 => "holds no symbols",
            _ => "has no frame after a marker; check --sync, --format and the code's length",
        }));
    }
    let undecided = monitor.and_then(|monitor| monitor.last_undecided());
    if let Some(solve) = undecided.filter(|_| summary.undecided > 0) {
        tell(format_args!(
            "{} of the failed stayed undecided; the last at {solve}",
            summary.undecided
        ));
    } else if let Some(hint) = results.hints.diagnose(&code, &summary) {
        tell(format_args!("hint: {hint}"));
    }
    result.map(|()| summary.frames > 0 && summary.failed == 0)
}

fn frame_decoder(arguments: &Decode, decoder: Decoder, name: &str) -> Result<FrameDecoder> {
    let (format, framing) = (arguments.format(), arguments.stream.framing());
    let written = arguments.stream.output_format();
    ensure!(!written.is_soft(), "decode writes symbols, not {written}; encode writes soft values");
    ensure!(
        written != Format::Bits || decoder.code().field_size().is_power_of_two(),
        "the bits format needs a field GF(2^m); use --output-format bytes, text or hex"
    );
    let decoder = match arguments.soft_format()? {
        Some(soft) => FrameDecoder::soft(decoder, &framing, soft)?,
        None => {
            ensure!(
                !decoder.is_soft(),
                "the decoder `{name}` needs soft input, and the format {format} has none; \
                 give --format f32, i8 or u8 for soft values, or use -d hard"
            );
            FrameDecoder::new(decoder, &framing, format)?
        }
    };
    Ok(if arguments.list { decoder.with_lists() } else { decoder })
}

/// Where the frames go.
struct Results<'a> {
    arguments: &'a Decode,
    format: Format,
    output: Output,
    report: Option<Output>,
    summary: Summary,
    hints: Hints<'a>,
}

impl Results<'_> {
    fn collect(&mut self, input: &mut Input, decoder: &mut FrameDecoder) -> Result<()> {
        input.for_each(|chunk| {
            self.hints.observe(chunk.unwrap_or_default());
            let decoded = match chunk {
                Some(chunk) => decoder.push(chunk, |frame| self.add(&frame)),
                None => decoder.finish(|frame| self.add(&frame)),
            };
            self.outputs().try_for_each(Output::flush)?;
            Ok(decoded?)
        })
    }

    fn add(&mut self, frame: &Frame<'_>) {
        self.summary.add(frame);
        if let Some(report) = &mut self.report {
            write_rows(frame, report.buffer());
        }
        if self.arguments.failed == Failed::Keep || frame.is_decoded() {
            match self.arguments.emit {
                Emit::Message => frame.write_message(self.format, self.output.buffer()),
                Emit::Codeword => frame.write_codewords(self.format, self.output.buffer()),
            }
        }
    }

    /// The report comes first, so that a live reader knows of a frame by the time it has it.
    fn outputs(&mut self) -> impl Iterator<Item = &mut Output> {
        self.report.iter_mut().chain([&mut self.output])
    }
}
