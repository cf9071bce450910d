//! The keys of `power`, and the multiplicity and powers that reach a radius.

use crate::decode::algebraic::budget::{Budget, GENEROUS, MODEST};
use crate::error::{Result, refuse};
use crate::{Code, radius, spec::Spec};

/// No larger s or v is affordable on any code.
const MOST_MULTIPLICITY: usize = 256;
const MOST_POWERS: usize = 1024;

/// The multiplicity s and the number of powers v, for a length and a dimension.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    n: usize,
    pub(super) k: usize,
    pub(super) s: usize,
    pub(super) v: usize,
}

impl Setting {
    pub(super) fn radius(self) -> usize {
        let Self { n, k, s, v } = self;
        let lost = v * (v + 1) * (k - 1) + 2 * v;
        ((2 * v - s + 1) * s * n).saturating_sub(lost) / (2 * s * (v + 1))
    }

    /// The entries in a row: one for each polynomial and each shifted degree.
    pub(super) fn width(self) -> usize {
        let Self { n, k, s, v } = self;
        (s * n + (v - s) * (k - 1) + 1) * (s + v)
    }

    fn memory(self) -> f64 {
        (self.v + 1) as f64 * self.width() as f64
    }

    fn cost(self) -> f64 {
        let gap = (self.n - self.k + 1).saturating_sub(self.radius());
        let weights = 3.0 * (self.s * self.n) as f64 * (self.s * self.n * self.v) as f64;
        weights + self.memory() * ((self.v + 1) * self.s * gap) as f64
    }

    /// For each multiplicity, the numbers of powers up to the one that reaches furthest.
    fn all(n: usize, k: usize) -> impl Iterator<Item = Self> {
        let powers = move |s: usize| {
            s..=MOST_POWERS.min(s * (n / k.saturating_sub(1).max(1) + 1).isqrt() + s)
        };
        (1..=MOST_MULTIPLICITY).flat_map(move |s| powers(s).map(move |v| Self { n, k, s, v }))
    }

    /// The cheapest of some that reach `radius`.
    fn cheapest(settings: impl Iterator<Item = Self>, radius: usize) -> Option<Self> {
        settings
            .filter(|setting| setting.radius() >= radius)
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) radius: Option<usize>,
    multiplicity: Option<usize>,
    powers: Option<usize>,
    budget: Budget,
}

impl Request {
    fn settings(self, n: usize, k: usize) -> impl Iterator<Item = Setting> {
        let named = self.multiplicity.zip(self.powers).map(|(s, v)| Setting { n, k, s, v });
        let is_allowed = move |setting: &Setting| {
            self.multiplicity.is_none_or(|s| s == setting.s)
                && self.powers.is_none_or(|v| v == setting.v)
        };
        Setting::all(n, k).filter(is_allowed).chain(named)
    }

    /// The cheapest that reaches the radius, or else the one that reaches furthest for little.
    pub(super) fn setting(self, n: usize, k: usize) -> Option<Setting> {
        let within = |most: f64| {
            let is_allowed =
                move |s: &Setting| s.cost() <= most && self.budget.allows(s.cost(), s.memory());
            self.settings(n, k).filter(is_allowed)
        };
        let reaching = self.radius.and_then(|radius| Setting::cheapest(within(f64::MAX), radius));
        let most = if self.multiplicity.or(self.powers).is_some() { f64::MAX } else { MODEST };
        reaching
            .or_else(|| Setting::cheapest(within(most), within(most).map(Setting::radius).max()?))
    }

    pub(super) fn take(code: &Code, spec: &mut Spec<'_>) -> Result<Self> {
        let multiplicity = spec.count("multiplicity", MOST_MULTIPLICITY)?;
        let powers = spec.count("powers", MOST_POWERS)?;
        let radius = spec.number("radius")?.map(|radius| radius as usize);
        let request =
            Self { radius, multiplicity, powers, budget: Budget::take(spec, code, GENEROUS)? };
        spec.finish()?;
        if let Some((s, v)) = multiplicity.zip(powers).filter(|(s, v)| s > v) {
            refuse!(Parameter, "powers={v} must be at least multiplicity={s}");
        }
        request.check(code).map(|()| request)
    }

    fn check(self, code: &Code) -> Result<()> {
        let (n, k, half) = (code.length(), code.dimension(), radius::half_distance(code));
        let is_named = self.multiplicity.or(self.powers).is_some();
        let wanted = self.radius.filter(|&radius| radius > half);
        let fault = match Setting::cheapest(self.settings(n, k), wanted.unwrap_or(0)) {
            _ if wanted.is_none() && !is_named => return Ok(()),
            Some(setting) if self.budget.allows(setting.cost(), setting.memory()) => return Ok(()),
            Some(setting @ Setting { s, v, .. }) => {
                let objection = self.budget.objection(setting.cost(), setting.memory());
                format!("multiplicity={s},powers={v} takes {objection}")
            }
            None if is_named => "this multiplicity and these powers do not reach the radius".into(),
            None => format!("radius={} is past the reach of `power`", wanted.unwrap_or(0)),
        };
        let affordable = Setting::all(n, k).filter(|s| self.budget.allows(s.cost(), s.memory()));
        let reach = affordable.map(Setting::radius).fold(half, usize::max);
        refuse!(Parameter, "{fault}; power:radius={reach} would work")
    }
}
