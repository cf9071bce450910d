//! A thread that shows long solves, and ends a run in good order on Ctrl-C.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{path::PathBuf, process, thread};

use anyhow::{Context, Result};
use fecund::Monitor;
use indicatif::ProgressBar;
use signal_hook::consts::signal;

use crate::tell;

/// How often to look for a signal while nothing else happens.
pub const POLL: Duration = Duration::from_millis(50);

/// A solve is shown once it has taken this long.
const LONG: Duration = Duration::from_secs(1);

/// Without a terminal, it gets a line this often.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// How long the run has to end by itself after a signal. It may be waiting for input.
const GRACE: Duration = Duration::from_secs(1);

/// The error of a run that a signal ended.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted(u8);

impl Interrupted {
    /// As shells report it.
    pub fn status(&self) -> u8 {
        128 + self.0
    }
}

/// The last signal that asked the process to end.
#[derive(Clone)]
pub struct Signal(Arc<AtomicUsize>);

impl Signal {
    pub fn catch() -> Result<Self> {
        static CAUGHT: OnceLock<Signal> = OnceLock::new();
        if let Some(caught) = CAUGHT.get() {
            return Ok(caught.clone());
        }
        let last = Arc::new(AtomicUsize::new(0));
        for number in [signal::SIGINT, signal::SIGTERM] {
            signal_hook::flag::register_usize(number, Arc::clone(&last), number as usize)
                .context("cannot catch Ctrl-C")?;
        }
        // A limit on the size of files then fails the write, and does not end the process.
        #[cfg(unix)]
        signal_hook::flag::register(signal::SIGXFSZ, Arc::default())
            .context("cannot catch signals")?;
        Ok(CAUGHT.get_or_init(|| Self(last)).clone())
    }

    pub fn check(&self) -> Result<(), Interrupted> {
        match self.0.load(Ordering::Relaxed) {
            0 => Ok(()),
            number => Err(Interrupted(number as u8)),
        }
    }
}

/// The thread ends when this is dropped.
pub struct Watch {
    pub signal: Signal,
    _alive: Sender<()>,
}

impl Watch {
    /// The `partials` are named if it has to end the process.
    pub fn start(
        monitor: Option<Monitor>,
        progress: ProgressBar,
        partials: Vec<PathBuf>,
    ) -> Result<Self> {
        let (signal, (alive, ended)) = (Signal::catch()?, mpsc::channel());
        let watch = Self { signal: signal.clone(), _alive: alive };
        let waits = move |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        let mut last_line = Instant::now();
        let body = move || {
            while waits(POLL) {
                if let Err(interrupted) = signal.check() {
                    monitor.iter().for_each(Monitor::cancel);
                    if waits(GRACE) {
                        progress.finish_and_clear();
                        partials.iter().for_each(|partial| tell_of_partial(partial));
                        tell(format_args!("error: {interrupted}"));
                        process::exit(interrupted.status().into());
                    }
                } else if let Some(monitor) = &monitor {
                    show(monitor, &progress, &mut last_line);
                }
            }
        };
        thread::Builder::new().spawn(body).context("cannot start a thread")?;
        Ok(watch)
    }
}

pub fn tell_of_partial(partial: &std::path::Path) {
    tell(format_args!("the output so far is in {}", partial.display()));
}

fn show(monitor: &Monitor, progress: &ProgressBar, last_line: &mut Instant) {
    let oldest = monitor.running().into_iter().next().filter(|(time, _)| *time >= LONG);
    let line = oldest.map(|(time, solve)| format!("solving for {} s: {solve}", time.as_secs()));
    match line {
        line if !progress.is_hidden() => {
            progress.set_message(line.map(|line| format!("\n{line}")).unwrap_or_default());
        }
        Some(line) if last_line.elapsed() >= LINE_INTERVAL => {
            tell(line);
            *last_line = Instant::now();
        }
        _ => {}
    }
}
