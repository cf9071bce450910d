//! Which element reduces each monomial, and which pairs of elements remain to be compared.
//!
//! Two ways to reach a monomial u, through u/x and u/y, are known to agree if u/xy is reducible too.
//! So the ways fall into connected components, and each further component is one pair. These are
//! the minimal pairs, found by a pass over the monomials and not over all pairs of elements.

use super::monomials::{Divisor, Monomials};
use crate::algebra::{Metered, meter::reserve};

const NONE: u32 = u32::MAX;

/// An element of the basis times a monomial.
#[derive(Clone, Copy)]
pub(super) struct Multiple {
    pub(super) element: u32,
    pub(super) multiplier: u32,
}

/// A multiple that has the same lead as that lead's reducer.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) lead: u32,
    pub(super) multiple: Multiple,
}

#[derive(Clone, Copy)]
struct Stair {
    reducer: Multiple,
    /// The first element whose lead divides this monomial.
    oldest: u32,
    /// The elements before this one are known to agree here.
    settled: u32,
    /// The last element that has this monomial for its lead.
    owner: u32,
}

#[derive(Clone, Copy)]
struct Way {
    multiple: Multiple,
    oldest: u32,
    component: usize,
}

#[derive(Default)]
pub(super) struct Staircase {
    stairs: Vec<Stair>,
    /// For each element, the one before it with the same lead.
    earlier_owners: Vec<u32>,
    divisors: Vec<Divisor>,
    ways: Vec<Way>,
}

impl Staircase {
    pub(super) fn grow(&mut self, monomials: &Monomials) -> Metered<()> {
        let (count, known) = (monomials.count(monomials.top_degree()), self.stairs.len());
        let reducer = Multiple { element: NONE, multiplier: 0 };
        reserve(&mut self.stairs, count - known)?;
        self.stairs.resize(count, Stair { reducer, oldest: NONE, settled: 0, owner: NONE });
        Ok(())
    }

    /// Notes the next element.
    pub(super) fn add(&mut self, lead: usize) {
        let element = self.earlier_owners.len() as u32;
        self.earlier_owners.push(std::mem::replace(&mut self.stairs[lead].owner, element));
    }

    /// Notes that all elements so far agree at the leads of these pairs.
    pub(super) fn settle(&mut self, pairs: &[Pair]) {
        for pair in pairs {
            self.stairs[pair.lead as usize].settled = self.earlier_owners.len() as u32;
        }
    }

    /// As of the last [`Self::scan`] of its degree.
    #[inline]
    pub(super) fn reducer(&self, monomial: usize) -> Option<Multiple> {
        Some(self.stairs[monomial].reducer).filter(|reducer| reducer.element != NONE)
    }

    /// Chooses the reducers of a degree, and returns its open pairs. The lower degrees come first.
    pub(super) fn scan(&mut self, monomials: &Monomials, degree: usize) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for monomial in monomials.of_degree(degree) {
            self.find_ways(monomials, monomial);
            // Dividing by the least variable first gives long runs with one multiplier.
            let Some(first) = self.ways.first() else { continue };
            let stair = &mut self.stairs[monomial];
            stair.reducer = first.multiple;
            stair.oldest = self.ways.iter().fold(NONE, |oldest, way| oldest.min(way.oldest));
            let is_old = |component: usize| {
                self.ways.iter().any(|way| way.component == component && way.oldest < stair.settled)
            };
            let (mut has_met_old, share) = (is_old(0), first.multiple.multiplier as usize);
            for (index, way) in self.ways.iter().enumerate().skip(1) {
                if way.component != index {
                    continue;
                }
                let is_known = is_old(index) && std::mem::replace(&mut has_met_old, true);
                // Buchberger's criterion: leads that have no common factor need no comparing.
                let other_share = way.multiple.multiplier as usize;
                if !is_known && monomials.degree(share) + monomials.degree(other_share) != degree {
                    pairs.push(Pair { lead: monomial as u32, multiple: way.multiple });
                }
            }
        }
        pairs
    }

    /// A component is named after its first way.
    #[inline]
    fn find_ways(&mut self, monomials: &Monomials, monomial: usize) {
        let Self { stairs, divisors, ways, earlier_owners } = self;
        let is_reducible = |monomial: u32| stairs[monomial as usize].oldest != NONE;
        divisors.clear();
        ways.clear();
        for &divisor in monomials.divisors(monomial).iter().filter(|d| is_reducible(d.quotient)) {
            let Stair { reducer, oldest, .. } = stairs[divisor.quotient as usize];
            let multiplier = monomials.times(divisor.variable)[reducer.multiplier as usize];
            let mut component = ways.len();
            let below = monomials.divisors(divisor.quotient as usize);
            for (index, earlier) in divisors.iter().enumerate() {
                let other = ways[index].component;
                let shared = || below.iter().find(|common| common.variable == earlier.variable);
                if other != component && shared().is_some_and(|d| is_reducible(d.quotient)) {
                    let (kept, dropped) = (other.min(component), other.max(component));
                    ways.iter_mut()
                        .filter(|w| w.component == dropped)
                        .for_each(|w| w.component = kept);
                    component = kept;
                }
            }
            divisors.push(divisor);
            ways.push(Way { multiple: Multiple { multiplier, ..reducer }, oldest, component });
        }
        let mut element = stairs[monomial].owner;
        while element != NONE {
            let multiple = Multiple { element, multiplier: 0 };
            ways.push(Way { multiple, oldest: element, component: ways.len() });
            element = earlier_owners[element as usize];
        }
    }
}
