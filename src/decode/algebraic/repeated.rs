//! Repeated codes, after Hernando, O'Sullivan and Ruano, "List decoding of repeated codes".
//!
//! The copies vote, and one interpolation on one copy's points follows. `count` gives each symbol
//! its votes as its multiplicity. `vote` gives 1 to each symbol with enough votes. Neither has a
//! radius. `hard` tries GMD first, which covers half the distance, and then `count` unless a
//! candidate is provably the nearest.

use super::budget::{Budget, GENEROUS, MODEST};
use super::factoriser::{Claim, Factoriser, divide_out};
use super::{Strategy, Word, acceptance::Acceptance, engine, gmd::Gmd};
use crate::algebra::{Bounds, conditions};
use crate::decode::Engine;
use crate::error::{Result, refuse};
use crate::spec::{Spec, parse_number};
use crate::{Backend, Code, Symbol, radius};

/// How votes become multiplicities.
#[derive(Clone, Copy)]
enum Assignment {
    /// With a cap on the y-degree of Q.
    Count(Option<usize>),
    /// With the votes that a symbol needs.
    Vote(u32),
}

pub(in crate::decode) fn hard<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    if code.is_reed_solomon() {
        return new::<T>(code, backend, spec);
    }
    let acceptance = Acceptance::take(spec, code)?;
    spec.finish().map(|()| by_gmd::<T>(code, backend, Some(acceptance)))
}

pub(in crate::decode) fn by_gmd<T: Symbol>(
    code: &Code,
    backend: Backend,
    acceptance: Option<Acceptance>,
) -> Box<dyn Engine> {
    engine(code, backend, GmdAlone::<T> { gmd: Gmd::new(code, backend), acceptance })
}

/// For copies of a code that has no interpolation.
#[derive(Clone)]
struct GmdAlone<T> {
    gmd: Gmd<T>,
    acceptance: Option<Acceptance>,
}

impl<T: Symbol> Strategy<T> for GmdAlone<T> {
    fn search(&mut self, words: &mut [Word<T>], _wants_list: bool) {
        self.gmd.search(words, false);
    }

    fn accepts(&self, word: &Word<T>, distance: usize) -> bool {
        self.acceptance.is_none_or(|acceptance| acceptance.passes(&word.tally, distance))
    }
}

pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let (name, copies) = (spec.name(), code.copies());
    let assignment = match name {
        "vote" => {
            let threshold =
                spec.number("threshold")?.map_or(copies / 2 + 1, |votes| votes as usize);
            radius::vote(code, threshold)?;
            Assignment::Vote(threshold as u32)
        }
        "count" => {
            radius::vote(code, 1)?;
            Assignment::Count(take_cap(spec, copies)?)
        }
        _ => Assignment::Count(Some(copies - 1)),
    };
    let acceptance = Acceptance::take(spec, code)?;
    let budget = Budget::take(spec, code, if name == "hard" { MODEST } else { GENEROUS })?;
    spec.finish()?;
    let gmd = (name == "hard").then(|| Gmd::new(code, backend));
    if gmd.is_none() {
        check_hardest_word(code, name, assignment, budget)?;
    }
    let factoriser = Factoriser::<T>::new(code, backend);
    let claims = Vec::new();
    Ok(engine(code, backend, Repeated { assignment, acceptance, budget, gmd, factoriser, claims }))
}

fn take_cap(spec: &mut Spec<'_>, copies: usize) -> Result<Option<usize>> {
    match spec.text("cap") {
        None => Ok(Some(copies - 1)),
        Some("none") => Ok(None),
        Some(value) => match parse_number("cap", value) {
            Ok(cap @ 1..) => Ok(Some(cap as usize)),
            _ => refuse!(Parameter, "cap={value} must be a y-degree of at least 1, or `none`"),
        },
    }
}

fn check_hardest_word(
    code: &Code,
    name: &str,
    assignment: Assignment,
    budget: Budget,
) -> Result<()> {
    let (n, k, copies) = (code.block_length() as u64, code.dimension(), code.copies());
    let (constraints, heaviest, cap) = match assignment {
        Assignment::Vote(threshold) => (n * (copies as u64 / u64::from(threshold)), 1, None),
        Assignment::Count(cap) => {
            let heaviest = conditions(copies.min(cap.unwrap_or(copies)) as u64);
            (n * heaviest, heaviest, cap)
        }
    };
    let bounds = Bounds::least_degree(k - 1, constraints, cap);
    let left = (constraints - k as u64 * heaviest) as f64;
    let (cost, memory) = (bounds.cost(left), bounds.memory(left));
    if !budget.allows(cost, memory) {
        let objection = budget.objection(cost, memory);
        refuse!(Parameter, "`{name}` on this code takes up to {objection}; `hard` would work");
    }
    Ok(())
}

#[derive(Clone)]
struct Repeated<T> {
    assignment: Assignment,
    acceptance: Acceptance,
    budget: Budget,
    /// Only in `hard`.
    gmd: Option<Gmd<T>>,
    factoriser: Factoriser<T>,
    claims: Vec<Claim<T>>,
}

impl<T: Symbol> Repeated<T> {
    fn interpolate(&mut self, word: &mut Word<T>) {
        let cap = match self.assignment {
            Assignment::Vote(threshold) => {
                word.tally.claims(&mut self.claims, |votes| (votes >= threshold).into());
                None
            }
            Assignment::Count(cap) => {
                word.tally.claims(&mut self.claims, |votes| votes);
                cap.inspect(|&cap| divide_out(&mut self.claims, cap))
            }
        };
        let k = self.factoriser.form.k;
        while self.claims.len() >= k {
            let constraints = self.claims.iter().map(|claim| conditions(claim.weight.into())).sum();
            let bounds = Bounds::least_degree(k - 1, constraints, cap);
            let left = constraints as f64 * (1.0 - k as f64 / self.claims.len() as f64);
            if self.gmd.is_none() || self.budget.allows(bounds.cost(left), bounds.memory(left)) {
                return self.factoriser.solve(&self.claims, bounds, |block| word.offer(block));
            }
            // `hard` serves any number of copies, so it scales the multiplicities to its budget.
            self.claims.iter_mut().for_each(|claim| claim.weight /= 2);
            self.claims.retain(|claim| claim.weight > 0);
        }
    }
}

impl<T: Symbol> Strategy<T> for Repeated<T> {
    fn search(&mut self, words: &mut [Word<T>], _wants_list: bool) {
        if let Some(gmd) = &mut self.gmd {
            gmd.search(words, false);
        }
        for word in words.iter_mut().filter(|word| !word.is_settled(false)) {
            self.interpolate(word);
        }
    }

    fn accepts(&self, word: &Word<T>, distance: usize) -> bool {
        self.acceptance.passes(&word.tally, distance)
    }
}
