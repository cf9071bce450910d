//! Guruswami and Sudan's list decoder: every codeword up to the Johnson radius.
//!
//! The hard decoder goes first, and settles a word if no other codeword can matter. Otherwise one
//! interpolation follows, with the least multiplicity s that reaches the radius on this word. It
//! costs O(s⁵·(n − k)²) multiply-adds. On a repeated code each vote has the multiplicity s.

mod request;

pub(super) use self::request::Request;
use super::factoriser::{Claim, Factoriser};
use super::{Strategy, Word, engine, gmd::Gmd};
use crate::algebra::{BatchInterpolator, Point, batch_interpolator};
use crate::code::{Plan, Spread};
use crate::decode::Engine;
use crate::{Backend, Code, Symbol, error::Result, spec::Spec};

pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let request = Request::take(code, spec)?;
    Ok(engine(code, backend, strategy::<T>(code, backend, request)))
}

pub(super) fn strategy<T: Symbol>(
    code: &Code,
    backend: Backend,
    request: Request,
) -> GuruswamiSudan<T> {
    let (spread, factoriser) = (Spread::unanimous(code), Factoriser::<T>::new(code, backend));
    let aim = request.aim(spread, Some(code.distance() - 1));
    let batch = aim.plans.last().filter(|_| code.copies() == 1).and_then(|plan| {
        let points = factoriser.form.points.iter();
        let points = points.map(|&x| Point { x, y: x, multiplicity: plan.multiplicity });
        let batch =
            batch_interpolator(code.field(), backend, &points.collect::<Vec<_>>(), plan.bounds)?;
        Some((request.form.fewest_in_batch(batch.lanes(), code, plan)?, batch))
    });
    let (gmd, claims, values) = (Gmd::new(code, backend), Vec::new(), Vec::new());
    GuruswamiSudan { request, usual: (spread, aim), gmd, factoriser, claims, batch, values }
}

/// What to do for one word.
#[derive(Clone)]
struct Aim {
    radius: usize,
    /// Whether that is the radius that was asked for.
    is_complete: bool,
    /// Interpolations of rising reach. There are none if the hard decoder covers the radius.
    plans: Vec<Plan>,
}

#[derive(Clone)]
pub(super) struct GuruswamiSudan<T> {
    request: Request,
    /// The aim for a word with no erasures, whose copies agree.
    usual: (Spread, Aim),
    gmd: Gmd<T>,
    factoriser: Factoriser<T>,
    claims: Vec<Claim<T>>,
    /// The fewest words for which the batched form pays, and that form.
    batch: Option<(usize, BatchInterpolator<T>)>,
    values: Vec<T>,
}

impl<T: Symbol> GuruswamiSudan<T> {
    fn is_open(&self, word: &Word<T>, wants_list: bool) -> bool {
        self.request.keeps_all_roots || !word.is_settled(wants_list)
    }

    fn interpolate(&mut self, word: &mut Word<T>, plans: &[Plan], wants_list: bool) {
        // A smaller radius that holds any codeword holds the nearest, for a fraction of the cost.
        let skipped = if wants_list { plans.len().saturating_sub(1) } else { 0 };
        for plan in &plans[skipped..] {
            word.tally.claims(&mut self.claims, |votes| votes * plan.multiplicity);
            self.factoriser.solve(&self.claims, plan.bounds, |block| word.offer(block));
            if word.ranking.nearest().is_some_and(|nearest| nearest.distance <= plan.radius) {
                break;
            }
        }
    }

    /// Interpolates for the words with the usual aim, a lane each where that pays.
    fn interpolate_usual(&mut self, mut words: &mut [&mut Word<T>], wants_list: bool) {
        let may_stop_early = !wants_list && self.usual.1.plans.len() > 1;
        while let Some((_, batch)) =
            self.batch.as_mut().filter(|(fewest, _)| words.len() >= *fewest && !may_stop_early)
        {
            let (group, rest) = words.split_at_mut(batch.lanes().min(words.len()));
            self.values.clear();
            for word in &*group {
                let start = self.values.len();
                self.values.extend(word.tally.leaders());
                self.factoriser.form.to_values(&mut self.values[start..]);
            }
            batch.interpolate(&self.values);
            for (index, word) in group.iter_mut().enumerate() {
                self.factoriser.factor(batch.result(index), |block| word.offer(block));
            }
            words = rest;
        }
        let plans = std::mem::take(&mut self.usual.1.plans);
        words.iter_mut().for_each(|word| self.interpolate(word, &plans, wants_list));
        self.usual.1.plans = plans;
    }
}

impl<T: Symbol> Strategy<T> for GuruswamiSudan<T> {
    fn search(&mut self, words: &mut [Word<T>], wants_list: bool) {
        let mut unusual = Vec::new();
        for word in words.iter_mut() {
            let (tally, spread) = (&word.tally, word.tally.spread());
            let aim = (spread != self.usual.0).then(|| {
                let checks = tally.copies * tally.block_distance() - 1;
                self.request.aim(spread, checks.checked_sub(tally.erasures()))
            });
            let Aim { radius, is_complete, .. } = *aim.as_ref().unwrap_or(&self.usual.1);
            (word.radius, word.is_complete) = (radius, is_complete);
            unusual.push(aim);
        }
        self.gmd.search(words, wants_list);
        let mut usual = Vec::new();
        for (word, aim) in words.iter_mut().zip(unusual) {
            match aim {
                _ if !self.is_open(word, wants_list) => {}
                Some(aim) => self.interpolate(word, &aim.plans, wants_list),
                None => usual.push(word),
            }
        }
        self.interpolate_usual(&mut usual, wants_list);
        if !self.request.keeps_all_roots {
            words.iter_mut().for_each(|word| word.ranking.keep_within(word.radius));
        }
    }
}
