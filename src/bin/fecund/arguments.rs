//! The commands and their options.

use std::{num::NonZeroUsize, path::PathBuf, thread};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;
use fecund::{AirLayout, Backend, Code, Format, Framing, Marker, Positive, Scrambler, SoftFormat};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::simulate::{Simulate, merge::Merge};
use crate::{help, identify::Identify};

/// Decodes Reed-Solomon, Reed-Muller and related codes with SIMD.
#[derive(Parser)]
#[command(name = "fecund", version, after_help = help::MAIN)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub machine: Machine,
}

#[derive(Subcommand)]
pub enum Command {
    /// Correct frames, and write their messages
    #[command(after_help = help::DECODE)]
    Decode(Decode),
    /// Turn messages into frames
    #[command(after_help = help::ENCODE)]
    Encode(Encode),
    /// Find the code and the framing of a capture, and print the decode command
    Identify(Identify),
    /// Measure error rates on random frames
    Simulate(Simulate),
    /// Add up the shards of a simulation
    Merge(Merge),
    /// List the presets and backends, or describe a code
    #[command(after_help = help::INFO)]
    Info(Info),
    /// Measure throughput and latency on this CPU
    #[command(after_help = help::BENCH)]
    Bench(Bench),
    /// Print the script that completes this command in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Machine")]
pub struct Machine {
    /// The most threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Force portable, ssse3, avx2, avx2-gfni, avx512-gfni or neon [default: FECUND_BACKEND, or
    /// else the fastest]
    #[arg(long, global = true, value_name = "NAME")]
    backend: Option<Backend>,
}

impl Machine {
    /// The threads to use. More than there are cores would only slow the work.
    pub fn threads(&self) -> usize {
        let cores = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        self.threads.map_or(cores, |threads| threads.min(cores)).get()
    }

    pub fn pool(&self) -> Result<ThreadPool> {
        let builder = ThreadPoolBuilder::new().num_threads(self.threads());
        builder.build().context("cannot start threads; try --threads 1")
    }

    pub fn backend(&self) -> Result<Backend> {
        Ok(self.backend.map_or_else(Backend::from_env, Ok)?)
    }

    /// `code` on the chosen backend.
    pub fn prepare(&self, code: &Code) -> Result<Code> {
        Ok(code.clone().with_backend(self.backend()?))
    }
}

#[derive(Args)]
pub struct Decode {
    #[command(flatten)]
    pub codec: Codec,
    /// What to write of each frame
    #[arg(long, value_enum, default_value = "message")]
    pub emit: Emit,
    /// What to do with a frame in which a codeword failed
    #[arg(long, value_enum, default_value = "keep")]
    pub failed: Failed,
    /// Write a line of JSON for each codeword to this file
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Add every candidate codeword to the report
    #[arg(long, requires = "report")]
    pub list: bool,
    /// What the soft values are for, if not for bits: q log-likelihoods for each position, such as
    /// tone powers, or q probabilities
    #[arg(long, value_enum, value_name = "KIND", help_heading = "Soft values")]
    pub soft: Option<SoftKind>,
    /// The factor from soft values to log-likelihood ratios [default: auto]
    #[arg(long, value_name = "auto|F", value_parser = parse_scale, allow_negative_numbers = true, help_heading = "Soft values")]
    scale: Option<Scale>,
    #[command(flatten)]
    pub stream: Stream,
}

impl Decode {
    pub fn format(&self) -> Format {
        self.stream.format.unwrap_or(if self.soft.is_some() { Format::F32 } else { Format::Bytes })
    }

