//! The keys of `gs` and `list`, and what they mean for each word.

use super::Aim;
use crate::algebra::Bounds;
use crate::code::{Plan, Spread};
use crate::decode::algebraic::budget::{Budget, GENEROUS, MODEST};
use crate::error::{Result, refuse};
use crate::{Code, radius, spec::Spec};

/// Which form of the interpolation serves a batch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Auto,
    Single,
    Batch,
}

#[derive(Clone, Copy)]
pub(in crate::decode::algebraic) struct Request {
    /// Without one, a word gets as far as `multiplicity` reaches on it.
    radius: Option<usize>,
    /// The largest to use. Zero leaves only the hard decoder.
    multiplicity: u32,
    budget: Budget,
    pub(super) form: Form,
    /// Whether the list has every root of the least Q, even one beyond the radius.
    pub(super) keeps_all_roots: bool,
}

impl Request {
    /// For a radius that need not be within reach.
    pub(in crate::decode::algebraic) fn of_radius(radius: usize, budget: Budget) -> Self {
        let (radius, multiplicity) = (Some(radius), Spread::MAX_MULTIPLICITY);
        Self { radius, multiplicity, budget, form: Form::Auto, keeps_all_roots: false }
    }

    pub(super) fn take(code: &Code, spec: &mut Spec<'_>) -> Result<Self> {
        let radius = spec.number("radius")?.map(|radius| radius as usize);
        let budget = Budget::take(spec, code, GENEROUS)?;
        let mut request =
            Self { radius, multiplicity: 0, budget, form: Form::Auto, keeps_all_roots: false };
        let mut multiplicity = None;
        if spec.name() == "gs" {
            multiplicity = spec.number("multiplicity")?;
            let forms = [("auto", Form::Auto), ("single", Form::Single), ("batch", Form::Batch)];
            request.form = spec.choice("form", &forms)?.unwrap_or(Form::Auto);
            let roots = spec.choice("roots", &[("near", false), ("all", true)])?;
            request.keeps_all_roots = roots == Some(true);
        }
        spec.finish()?;
        if request.keeps_all_roots && (multiplicity.is_none() || radius.is_some()) {
            refuse!(Parameter, "roots=all needs a multiplicity and no radius");
        }
        request.multiplicity = match (multiplicity, radius) {
            (Some(multiplicity), _) => request.checked_multiplicity(code, multiplicity)?,
            (None, Some(radius)) => {
                request.check_radius(code, radius).map(|()| Spread::MAX_MULTIPLICITY)?
            }
            (None, None) => {
                let plan = request.farthest(Spread::unanimous(code), MODEST);
                plan.filter(|plan| plan.radius > radius::half_distance(code))
                    .map_or(0, |plan| plan.multiplicity)
            }
        };
        Ok(request)
    }

    fn allows(&self, plan: &Plan) -> bool {
        self.budget.allows(plan.cost(), plan.memory())
    }

    /// The plan that reaches furthest within the budget and within `cost`.
    fn farthest(&self, spread: Spread, cost: f64) -> Option<Plan> {
        spread.steps(cost.min(self.budget.work)).take_while(|plan| self.allows(plan)).last()
    }

    /// What would work, for an error message.
    fn advice(&self, code: &Code) -> String {
        let (half, plan) =
            (radius::half_distance(code), self.farthest(Spread::unanimous(code), f64::INFINITY));
        match plan.filter(|plan| plan.radius > half) {
            Some(Plan { radius, multiplicity, .. }) => {
                format!("radius={radius} would work, with multiplicity={multiplicity}")
            }
            None => format!("radius={half} would work, which `hard` reaches too"),
        }
    }

    pub(in crate::decode::algebraic) fn check_radius(
        &self,
        code: &Code,
        radius: usize,
    ) -> Result<()> {
        if radius <= radius::half_distance(code) {
            return Ok(());
        }
        let (johnson, most) = (radius::johnson(code), Spread::MAX_MULTIPLICITY);
        let fault = match Spread::unanimous(code).cheapest(radius, most) {
            Some(plan) if self.allows(&plan) => return Ok(()),
            Some(plan) => {
                let objection = self.budget.objection(plan.cost(), plan.memory());
                format!("needs multiplicity {}: {objection}", plan.multiplicity)
            }
            None if radius > johnson && code.is_reed_solomon() && code.copies() == 1 => {
                format!("is past this code's Johnson radius of {johnson}, which `list` can pass")
            }
            None if radius > johnson => format!("is past this code's Johnson radius of {johnson}"),
            None => format!("needs a multiplicity above {most}"),
        };
        refuse!(Parameter, "radius={radius} {fault}; {}", self.advice(code))
    }

