//! Writing in large pieces, on a thread of its own if there are threads to spare.

use std::{
    fs::File,
    io::{self, Write},
    mem,
    sync::mpsc::{self, Receiver, SyncSender},
    thread::{self, JoinHandle},
};

use anyhow::{Context, Result};

use crate::{array::Array, target::Target};

/// The size at which the buffer is written without waiting for the end of a chunk.
const FULL_BYTES: usize = 1 << 19;

/// The buffers that may wait for the writing thread.
const QUEUE_LENGTH: usize = 8;

pub struct Output {
    pub target: Target,
    array: Option<Array>,
    buffer: Vec<u8>,
    /// An error once a write has failed; nothing more is written then.
    sink: io::Result<Sink>,
}

enum Sink {
    Direct(File),
    Background {
        full: SyncSender<Vec<u8>>,
        empty: Receiver<Vec<u8>>,
        thread: JoinHandle<io::Result<()>>,
    },
    Closed,
}

impl Output {
    /// With the bytes of a symbol for an `array`, it is a NumPy array of such symbols.
    pub fn new(target: Target, array: Option<usize>, in_background: bool) -> Result<Self> {
        let array = array.map(|symbol_size| Array::begin(&target, symbol_size)).transpose();
        let array = array.with_context(|| format!("cannot start an array for {}", target.name))?;
        let file = array.as_ref().map_or(&target.file, |array| &array.file).try_clone();
        let sink = if in_background { file.and_then(Sink::spawn) } else { file.map(Sink::Direct) };
        Ok(Self { target, array, buffer: Vec::new(), sink })
    }

    /// The buffer to append to. A failure to write shows in the next [`Self::flush`].
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        if self.buffer.len() >= FULL_BYTES {
            self.send();
        }
        &mut self.buffer
    }

    /// Sends what there is on its way.
    pub fn flush(&mut self) -> Result<()> {
        self.send();
        if self.sink.is_err() { self.close(None) } else { Ok(()) }
    }

    /// Waits until everything is written. An array gets so many `rows`, or is flat.
    pub fn close(&mut self, rows: Option<u64>) -> Result<()> {
        self.send();
        let sink = mem::replace(&mut self.sink, Ok(Sink::Closed));
        let array = self.array.take();
        sink.and_then(Sink::close)
            .and_then(|()| array.map_or(Ok(()), |array| array.finish(&mut self.target, rows)))
            .with_context(|| format!("cannot write to {}", self.target.name))
    }

    fn send(&mut self) {
        match &mut self.sink {
            _ if self.buffer.is_empty() => {}
            Ok(Sink::Direct(file)) => {
                if let Err(error) = file.write_all(&self.buffer) {
                    self.sink = Err(error);
                }
            }
            Ok(Sink::Background { full, empty, .. }) => {
                let spare = empty.try_recv().unwrap_or_default();
                if full.send(mem::replace(&mut self.buffer, spare)).is_err() {
                    let stopped = mem::replace(&mut self.sink, Ok(Sink::Closed));
                    self.sink = stopped.and_then(Sink::close).map(|()| Sink::Closed);
                }
            }
            Ok(Sink::Closed) | Err(_) => {}
        }
        self.buffer.clear();
    }
}

impl Sink {
    fn spawn(mut file: File) -> io::Result<Self> {
        let (full, queue) = mpsc::sync_channel::<Vec<u8>>(QUEUE_LENGTH);
        let (written, empty) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || {
            for buffer in queue {
                file.write_all(&buffer)?;
                written.send(buffer).ok();
            }
            Ok(())
        })?;
        Ok(Self::Background { full, empty, thread })
    }

    fn close(self) -> io::Result<()> {
        let Self::Background { full, thread, .. } = self else { return Ok(()) };
        drop(full);
        thread.join().unwrap_or_else(|_| Err(io::Error::other("the writing thread stopped")))
    }
}
