//! The Gröbner decoder of Bardet, Mora and Tillich: every codeword within any radius, at a cost
//! that grows by 10 to 100 times with each error past the Johnson radius.
//!
//! The unknown is the error locator, taken to have the full degree t. Linear equations cut out a
//! `space` of them. The `bilinear` or the `locator` system narrows that, until N/Λ is the same on
//! all of it. Every equation holds for every codeword within the radius, so none is lost, and each
//! candidate is checked against the word. `docs/papers.md` has the departures from the paper.

mod bilinear;
mod locator;
mod narrowing;
mod piece;
mod request;
mod search;
mod space;

use std::collections::HashMap;

pub(super) use self::request::Request;
use self::{piece::Piece, search::Search};
use super::{Strategy, Word, engine, factoriser::Factoriser, gmd::Gmd};
use crate::algebra::{Meter, Workbench};
use crate::code::{Costs, Plan, Problem, Spread};
use crate::decode::{Engine, Monitor, Solve, monitor::Record};
use crate::{Backend, Code, Symbol, error::Result, spec::Spec};

/// Each cheaper stage costs at most this share of the next.
const STAGE_SHARE: f64 = 0.1;

/// No stage that was not asked for costs more: about a second.
const MOST_STAGE_WORK: f64 = 3e10;

/// The estimates of Gröbner decoding are rough, so it must beat interpolation by this much.
pub(super) const ADVANTAGE: f64 = 2.0;

pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    Ok(engine(code, backend, Groebner::<T>::new(code, backend, Request::take(code, spec)?)))
}

/// A way to list every codeword within a radius.
#[derive(Clone, Copy)]
enum Stage {
    Interpolate(Plan),
    Solve(usize),
}

#[derive(Clone)]
pub(super) struct Groebner<T> {
    request: Request,
    monitor: Monitor,
    pub(super) costs: Costs,
    gmd: Gmd<T>,
    factoriser: Factoriser<T>,
    /// The cheaper stages, cheapest first, for each number of symbols that are not erased.
    ladders: HashMap<usize, Vec<Stage>>,
}

impl<T: Symbol> Groebner<T> {
    pub(super) fn new(code: &Code, backend: Backend, request: Request) -> Self {
        Self {
            request,
            monitor: Monitor::new(),
            costs: Costs::new(code.field_size()),
            gmd: Gmd::new(code, backend),
            factoriser: Factoriser::new(code, backend),
            ladders: HashMap::new(),
        }
    }

    /// A smaller radius that holds any codeword holds the nearest, for a fraction of the cost.
    fn ladder(&mut self, n: usize) -> Vec<Stage> {
        let (k, radius) = (self.factoriser.form.k, self.request.radius.min(n));
        let (costs, request, spread) = (&mut self.costs, &self.request, Spread::single(n, k));
        let build = || {
            let full = costs.best(Problem { n, k, t: radius }).min(request.limits.work);
            let mut most = (full * STAGE_SHARE).min(MOST_STAGE_WORK);
            let plans: Vec<_> = spread.steps(most).collect();
            let mut stages = Vec::new();
            for t in (n.saturating_sub(k) / 2 + 1..=radius).rev() {
                let plan = plans.iter().find(|plan| plan.radius >= t);
                let plan = plan.and_then(|plan| spread.plan(plan.multiplicity, t));
                let plan = plan.filter(|plan| plan.memory() * 4.0 <= request.limits.bytes);
                let mut options = vec![];
                options.extend(plan.map(|plan| (plan.cost(), Stage::Interpolate(plan))));
                if t < radius && request.system.is_none() && !request.is_fixed() {
                    options.push((ADVANTAGE * costs.best(Problem { n, k, t }), Stage::Solve(t)));
                }
                let cheapest = options.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((cost, stage)) = cheapest.filter(|&(cost, _)| cost <= most) {
                    stages.insert(0, stage);
                    most = cost * STAGE_SHARE;
                }
            }
            stages
        };
        self.ladders.entry(n).or_insert_with(build).clone()
    }

