//! Decoders that gather candidate codewords and keep the nearest.
//!
//! A word is first a `tally` of votes for symbols, from one copy or several. A `Strategy` fills a
//! `ranking` from it, by `gmd` on the hard decoder and by interpolation in the `factoriser`.
//! `power` and `groebner` solve key equations instead, and `choice` picks between the two ways.
//! Codes in several variables have `lift` and `splitting`.

mod acceptance;
pub(super) mod budget;
pub(super) mod choice;
pub(super) mod factoriser;
mod gmd;
pub(super) mod groebner;
pub(super) mod guruswami_sudan;
pub(super) mod lift;
pub(super) mod power;
mod ranking;
mod received;
pub(super) mod repeated;
pub(super) mod splitting;
mod tally;

use bytemuck::{cast_slice, cast_slice_mut};

use self::{ranking::Ranking, tally::Tally};
use super::{Engine, Monitor, Outcome, Solve, list::Found, replace, runs};
use crate::{Backend, Code, Symbol, code::Evaluation, symbol::Staging};

/// What is known about one received word.
#[derive(Clone)]
struct Word<T> {
    tally: Tally<T>,
    ranking: Ranking<T>,
    /// The most errors that a decoded word may have.
    radius: usize,
    is_complete: bool,
    solve: Option<Box<Solve>>,
}

impl<T: Symbol> Word<T> {
    /// Ranks a codeword of one copy.
    fn offer(&mut self, block: &[T]) {
        self.ranking.add(block, &mut self.tally);
    }

    /// The points and values of the positions that are not erased, in a word of one copy.
    fn known(&self, form: &Evaluation<T>) -> (Vec<T>, Vec<T>) {
        let symbols = self.tally.copy(0).enumerate().filter(|(_, (_, is_erased))| !is_erased);
        symbols.map(|(at, (symbol, _))| (form.points[at], form.value(at, symbol))).unzip()
    }

    /// Ranks the codewords of some polynomials.
    fn offer_all(&mut self, form: &Evaluation<T>, polynomials: impl IntoIterator<Item = Vec<T>>) {
        let blocks = polynomials.into_iter().map(|polynomial| {
            let mut block = vec![T::default(); form.points.len()];
            form.encode(&polynomial, &mut block);
            block
        });
        self.ranking.add_all(blocks, &mut self.tally);
    }

    /// Whether further candidates cannot change the result.
    fn is_settled(&self, wants_list: bool) -> bool {
        let nearest = self.ranking.nearest();
        nearest
            .is_some_and(|best| best.rival > if wants_list { self.radius } else { best.distance })
    }
}

trait Strategy<T>: Clone + Send + Sync + 'static {
    /// Fills the rankings. Unless it `wants_list`, only the nearest candidates matter.
    fn search(&mut self, words: &mut [Word<T>], wants_list: bool);

    /// Whether a word may be replaced by its one nearest candidate, which is within its radius.
    fn accepts(&self, _word: &Word<T>, _distance: usize) -> bool {
        true
    }

    fn monitor(&self) -> Option<&Monitor> {
        None
    }

    fn report_to(&mut self, _monitor: Monitor) {}
}

/// Runs a strategy on groups of words, and writes out what it finds.
#[derive(Clone)]
struct Nearest<T, S> {
    strategy: S,
    length: usize,
    /// It grows to a group when a batch first comes.
    words: Vec<Word<T>>,
}

fn engine<T: Symbol>(code: &Code, backend: Backend, strategy: impl Strategy<T>) -> Box<dyn Engine> {
    let (tally, ranking) = (Tally::new(code, backend), Ranking::default());
    let words = vec![Word { tally, ranking, radius: 0, is_complete: false, solve: None }];
    Box::new(Nearest { strategy, length: code.length(), words })
}

impl<T: Symbol, S: Strategy<T>> Nearest<T, S> {
    fn run(
        &mut self,
        received: &mut [T],
        erased: Option<&[bool]>,
        outcomes: &mut [Outcome],
        mut lists: Option<&mut Vec<Found>>,
    ) {
        let length = self.length;
        let group = Staging::capacity(length);
        for (received, erased, outcomes) in runs(received, erased, outcomes, (length, 1), group) {
            if self.words.len() < outcomes.len() {
                self.words.resize(outcomes.len(), self.words[0].clone());
            }
            let words = &mut self.words[..outcomes.len()];
            for (index, (word, symbols)) in
                words.iter_mut().zip(received.chunks(length)).enumerate()
            {
                word.tally.count(symbols, erased.map(|erased| &erased[index * length..][..length]));
                word.ranking.clear();
                (word.radius, word.is_complete, word.solve) = (usize::MAX, false, None);
            }
            self.strategy.search(words, lists.is_some());
            for ((word, symbols), outcome) in
                words.iter().zip(received.chunks_mut(length)).zip(outcomes)
            {
                let winner = word.ranking.winner().filter(|&(_, distance)| {
                    distance <= word.radius && self.strategy.accepts(word, distance)
                });
                let is_undecided = word.solve.as_ref().is_some_and(|solve| solve.stop.is_some())
                    && word.ranking.nearest().is_none_or(|nearest| nearest.distance > word.radius);
                let failure = if is_undecided { Outcome::UNDECIDED } else { Outcome::FAILED };
                *outcome = winner.map_or(failure, |(block, _)| replace(symbols, block));
                if let Some(lists) = &mut lists {
                    lists.push(listed(word, length));
                }
            }
        }
    }
}

fn listed<T: Symbol>(word: &Word<T>, length: usize) -> Found {
    let mut codewords = Vec::new();
    for block in word.ranking.blocks() {
        (0..length / block.len()).for_each(|_| codewords.extend_from_slice(cast_slice(block)));
    }
    Found { codewords, is_complete: word.is_complete, solve: word.solve.clone() }
}

impl<T: Symbol, S: Strategy<T>> Engine for Nearest<T, S> {
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]) {
        self.run(cast_slice_mut(words), erased, outcomes, None);
    }

    fn list(
        &mut self,
        words: &mut [u8],
        erased: Option<&[bool]>,
        outcomes: &mut [Outcome],
    ) -> Vec<Found> {
        let mut lists = Vec::with_capacity(outcomes.len());
        self.run(cast_slice_mut(words), erased, outcomes, Some(&mut lists));
        lists
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn monitor(&self) -> Option<&Monitor> {
        self.strategy.monitor()
    }

    fn report_to(&mut self, monitor: Monitor) {
        self.strategy.report_to(monitor);
    }
}
