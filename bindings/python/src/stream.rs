//! The streaming frame decoder.

use std::{num::NonZeroUsize, sync::Mutex};

use fecund::{Format, Frame, FrameDecoder, Framing, Monitor, Status};
use numpy::PyArray1;
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::soft::{self, Meaning};
use crate::threads::{self, Place, Stop, is_brief, lock, thread_count};
use crate::{code::Code, error::Raise, pace::Pace, symbols::read};

/// The bytes that each thread takes at a time: at first, and at most for each kind of decoder.
const FIRST_BYTES: usize = 1 << 8;
const STEADY_BYTES: usize = 1 << 19;
const SOFT_BYTES: usize = 1 << 18;
const SLOW_BYTES: usize = 1 << 14;

/// The attributes of the Python package's settings that make a [`Framing`].
#[derive(FromPyObject)]
pub struct Link {
    interleave: usize,
    sync: Option<String>,
    scramble: Option<String>,
    cadu: bool,
    layout: Option<String>,
    shorten: bool,
}

impl Link {
    fn framing(self) -> fecund::Result<Framing> {
        let mut framing = if self.cadu { Framing::cadu() } else { Framing::new() };
        if let Some(marker) = self.sync {
            framing = framing.with_marker(marker.parse()?);
        }
        if let Some(scrambler) = self.scramble {
            framing = framing.with_scrambler(scrambler.parse()?);
        }
        if let Some(layout) = self.layout {
            framing = framing.with_layout(layout.parse()?);
        }
        Ok(if self.shorten { framing.with_shortening() } else { framing }
            .with_interleave(self.interleave))
    }
}

/// A frame that outlives the call: its index, message, codewords, whether it is suspect or
/// inverted, and the positions in each codeword that decoded.
type Kept<Bytes> = (u64, Bytes, Bytes, bool, bool, Vec<Option<Vec<usize>>>);

type Array<'py> = Bound<'py, PyArray1<u8>>;

/// The fault that ended the stream, after whatever came before it.
type Fault = Option<String>;

#[derive(Default, IntoPyObject)]
struct Tally {
    frames: u64,
    clean: u64,
    corrected: u64,
    failed: u64,
    changed: u64,
}

impl Tally {
    fn add(&mut self, frame: &Frame<'_>) {
        self.frames += 1;
        for outcome in frame.outcomes() {
            self.changed += outcome.changed() as u64;
            *match outcome.status() {
                Status::Clean => &mut self.clean,
                Status::Corrected => &mut self.corrected,
                _ => &mut self.failed,
            } += 1;
        }
    }
}

/// It is for one thread at a time, which the Python package sees to.
#[pyclass(frozen, module = "fecund._native")]
pub struct Stream {
    code: fecund::Code,
    threads: usize,
    is_steady: bool,
    monitor: Option<Monitor>,
    state: Mutex<(FrameDecoder, Pace)>,
}

#[pymethods]
impl Stream {
    #[new]
    fn new(
        code: &Bound<'_, Code>,
        name: &str,
        threads: Option<NonZeroUsize>,
        format: &str,
        meaning: Option<soft::Arguments>,
        link: Link,
    ) -> PyResult<Self> {
        let (py, code, threads) = (code.py(), code.get().inner.clone(), thread_count(threads));
        let (format, framing) = (format.parse().or_raise()?, link.framing().or_raise()?);
        let decoder = py.detach(|| fecund::Decoder::new(&code, name)).or_raise()?;
        let (monitor, is_steady) = (decoder.monitor(), !decoder.is_slow());
        let (stream, most) = match meaning.map(Meaning::new).transpose()? {
            Some(meaning) => {
                (FrameDecoder::soft(decoder, &framing, meaning.of_format(format)), SOFT_BYTES)
            }
            None if decoder.is_soft() => {
                return Err(PyValueError::new_err(format!(
                    "the decoder `{name}` needs soft values: give their format, and `positive` or `kind`"
                )));
            }
            None => (FrameDecoder::new(decoder, &framing, format), SLOW_BYTES),
        };
        let stream = stream.or_raise()?;
        let stream = if threads > 1 { stream.parallel() } else { stream };
        let pace = Pace::new(FIRST_BYTES, threads * if is_steady { STEADY_BYTES } else { most });
        Ok(Self { code, threads, is_steady, monitor, state: Mutex::new((stream, pace)) })
    }

    /// The frames that `input` settles. `None` ends the stream.
    fn frames<'py>(
        &self,
        py: Python<'py>,
        input: Option<Array<'py>>,
    ) -> PyResult<(Vec<Kept<Array<'py>>>, Fault)> {
        let mut frames: Vec<Kept<Vec<u8>>> = Vec::new();
        let fault = self.feed(py, input, |frame| {
            let lanes = frame.outcomes().iter().enumerate();
            let positions = lanes.map(|(lane, outcome)| {
                outcome.is_decoded().then(|| frame.positions(lane).collect())
            });
            frames.push((
                frame.index(),
                frame.message().into(),
                frame.codewords().into(),
                frame.is_suspect(),
                frame.is_inverted(),
                positions.collect(),
            ));
        })?;
        let array = |bytes| PyArray1::from_vec(py, bytes);
        let frames = frames.into_iter().map(|(index, message, words, suspect, inverted, lanes)| {
            (index, array(message), array(words), suspect, inverted, lanes)
        });
        Ok((frames.collect(), fault))
    }

    /// The same frames as the bytes of a file, with their counts.
    fn output<'py>(
        &self,
        py: Python<'py>,
        input: Option<Array<'py>>,
        format: &str,
        emits_codewords: bool,
        keeps_failed: bool,
    ) -> PyResult<(Array<'py>, Tally, Fault)> {
        let format: Format = format.parse().or_raise()?;
        let (mut output, mut tally) = (Vec::new(), Tally::default());
        let fault = self.feed(py, input, |frame| {
            tally.add(&frame);
            match (keeps_failed || frame.is_decoded(), emits_codewords) {
                (true, true) => frame.write_codewords(format, &mut output),
                (true, false) => frame.write_message(format, &mut output),
                (false, _) => {}
            }
        })?;
        Ok((PyArray1::from_vec(py, output), tally, fault))
    }

    fn skipped_bits(&self, py: Python<'_>) -> u64 {
        py.detach(|| lock(&self.state).0.skipped_bits())
    }
}

impl Stream {
    fn feed(
        &self,
        py: Python<'_>,
        input: Option<Array<'_>>,
        mut on_frame: impl FnMut(Frame<'_>) + Send,
    ) -> PyResult<Fault> {
        let input = input.as_ref().map(read).transpose()?;
        let input = input.as_ref().map(|input| input.as_slice()).transpose()?;
        let size = input.map_or(0, <[u8]>::len);
        let place = match self.is_steady && self.threads == 1 && is_brief(&self.code, size) {
            true => Place::Caller,
            false => Place::Pool { threads: self.threads },
        };
        let fed = threads::run(py, place, self.monitor.clone(), |stop: &Stop| {
            let (stream, pace) = &mut *lock(&self.state);
            let Some(mut input) = input else { return stream.finish(on_frame) };
            while !input.is_empty() && !stop.is_set() {
                let chunk = input.split_off(..pace.size().min(input.len())).unwrap_or_default();
                pace.step(|| stream.push(chunk, &mut on_frame))?;
            }
            Ok(())
        })?;
        Ok(fed.err().map(|fault| fault.to_string()))
    }
}
