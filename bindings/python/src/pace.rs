//! Cutting work into steps that are short enough to stop between.

use std::time::{Duration, Instant};

/// A step grows while it takes less than this, and shrinks when it takes four times as long.
const QUICK: Duration = Duration::from_millis(50);

pub struct Pace {
    size: usize,
    least: usize,
    most: usize,
}

impl Pace {
    pub fn new(least: usize, most: usize) -> Self {
        Self { size: least, least, most }
    }

    /// How much the next step should take on.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn step<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        match began.elapsed() {
            time if time < QUICK => self.size = (self.size * 2).min(self.most),
            time if time > 4 * QUICK => self.size = (self.size / 2).max(self.least),
            _ => {}
        }
        result
    }
}
