//! `list:radius=T` on a Reed-Solomon code: interpolation or a Gröbner basis, whichever is cheaper
//! for the word's erasures.

use std::collections::HashMap;

use super::budget::{Budget, GENEROUS};
use super::groebner::{self, ADVANTAGE, Groebner};
use super::guruswami_sudan::{self, GuruswamiSudan};
use super::{Strategy, Word, engine};
use crate::code::{Costs, Problem, Spread};
use crate::decode::{Engine, Monitor};
use crate::{Backend, Code, Symbol, error::Result, radius, spec::Spec};

/// The multiply-adds that interpolation does in a second, at least.
const INTERPOLATION_RATE: f64 = 1e10;

pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let has_budget = spec.has("budget");
    let request = groebner::Request::of_list(code, spec)?;
    spec.finish()?;
    let (limits, t) = (request.limits, request.radius);
    let work =
        if has_budget { limits.work } else { GENEROUS.min(limits.seconds * INTERPOLATION_RATE) };
    let budget = Budget::new(code, work, limits.bytes);
    let interpolation = guruswami_sudan::Request::of_radius(t, budget);
    let mut choice = Choice::<T> {
        interpolation: guruswami_sudan::strategy(code, backend, interpolation),
        groebner: Groebner::new(code, backend, request),
        budget,
        usual: Problem { n: code.length(), k: code.dimension(), t },
        solves: HashMap::new(),
    };
    let affordable = if has_budget { work } else { Costs::AFFORDABLE };
    if t <= radius::johnson(code) && choice.groebner.costs.best(choice.usual) > affordable {
        interpolation.check_radius(code, t)?;
    }
    Ok(engine(code, backend, choice))
}

#[derive(Clone)]
struct Choice<T> {
    interpolation: GuruswamiSudan<T>,
    groebner: Groebner<T>,
    budget: Budget,
    usual: Problem,
    /// Whether a word with so many symbols that are not erased goes to `groebner`.
    solves: HashMap<usize, bool>,
}

impl<T: Symbol> Choice<T> {
    fn solves(&mut self, n: usize) -> bool {
        let (Problem { k, t, .. }, budget, costs) =
            (self.usual, self.budget, &mut self.groebner.costs);
        let mut interpolates = |n: usize| {
            let plan = Spread::single(n, k).cheapest(t, Spread::MAX_MULTIPLICITY);
            let plan = plan.filter(|plan| budget.allows(plan.cost(), plan.memory()));
            let solving = costs.best(Problem { n, k, t });
            match plan {
                _ if 2 * t + k <= n => Some(true),
                Some(plan) => Some(plan.cost() <= ADVANTAGE * solving),
                None => (solving <= budget.work).then_some(false),
            }
        };
        // Where erasures put the radius out of reach of both, a modest list is better than none.
        let usual = self.usual.n;
        let decide =
            || !interpolates(n).unwrap_or_else(|| n < usual && interpolates(usual).is_some());
        *self.solves.entry(n).or_insert_with(decide)
    }
}

impl<T: Symbol> Strategy<T> for Choice<T> {
    fn search(&mut self, mut words: &mut [Word<T>], wants_list: bool) {
        while let Some(first) = words.first() {
            let solves = self.solves(first.tally.votes);
            let count =
                words.iter().take_while(|word| self.solves(word.tally.votes) == solves).count();
            let (alike, rest) = words.split_at_mut(count);
            match solves {
                true => self.groebner.search(alike, wants_list),
                false => self.interpolation.search(alike, wants_list),
            }
            words = rest;
        }
    }

    fn monitor(&self) -> Option<&Monitor> {
        self.groebner.monitor()
    }

    fn report_to(&mut self, monitor: Monitor) {
        self.groebner.report_to(monitor);
    }
}
