//! What `decode` and `encode` share: several inputs in turn, and outputs that end well or visibly not.

use std::path::Path;

use anyhow::{Error, Result, bail};
use fecund::Format;

use crate::arguments::Stream;
use crate::files;
use crate::watch::{Signal, tell_of_partial};
use crate::{input::Unreadable, output::Output, target::Target, tell};

pub struct Job {
    pub output: Output,
    pub report: Option<Output>,
    /// Of the last input that was malformed or unreadable. The others are still read.
    fault: Option<Error>,
}

impl Job {
    /// Opens the outputs, and checks every input against them. An array has elements of
    /// `symbol_size` bytes.
    pub fn open(
        stream: &Stream,
        report: Option<&Path>,
        symbol_size: usize,
        in_background: bool,
    ) -> Result<Self> {
        // From here on a signal would leave files behind.
        Signal::catch()?;
        let (output, report) =
            (Target::open(&stream.output)?, report.map(Target::open).transpose()?);
        if let Some(report) = report.as_ref().filter(|report| report.is_same(&output)) {
            bail!("the report ({}) is the same file as the output ({})", report.name, output.name);
        }
        files::check_inputs(&stream.inputs, |input| {
            output.avoid("output", input)?;
            report.iter().try_for_each(|report| report.avoid("report", input))
        })?;
        let array = (stream.output_format() == Format::Npy).then_some(symbol_size);
        let report = report.map(|report| Output::new(report, None, in_background)).transpose()?;
        let output = Output::new(output, array, in_background)?;
        Ok(Self { output, report, fault: None })
    }

    /// The report comes first, so that a live reader knows of a frame by the time it has it.
    pub fn outputs(&mut self) -> impl Iterator<Item = &mut Output> {
        self.report.iter_mut().chain([&mut self.output])
    }

    /// Passes on the result of one input, unless the run can go on after it.
    pub fn absorb(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if error.is::<fecund::Error>() || error.is::<Unreadable>() => {
                self.fault
                    .replace(error)
                    .inspect(|earlier| tell(format_args!("error: {earlier:#}")));
                Ok(())
            }
            result => result,
        }
    }

    /// Gives the files their names, if the `run` reached the end of its inputs. A run without any
    /// frame likely had a wrong argument, and replaces nothing.
    pub fn end(mut self, run: Result<()>, frames: u64, rows: Option<u64>) -> Result<()> {
        if frames == 0 && (run.is_err() || self.fault.is_some()) {
            return run.and(self.fault.map_or(Ok(()), Err));
        }
        let closed: Vec<_> = self.outputs().map(|output| output.close(rows)).collect();
        let result = run.and(closed.into_iter().collect::<Result<()>>());
        let mut targets = self.report.into_iter().chain([self.output]).map(|output| output.target);
        if let Err(error) = result {
            self.fault.inspect(|fault| tell(format_args!("error: {fault:#}")));
            targets.filter_map(Target::abandon).for_each(|partial| tell_of_partial(&partial));
            return Err(error);
        }
        let publish = |target: Target| match frames == 0 && target.replaces() {
            true => {
                tell(format_args!("{} is left as it was", target.name));
                Ok(())
            }
            false => target.publish(),
        };
        targets.try_for_each(publish).and(self.fault.map_or(Ok(()), Err))
    }
}