    /// What the values mean, if the input is soft. An array is so if it `has_floats`.
    pub fn soft_format(&self, has_floats: bool) -> Result<Option<SoftFormat>> {
        let (format, has_sign) = (self.format(), self.stream.positive.is_some());
        let soft = match self.soft {
            Some(_) if has_sign => {
                bail!("--positive is for the values of bits; with --soft, larger is likelier")
            }
            Some(SoftKind::Symbols) => SoftFormat::symbols(format),
            Some(SoftKind::Probabilities) => SoftFormat::probabilities(format),
            None if format.is_soft() || has_floats => {
                SoftFormat::bits(format, self.stream.positive())
            }
            None => {
                ensure!(
                    !has_sign && self.scale.is_none(),
                    "--positive and --scale are for soft input; give --format f32, i8 or u8, or an array of floats"
                );
                return Ok(None);
            }
        };
        Ok(Some(match self.scale {
            Some(Scale::Factor(scale)) => soft.with_scale(scale),
            _ => soft,
        }))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SoftKind {
    Symbols,
    Probabilities,
}

#[derive(Clone, Copy)]
enum Scale {
    Auto,
    Factor(f32),
}

fn parse_scale(text: &str) -> Result<Scale> {
    match text {
        "auto" => Ok(Scale::Auto),
        _ => text.parse().map(Scale::Factor).context("a scale is auto or a positive number"),
    }
}

fn parse_positive(text: &str) -> Result<Positive> {
    match text {
        "1" => Ok(Positive::One),
        "0" => Ok(Positive::Zero),
        _ => bail!("a bit is 1 or 0"),
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Emit {
    Message,
    Codeword,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Failed {
    Keep,
    Drop,
}

#[derive(Args)]
pub struct Encode {
    #[command(flatten)]
    pub code: CodeChoice,
    #[command(flatten)]
    pub stream: Stream,
}

#[derive(Args)]
pub struct Info {
    /// The code to describe
    #[arg(short, long)]
    pub code: Option<Code>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Bench {
    #[command(flatten)]
    pub codec: Codec,
}

#[derive(Args)]
pub struct CodeChoice {
    /// A preset such as ccsds, or rs:n=255,k=223,poly=0x11d,first=1, grs:q=64,n=64,k=27,
    /// rm:q=3,r=2,m=4, product:q=16,k=4x6, polar:m=6,k=22 or monomial:m=3,terms=0+1+2; `fecund
    /// info` lists presets
    #[arg(short, long)]
    pub code: Code,
}

#[derive(Args)]
pub struct Codec {
    #[command(flatten)]
    pub code: CodeChoice,
    /// hard, soft, list:radius=T, or an algorithm; `fecund info -c CODE` shows those that apply
    /// [default: soft for soft input, otherwise hard]
    #[arg(short, long)]
    pub decoder: Option<String>,
}

#[derive(Args)]
pub struct Stream {
    /// The files to read, each as a stream of its own, or - for standard input
    #[arg(default_value = "-", value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(short, long, default_value = "-")]
    pub output: PathBuf,
    /// The format of the input: bytes, text, hex, kiss, npy or bits, or soft values as f32, i8 or u8
    /// [default: bytes, or f32 with --soft]
    #[arg(long)]
    pub format: Option<Format>,
    /// The format of the output [default: text and hex as the input, otherwise bytes]
    #[arg(long, value_name = "FORMAT")]
    output_format: Option<Format>,
    /// The bit that a positive soft value means [default: 1]
    #[arg(long, value_name = "1|0", value_parser = parse_positive, help_heading = "Soft values")]
    pub positive: Option<Positive>,
    /// Codewords in a frame; symbol j belongs to codeword j mod N
    #[arg(long, value_name = "N", default_value = "1", help_heading = "Framing")]
    interleave: usize,
    /// The marker before each frame, found at any bit offset and in either polarity
    #[arg(long, value_name = "HEX", help_heading = "Framing")]
    sync: Option<Marker>,
    /// The sequence XORed over each frame: ccsds, ccsds-long, none, or hex bytes that repeat
    #[arg(long, value_name = "SEQUENCE", help_heading = "Framing")]
    scramble: Option<Scrambler>,
    /// Short for --sync 1ACFFC1D --scramble ccsds; either option overrides it
    #[arg(long, help_heading = "Framing")]
    cadu: bool,
    /// Let frames of text, hex or kiss differ in length; each is the code shortened to fit
    #[arg(long, help_heading = "Framing")]
    shorten: bool,
    /// The order on the air of a standard link: rs41, fx25, dvb, or dvb-ts to undo energy dispersal too
    #[arg(long, value_name = "LINK", help_heading = "Framing")]
    layout: Option<AirLayout>,
}

impl Stream {
    pub fn framing(&self) -> Framing {
        let framing = if self.cadu { Framing::cadu() } else { Framing::new() };
        let framing = self.sync.into_iter().fold(framing, Framing::with_marker);
        let framing = self.scramble.clone().into_iter().fold(framing, Framing::with_scrambler);
        let framing = self.layout.into_iter().fold(framing, Framing::with_layout);
        if self.shorten { framing.with_shortening() } else { framing }
            .with_interleave(self.interleave)
    }

    /// Whether the air is a stream of bits, and not a row of frames.
    pub fn has_marker(&self) -> bool {
        self.cadu || self.sync.is_some() || self.layout.is_some()
    }

    pub fn has_equal_frames(&self) -> bool {
        !self.shorten && !matches!(self.layout, Some(AirLayout::Rs41 | AirLayout::Fx25))
    }

    pub fn output_format(&self) -> Format {
        let lines = self.format.filter(|format| matches!(format, Format::Text | Format::Hex));
        self.output_format.or(lines).unwrap_or_default()
    }

    pub fn positive(&self) -> Positive {
        self.positive.unwrap_or(Positive::One)
    }
}