    fn decode(&mut self, word: &mut Word<T>, wants_list: bool) {
        let (radius, n, k) = (self.request.radius, word.tally.votes, self.factoriser.form.k);
        let meter = Meter::new(self.request.limits, self.monitor.cancelled.clone());
        let record = self.monitor.begin();
        // Within half the distance, the hard decoder has been complete.
        let mut proven = n.checked_sub(k).map(|checks| checks / 2);
        if !wants_list && self.climb(word, &meter, &record, &mut proven) {
            word.is_complete = false;
            return;
        }
        word.is_complete = self.solve(word, radius, self.request.guess, &meter, &record);
        let solve = self.monitor.end(record);
        if solve.stop.is_some() {
            if wants_list {
                self.climb(word, &meter, &self.monitor.begin(), &mut proven);
            }
            // A codeword beyond what is proven may have a nearer rival that was not reached.
            let rival = word.ranking.nearest().map(|nearest| nearest.rival.saturating_sub(1));
            word.ranking.keep_within(radius);
            word.radius = proven.max(rival).unwrap_or(0).min(radius);
        }
        word.solve = Some(Box::new(solve));
    }

    /// Runs the cheaper stages, and returns whether they found the nearest codeword.
    fn climb(
        &mut self,
        word: &mut Word<T>,
        meter: &Meter,
        record: &Record,
        proven: &mut Option<usize>,
    ) -> bool {
        let mut claims = Vec::new();
        for stage in self.ladder(word.tally.votes) {
            let radius = match stage {
                Stage::Interpolate(plan) => {
                    word.tally.claims(&mut claims, |votes| votes * plan.multiplicity);
                    self.factoriser.solve(&claims, plan.bounds, |block| word.offer(block));
                    plan.radius
                }
                Stage::Solve(radius) if self.solve(word, radius, 0, meter, record) => radius,
                Stage::Solve(_) => continue,
            };
            *proven = Some(radius);
            let is_near = word.ranking.nearest().is_some_and(|nearest| nearest.distance <= radius);
            if is_near || radius == self.request.radius {
                return true;
            }
        }
        false
    }

    /// Returns whether it found every codeword within `radius`.
    fn solve(
        &mut self,
        word: &mut Word<T>,
        radius: usize,
        guess: usize,
        meter: &Meter,
        record: &Record,
    ) -> bool {
        *record.edit() = Solve { radius, ..Solve::default() };
        let (form, request) = (&self.factoriser.form, &self.request);
        let ((points, values), arithmetic) = (word.known(form), &form.arithmetic);
        let (whole, bench) =
            (Piece::new(points, values, form.k, radius), Workbench { arithmetic, meter });
        let mut search = Search::new(bench, request, record, &mut self.costs, form.points.len());
        let ended = match guess {
            0 => search.list(whole),
            count => search.guess(&whole, count).map(|()| false),
        };
        record.edit().stop = match ended {
            Ok(true) => None,
            Ok(false) if guess > 0 && !search.found.is_empty() => None,
            Ok(false) if guess > 0 => Some("no guess gave a codeword".into()),
            Ok(false) => Some(match request.degree {
                Some(degree) => format!("degree={degree} does not decide it"),
                None => "these equations do not decide it".into(),
            }),
            Err(stop) => Some(request.explain(stop)),
        };
        word.offer_all(form, search.found);
        ended == Ok(true)
    }
}

impl<T: Symbol> Strategy<T> for Groebner<T> {
    fn search(&mut self, words: &mut [Word<T>], wants_list: bool) {
        let (radius, k) = (self.request.radius, self.factoriser.form.k);
        words.iter_mut().for_each(|word| (word.radius, word.is_complete) = (radius, true));
        self.gmd.search(words, wants_list);
        for word in words {
            if 2 * radius + k > word.tally.votes && !word.is_settled(wants_list) {
                self.decode(word, wants_list);
            }
            word.ranking.keep_within(radius);
        }
    }

    fn monitor(&self) -> Option<&Monitor> {
        Some(&self.monitor)
    }

    fn report_to(&mut self, monitor: Monitor) {
        self.monitor = monitor;
    }
}
