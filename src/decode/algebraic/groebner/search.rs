//! Finds every polynomial within a radius: by algebra, or else by splitting at a position.

use std::collections::BTreeSet;

use super::{locator::LocatorSystem, narrowing::Narrowing};
use super::{piece::Piece, request::Request, space::Space};
use crate::Symbol;
use crate::algebra::{Lease, Metered, Monomials, Workbench};
use crate::code::{Costs, Problem};
use crate::decode::{algebraic::received::Received, monitor::Record};
use crate::split_mix::mixed;

/// Guessing ends when it would have missed the errors of a word with no more than this chance.
const MISS_CHANCE: f64 = 1e-3;

/// What a piece costs in bookkeeping, for each of its positions.
const POSITION_WORK: usize = 2000;

/// A codeword is copied about so often on its way to the caller.
const COPIES: f64 = 6.0;

/// After so much work, the pieces that are done show what the rest will cost.
const TELLING_WORK: f64 = 3e10;

pub(super) struct Search<'a, T> {
    bench: Workbench<'a, T>,
    request: &'a Request,
    record: &'a Record,
    costs: &'a mut Costs,
    /// Bytes in a codeword.
    word_bytes: f64,
    pub(super) found: BTreeSet<Vec<T>>,
    leases: Vec<Lease>,
}

impl<'a, T: Symbol> Search<'a, T> {
    pub(super) fn new(
        bench: Workbench<'a, T>,
        request: &'a Request,
        record: &'a Record,
        costs: &'a mut Costs,
        length: usize,
    ) -> Self {
        let (word_bytes, found) = ((length * size_of::<T>()) as f64, BTreeSet::new());
        Self { bench, request, record, costs, word_bytes, found, leases: Vec::new() }
    }

    /// Returns whether the list is complete.
    pub(super) fn list(&mut self, whole: Piece<T>) -> Metered<bool> {
        let expected = self.costs.by_chance(whole.problem());
        self.bench.meter.foresee(0.0, expected * self.entry_bytes())?;
        let (arithmetic, mut worth_solving) = (self.bench.arithmetic, self.request.worth_solving);
        let (total, started) = (self.costs.best(whole.problem()), self.bench.meter.work());
        let mut pieces = vec![whole];
        while let Some(mut piece) = pieces.pop() {
            let spent = self.bench.meter.work() - started;
            if spent > TELLING_WORK {
                let left: f64 = pieces.iter().map(|piece| self.costs.best(piece.problem())).sum();
                let done = total - left - self.costs.best(piece.problem());
                if done > 0.0 && total < f64::MAX {
                    self.bench.meter.foresee(0.5 * spent * left / done, 0.0)?;
                }
            }
            let problem @ Problem { n, k, t } = piece.problem();
            self.bench.meter.spend((n + 32) * POSITION_WORK)?;
            if k == 0 {
                self.offer(&piece, &[])?;
            } else if t >= n {
                let count = (arithmetic.field.size() as f64).powi(k as i32);
                self.bench.meter.foresee(0.0, count * self.entry_bytes())?;
                let constants = (0..arithmetic.field.size()).map(|constant| constant as u32);
                pieces.extend(constants.map(|value| piece.with_constant(arithmetic, value)));
            } else if k == 1 {
                let mut values = piece.values.clone();
                values.sort_unstable();
                let mut frequent = values.chunk_by(T::eq).filter(|run| run.len() >= n - t);
                frequent.try_for_each(|run| self.offer(&piece, &run[..1]))?;
            } else if !self.solve(&piece, problem, std::mem::take(&mut worth_solving))? {
                if self.request.is_fixed() && problem.has_equations() {
                    return Ok(false);
                }
                let mut wrong = (t > 0).then(|| piece.clone());
                wrong.iter_mut().for_each(|wrong| wrong.puncture(n - 1));
                piece.shorten(arithmetic);
                pieces.extend([Some(piece), wrong].into_iter().flatten());
            }
        }
        Ok(true)
    }

    /// Takes random positions to be wrong, until that gives a codeword.
    pub(super) fn guess(&mut self, whole: &Piece<T>, count: usize) -> Metered<()> {
        let Problem { n, t, .. } = whole.problem();
        let count = count.min(n);
        let chance: f64 = (0..count).map(|i| (t.min(n) - i) as f64 / (n - i) as f64).product();
        let tries = (MISS_CHANCE.ln() / (-chance).ln_1p()).ceil().max(1.0) as u64;
        let mut draws = (1..).map(mixed);
        for _ in 0..tries {
            self.record.edit().guesses += 1;
            let mut piece = whole.clone();
            for (left, draw) in (n - count + 1..=n).rev().zip(&mut draws) {
                piece.puncture((draw % left as u64) as usize);
            }
            self.list(piece)?;
            if !self.found.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether algebra was worth trying, and found all of a piece's polynomials.
    fn solve(&mut self, piece: &Piece<T>, problem: Problem, worth_solving: f64) -> Metered<bool> {
        let ([solving, splitting], is_fixed) = (self.costs.of(problem), self.request.is_fixed());
        if !problem.has_equations() || !is_fixed && solving > splitting.max(worth_solving) {
            return Ok(false);
        }
        let allowance = if is_fixed { f64::INFINITY } else { 4.0 * (solving + splitting) };
        self.by_algebra(piece, self.bench.meter.work() + allowance)
    }

    fn by_algebra(&mut self, piece: &Piece<T>, patience: f64) -> Metered<bool> {
        let (Self { bench, request, record, .. }, problem) = (&*self, piece.problem());
        let (bench, request, record) = (*bench, *request, *record);
        let received = &Received::new(bench, &piece.points, &piece.values)?;
        let whole = Space::whole(bench, received, problem)?;
        let linear = LocatorSystem::new(bench, received, &whole, problem)
            .equations(&mut Monomials::new(problem.t), &problem.linear())?;
        let mut spaces: Vec<_> = whole.restricted(bench, linear)?.into_iter().collect();
        drop(whole);
        let narrowing = Narrowing { bench, request, record, received, problem, patience };
        while let Some(mut space) = spaces.pop() {
            let Some(power) = space.focus(bench.arithmetic) else {
                self.offer(piece, &space.known)?;
                continue;
            };
            let Some(smaller) = narrowing.narrow(&space, power)? else { return Ok(false) };
            spaces.extend(smaller);
        }
        Ok(true)
    }

    fn entry_bytes(&self) -> f64 {
        COPIES * (self.word_bytes + 48.0)
    }

    fn offer(&mut self, piece: &Piece<T>, polynomial: &[T]) -> Metered<()> {
        if piece.lift(self.bench.arithmetic, polynomial).is_some_and(|p| self.found.insert(p)) {
            self.leases.push(self.bench.meter.lease(self.entry_bytes())?);
        }
        Ok(())
    }
}
