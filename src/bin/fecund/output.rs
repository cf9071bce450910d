//! Writing in large pieces, on a thread of its own if there are threads to spare.

use std::{
    fs::File,
    io::{self, IsTerminal, Write},
    mem,
    sync::mpsc::{self, Receiver, SyncSender},
    thread::{self, JoinHandle},
};

use anyhow::{Context, Result};

use crate::files::Opened;

/// The size at which the buffer is written without waiting for the end of a chunk.
const FULL_BYTES: usize = 1 << 19;

/// The buffers that may wait for the writing thread.
const QUEUE_LENGTH: usize = 8;

pub struct Output {
    name: String,
    pub is_terminal: bool,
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
    pub fn new(Opened { file, name, .. }: Opened, in_background: bool) -> Self {
        let is_terminal = file.is_terminal();
        let sink = if in_background { Sink::spawn(file) } else { Ok(Sink::Direct(file)) };
        Self { name, is_terminal, buffer: Vec::new(), sink }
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
        if self.sink.is_err() { self.close() } else { Ok(()) }
    }

    /// Waits until everything is written.
    pub fn close(&mut self) -> Result<()> {
        self.send();
        let sink = mem::replace(&mut self.sink, Ok(Sink::Closed));
        sink.and_then(Sink::close).with_context(|| format!("cannot write to {}", self.name))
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
