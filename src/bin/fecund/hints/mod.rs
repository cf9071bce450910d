//! What the summary says when the input seems to be read wrongly.

mod looks;
mod trial;

use fecund::{Code, Format, Positive};

use crate::{arguments::Decode, report::Summary};

/// How much of the start of the input is kept. Hard input pays for less, as it seldom needs it.
const SOFT_SAMPLE_BYTES: usize = 1 << 20;
const HARD_SAMPLE_BYTES: usize = 1 << 17;

pub struct Hints<'a> {
    arguments: &'a Decode,
    format: Format,
    sample: Vec<u8>,
}

impl<'a> Hints<'a> {
    pub fn new(arguments: &'a Decode) -> Self {
        Self { arguments, format: arguments.format(), sample: Vec::new() }
    }

    pub fn observe(&mut self, chunk: &[u8]) {
        let most = if self.format.is_soft() { SOFT_SAMPLE_BYTES } else { HARD_SAMPLE_BYTES };
        self.sample.extend_from_slice(&chunk[..chunk.len().min(most - self.sample.len())]);
    }

    /// The likeliest cause of trouble, if there is a sign of any. Misread soft values often decode,
    /// to constant or inverted words, so their looks count even when nothing fails.
    pub fn diagnose(&self, code: &Code, summary: &Summary) -> Option<String> {
        let (is_soft, has_bits) = (self.format.is_soft(), self.arguments.soft.is_none());
        let is_failing = summary.is_mostly_failed();
        if self.sample.is_empty() || !is_soft && !is_failing {
            return None;
        }
        let about_input = |looks| format!("the input {looks}");
        let mismatch = looks::mismatch(&self.sample, self.format, has_bits).map(about_input);
        if mismatch.is_some() || !has_bits {
            return mismatch;
        }
        if summary.corrected > 0
            && let Some(other) = self.better_centre(code, self.format)
        {
            return Some(format!(
                "the input looks like {other}: its errors fall on the strongest values, and the \
                 signs may be inverted; try --format {other}"
            ));
        }
        if !is_failing {
            return (summary.inverted_frames == summary.frames).then(|| {
                let cure = self.inversion_cure();
                format!("every marker is inverted, and the frames were turned upright; {cure}")
            });
        }
        let emptiness = || looks::emptiness(&self.sample, self.format).filter(|_| is_soft);
        self.better_reading(code).or_else(|| emptiness().map(about_input)).or_else(|| {
            let has_no_marker = is_soft && summary.frames == 0 && summary.skipped_bits > 0;
            has_no_marker.then(|| {
                "soft values from a demodulator, such as SatDump's .soft and Meteor's .s files, \
                 must first pass the convolutional decoder"
                    .into()
            })
        })
    }

    /// The other byte format, if it weighs the values better than `format`.
    fn better_centre(&self, code: &Code, format: Format) -> Option<Format> {
        let other = match format {
            Format::I8 => Format::U8,
            Format::U8 => Format::I8,
            _ => return None,
        };
        let stream = &self.arguments.stream;
        let opposite =
            if stream.positive() == Positive::One { Positive::Zero } else { Positive::One };
        let (given, swapped) = ((format, stream.positive()), (other, opposite));
        trial::weighs_better(&self.sample, code, &stream.framing(), given, swapped).then_some(other)
    }

    fn better_reading(&self, code: &Code) -> Option<String> {
        let stream = &self.arguments.stream;
        let given = (self.format, stream.positive());
        let bytes = looks::likelier_byte_format(&self.sample);
        let soft = [self.format, Format::F32, self.better_centre(code, bytes).unwrap_or(bytes)];
        let soft = soft.into_iter().filter(|format| format.is_soft());
        let soft = soft.flat_map(|format| [(format, Positive::One), (format, Positive::Zero)]);
        let hard = [Format::Bytes, Format::Bits, Format::Text, Format::Hex];
        let hard = hard.map(|format| (format, Positive::One)).into_iter();
        let others = soft.chain(hard.filter(|_| self.format.is_soft()));
        let found = trial::better_reading(&self.sample, code, &stream.framing(), given, others)?;
        Some(match found {
            (format, _) if format == self.format => {
                format!(
                    "the signs look inverted, as frames decode when negated; {}",
                    self.inversion_cure()
                )
            }
            (format, positive) => {
                let sign = if positive == Positive::Zero { " --positive 0" } else { "" };
                let caveat = match format {
                    Format::I8 | Format::U8 => {
                        " (i8 and u8 pass for each other, with inverted signs)"
                    }
                    _ => "",
                };
                format!(
                    "the input looks like another format: it decodes with --format {format}{sign}{caveat}"
                )
            }
        })
    }

    /// Reading one byte format as the other inverts the signs too.
    fn inversion_cure(&self) -> String {
        let other_bit = u8::from(self.arguments.stream.positive() == Positive::Zero);
        let other_format = match self.format {
            Format::I8 => " or --format u8",
            Format::U8 => " or --format i8",
            _ => "",
        };
        format!("the input may need --positive {other_bit}{other_format}")
    }
}