    fn checked_multiplicity(&self, code: &Code, given: u64) -> Result<u32> {
        let (spread, most) = (Spread::unanimous(code), Spread::MAX_MULTIPLICITY);
        let Some(multiplicity) = u32::try_from(given).ok().filter(|s| (1..=most).contains(s))
        else {
            refuse!(
                Parameter,
                "multiplicity={given} must be from 1 to {most}; {}",
                self.advice(code)
            );
        };
        let plan = spread.farthest(multiplicity, self.radius.unwrap_or(usize::MAX));
        if let Some(plan) = plan.filter(|plan| !self.allows(plan)) {
            let objection = self.budget.objection(plan.cost(), plan.memory());
            refuse!(Parameter, "multiplicity={given} takes {objection}; {}", self.advice(code));
        }
        let reach = plan.map_or(0, |plan| plan.radius).max(radius::half_distance(code));
        if let Some(radius) = self.radius.filter(|&radius| radius > reach) {
            self.check_radius(code, radius)?;
            let needed = spread.cheapest(radius, most).map_or(most, |plan| plan.multiplicity);
            refuse!(
                Parameter,
                "multiplicity={given} reaches only radius={reach}; radius={radius} needs \
                 multiplicity={needed}"
            );
        }
        Ok(multiplicity)
    }

    /// For a word with this `spread`. The hard decoder corrects half of `checks` errors on it, and
    /// nothing if the erasures leave no checks.
    pub(super) fn aim(&self, spread: Spread, checks: Option<usize>) -> Aim {
        let covered = checks.map(|checks| checks / 2);
        if let Some(radius) = self.radius.filter(|&radius| Some(radius) <= covered) {
            return Aim { radius, is_complete: true, plans: Vec::new() };
        }
        let plan =
            self.plan(spread).filter(|plan| self.keeps_all_roots || Some(plan.radius) > covered);
        let reach = plan.map(|plan| plan.radius).max(covered);
        let lesser = |plan: &Plan| {
            let lesser = spread.farthest(plan.multiplicity / 3, plan.radius.checked_sub(1)?);
            lesser.filter(|lesser| Some(lesser.radius) > covered)
        };
        let mut plans: Vec<_> = std::iter::successors(plan, lesser).collect();
        plans.reverse();
        let is_complete = reach.is_some() && reach >= self.radius;
        Aim { radius: reach.unwrap_or(0), is_complete, plans }
    }

    fn plan(&self, spread: Spread) -> Option<Plan> {
        let farthest = |limit| spread.farthest(self.multiplicity, limit);
        if self.keeps_all_roots {
            let (plan, constraints) =
                (farthest(usize::MAX)?, spread.constraints(self.multiplicity));
            let bounds = Bounds::least_degree(spread.k - 1, constraints as u64, None);
            return Some(if spread.k == 1 { plan } else { plan.with_bounds(bounds) });
        }
        let radius = self.radius.or_else(|| Some(farthest(usize::MAX)?.radius))?;
        let plan = spread.cheapest(radius, self.multiplicity).filter(|plan| self.allows(plan));
        // Erasures can put the radius out of reach. The list is then incomplete.
        plan.or_else(|| {
            let steps = spread.steps(MODEST.min(self.budget.work));
            steps
                .take_while(|plan| plan.multiplicity <= self.multiplicity && plan.radius < radius)
                .last()
        })
    }
}

impl Form {
    /// The fewest words for which the batched form, with this many lanes, is the quicker. It has no
    /// re-encoding, so it loses at high rates, and also at high multiplicities and on slow lanes.
    /// `docs/performance.md` has the figures.
    pub(super) fn fewest_in_batch(self, lanes: usize, code: &Code, plan: &Plan) -> Option<usize> {
        let q = code.field_size();
        let (largest, multiplicity) = if q.is_power_of_two() { (1 << 16, 4) } else { (64, 1) };
        let pays = q <= largest
            && plan.multiplicity <= multiplicity
            && 2 * code.dimension() <= code.length();
        match self {
            Self::Single => None,
            Self::Batch => Some(1),
            Self::Auto => pays.then_some(2 * lanes / 3),
        }
    }
}
