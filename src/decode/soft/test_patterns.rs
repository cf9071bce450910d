//! The searches that try the hard decoder on a fixed family of patterns.

use super::{Stage, patterns::Patterns, word::Word};
use crate::Symbol;

/// The hard decisions as they are.
#[derive(Clone)]
pub(super) struct Decisions<T>(pub(super) Patterns<T>);

impl<T: Symbol> Stage for Decisions<T> {
    fn search(&mut self, word: &mut Word) {
        self.0.start_from(&word.evidence.decisions);
        self.0.push();
        self.0.flush(word);
        word.trust_hard_decoder();
    }
}

/// Forney's generalised minimum distance decoding: erase the weakest symbols, two more each time.
#[derive(Clone)]
pub(super) struct Gmd<T> {
    pub(super) patterns: Patterns<T>,
    /// The most patterns. Where the code has more, they are evenly spaced.
    pub(super) most: usize,
}

impl<T: Symbol> Stage for Gmd<T> {
    fn search(&mut self, word: &mut Word) {
        let checks = word.evidence.distance - 1;
        let (all, weakest) = (checks.div_ceil(2), word.evidence.weakest()[..checks].to_vec());
        let count = all.min(self.most);
        self.patterns.run(word, count, |index, patterns| {
            let erasures = checks - 2 * ((count - 1 - index) * all / count);
            patterns.push();
            let flags = patterns.erasures();
            weakest[..erasures].iter().for_each(|&(_, position)| flags[position as usize] = true);
        });
    }
}

/// Chase's second algorithm on symbols: every choice of decision or runner-up in the weakest few.
#[derive(Clone)]
pub(super) struct Chase<T> {
    pub(super) patterns: Patterns<T>,
    pub(super) symbols: usize,
}

impl<T: Symbol> Stage for Chase<T> {
    fn search(&mut self, word: &mut Word) {
        let weakest = word.evidence.weakest()[..self.symbols].to_vec();
        let flip = |&(_, at): &(f32, u32)| {
            (at as usize, T::truncate(word.evidence.runner_up(at as usize)))
        };
        let flips: Vec<_> = weakest.iter().map(flip).collect();
        self.patterns.run(word, 1 << self.symbols, |choices, patterns| {
            let symbols = patterns.push();
            for (bit, &(position, runner_up)) in flips.iter().enumerate() {
                symbols[position] =
                    if choices >> bit & 1 != 0 { runner_up } else { symbols[position] };
            }
        });
    }
}
