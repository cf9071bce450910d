//! Reading in chunks, with a progress bar.

use std::io::{self, ErrorKind, IsTerminal, Read};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use fecund::Monitor;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::{files::Opened, job::Job, watch::Watch};

/// What one thread reads at a time: with its copies, it stays in the second-level cache.
pub const CHUNK_BYTES: usize = 1 << 17;

/// Where a word can take minutes, chunks start at this size, and grow while they are quick.
const SMALLEST_BYTES: usize = 1 << 8;
const QUICK: Duration = Duration::from_millis(200);

/// The error of an input that could not be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {0}")]
pub struct Unreadable(String);

pub struct Input {
    source: Opened,
    buffer: Vec<u8>,
    progress: ProgressBar,
    watch: Watch,
    is_paced: bool,
    /// The bytes read so far.
    pub total: u64,
}

impl Input {
    /// The bar needs a terminal on which no data is typed or shown.
    pub fn new(
        source: Opened,
        chunk_bytes: usize,
        job: &mut Job,
        monitor: Option<Monitor>,
    ) -> Result<Self> {
        let shows_progress = io::stderr().is_terminal()
            && !source.file.is_terminal()
            && !job.outputs().any(|output| output.target.file.is_terminal());
        let target = if shows_progress {
            ProgressDrawTarget::stderr()
        } else {
            ProgressDrawTarget::hidden()
        };
        let length = source.length();
        let template = match length {
            Some(_) => "{wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left{msg}",
            None => "{spinner} {bytes}, {bytes_per_sec}{msg}",
        };
        let progress = ProgressBar::with_draw_target(length, target)
            .with_style(ProgressStyle::with_template(template)?)
            .with_finish(ProgressFinish::AndClear);
        let partials = job.outputs().filter_map(|output| Some(output.target.partial()?.to_owned()));
        let is_paced = monitor.is_some();
        let watch = Watch::start(monitor, progress.clone(), partials.collect())?;
        Ok(Self { source, buffer: vec![0; chunk_bytes], progress, watch, is_paced, total: 0 })
    }

    /// Passes on each chunk as soon as it arrives, however short, and then `None` for the end.
    /// A fault that the library finds in the data is given the name of the file.
    pub fn for_each(&mut self, mut take: impl FnMut(Option<&[u8]>) -> Result<()>) -> Result<()> {
        let mut size = if self.is_paced { SMALLEST_BYTES } else { usize::MAX };
        let result = loop {
            if let Err(interrupted) = self.watch.signal.check() {
                break Err(interrupted.into());
            }
            size = size.clamp(SMALLEST_BYTES.min(self.buffer.len()), self.buffer.len());
            let count = match self.source.read(&mut self.buffer[..size]) {
                Ok(count) => count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => {
                    // Frames that were waiting for more input are still due.
                    take(None).ok();
                    break Err(error).context(Unreadable(self.source.name.clone()));
                }
            };
            self.total += count as u64;
            self.progress.set_position(self.total);
            let started = Instant::now();
            match take((count > 0).then(|| &self.buffer[..count])) {
                Ok(()) if count > 0 && self.is_paced && started.elapsed() > QUICK => size /= 2,
                Ok(()) if count > 0 => size *= 2,
                Ok(()) => break self.watch.signal.check().map_err(Into::into),
                Err(error) if error.is::<fecund::Error>() => {
                    break Err(error.context(self.source.name.clone()));
                }
                result => break result,
            }
        };
        self.progress.finish_and_clear();
        result
    }

    /// Why the input gave no frame, if it is not `otherwise`.
    pub fn explain_absence(&self, otherwise: &str) -> String {
        let cause = if self.total == 0 { "is empty" } else { otherwise };
        format!("no frames: {} {cause}", self.source.name)
    }
}
