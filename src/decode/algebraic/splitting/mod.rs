//! List decoders that split a word along its last variable: `plotkin` and `gkz`, at any radius.
//!
//! `slices` has both for any field, and `packed` has `plotkin` for GF(2). Their work depends on the
//! lists that they meet, so `estimate` refuses the hopeless cases, and a `meter` cuts the rest short.

mod codebook;
mod estimate;
mod meter;
mod packed;
mod slices;

use std::sync::Arc;

use self::{estimate::Estimate, meter::Meter, packed::Packed, slices::Slicing};
use super::budget::Budget;
use super::{Strategy, Word, engine, gmd::Gmd, lift};
use crate::code::{Grid, Shape, ln_noise_chance};
use crate::decode::Engine;
use crate::error::{Result, refuse};
use crate::{Backend, Code, Symbol, radius, spec::Spec};

/// The operations that a stated radius may take, and those that set the default radius.
const DEFAULT_BUDGET: f64 = 1e10;
const MODEST: f64 = 1e8;

/// The multiply-adds of interpolation that take as long as one of these operations.
const MULTIPLY_ADDS: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Plotkin,
    Gkz,
}

/// For `plotkin`, `gkz`, and `list` on a code that is not Reed-Solomon.
pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let (name, half) = (spec.name(), radius::half_distance(code));
    let radius = spec.number("radius")?.map(|radius| radius.min(code.length() as u64) as usize);
    let budget = Budget::take(spec, code, DEFAULT_BUDGET)?;
    spec.finish()?;
    let gmd = Gmd::<T>::new(code, backend);
    let Some(grid) = code.grid() else {
        if name != "list" {
            refuse!(
                Parameter,
                "`{name}` needs an rm, polar or monomial code, or a product that is given by q and k"
            );
        }
        if radius.is_some_and(|radius| radius > half) {
            refuse!(
                Parameter,
                "lists of this product reach only half its distance; radius={half} would work"
            );
        }
        return Ok(engine(
            code,
            backend,
            Splitting { radius: radius.unwrap_or(half), gmd, search: None },
        ));
    };
    let is_binary = grid.field.size() == 2;
    let method = if name == "plotkin" || name == "list" && is_binary {
        Method::Plotkin
    } else {
        Method::Gkz
    };
    if method == Method::Gkz && !grid.is_closed() {
        refuse!(
            Parameter,
            "`gkz` needs terms that are closed under division; `plotkin` would work"
        );
    }
    let (shape, copies) = (Shape::new(grid), code.copies());
    let mut estimate = Estimate::new(grid, method);
    let mut cost = |radius: usize| match list_fits(grid, grid.length(), radius / copies) {
        true => copies as f64 * estimate.cost(&shape, radius / copies),
        false => f64::INFINITY,
    };
    let steps = if name == "list" { radius::list(code) } else { Vec::new() };
    let lifted = |radius| {
        steps
            .iter()
            .find(|step| step.radius >= radius)
            .map_or(f64::INFINITY, |step| step.cost / MULTIPLY_ADDS)
    };
    let mut farthest = |work: f64, limit: usize| {
        half + crate::algebra::least(limit - half, |extra| {
            cost(half + extra + 1).min(lifted(half + extra + 1)) > work
        })
    };
    let affordable = farthest(budget.work.min(f64::MAX), code.length());
    let radius = radius.unwrap_or_else(|| farthest(MODEST.min(budget.work), code.distance() - 1));
    let work = cost(radius);
    if radius > half && lifted(radius) < work.min(budget.work) {
        let decoder = format!("gs:radius={radius},budget={}", budget.work * MULTIPLY_ADDS);
        if let Ok(engine) = lift::new::<T>(code, backend, &decoder) {
            return Ok(engine);
        }
    }
    if radius > half && work.is_infinite() {
        let (q, k, n) = (code.field_size(), code.dimension(), grid.length());
        let digits = ln_noise_chance(q, k, n, n - radius / copies) / std::f64::consts::LN_10;
        refuse!(
            Parameter,
            "radius={radius} lists about 1e{digits:.0} codewords for a word, which is past the limit of 512 MB; radius={} would work",
            affordable.min(radius - 1)
        );
    }
    if radius > half && work > budget.work {
        let (estimate, allowed) = match work < 1e18 {
            true => {
                (format!("about {work:.1e}"), format!(" (budget={:.1e} allows it)", 1.1 * work))
            }
            false => ("over 1e18".into(), String::new()),
        };
        refuse!(
            Parameter,
            "radius={radius} takes {estimate} operations a word, past the budget of {:.0e}{allowed}; radius={} would work",
            budget.work,
            affordable.min(radius - 1)
        );
    }
    let lister = match (method, is_binary) {
        (Method::Plotkin, true) => Lister::Packed(Packed::new(backend)),
        _ => Lister::Slices(Slicing::new(grid, backend, method)),
    };
    let meter = Meter::new(budget.work / copies as f64, work);
    let search = Some(Search { grid: grid.clone(), shape, lister, meter });
    Ok(engine(code, backend, Splitting { radius, gmd, search }))
}

/// Whether there is room for the list of a word of noise with so many `known` symbols.
fn list_fits(grid: &Grid, known: usize, radius: usize) -> bool {
    let (q, k) = (grid.field.size(), grid.monomials.len());
    let count = ln_noise_chance(q, k, known, known.saturating_sub(radius)).exp();
    meter::fits(count, grid.size() * grid.field.width())
}

#[derive(Clone)]
enum Lister<T> {
    Packed(Packed),
    Slices(Slicing<T>),
}

#[derive(Clone)]
struct Search<T> {
    grid: Arc<Grid>,
    shape: Arc<Shape>,
    lister: Lister<T>,
    meter: Meter,
}

#[derive(Clone)]
struct Splitting<T> {
    radius: usize,
    gmd: Gmd<T>,
    /// None where only the hard decoder applies.
    search: Option<Search<T>>,
}

impl<T: Symbol> Search<T> {
    /// Offers what is near one copy, and returns whether that is all of it.
    fn list_copy(&self, word: &mut Word<T>, copy: usize) -> bool {
        let (grid, mut meter, radius) = (&*self.grid, self.meter, word.radius / word.tally.copies);
        let (mut symbols, mut erased) = (vec![T::default(); grid.size()], vec![true; grid.size()]);
        for (position, received) in word.tally.copy(copy).enumerate() {
            (symbols[grid.point(position)], erased[grid.point(position)]) = received;
        }
        // Erasures can make the list far longer than it was estimated to be.
        let known = erased.iter().filter(|&&is_erased| !is_erased).count();
        if !list_fits(grid, known, radius) {
            return false;
        }
        let codewords = match &self.lister {
            Lister::Packed(packed) => {
                packed.list_symbols(&self.shape, &symbols, &erased, radius, &mut meter)
            }
            Lister::Slices(slicing) => {
                slicing.list(&self.shape, &symbols, &erased, radius, &mut meter).words
            }
        };
        let kept = |codeword: &[T]| {
            (0..grid.length()).map(|position| codeword[grid.point(position)]).collect()
        };
        word.ranking.add_all(codewords.chunks_exact(grid.size()).map(kept), &mut word.tally);
        !meter.is_spent()
    }
}

impl<T: Symbol> Strategy<T> for Splitting<T> {
    fn search(&mut self, words: &mut [Word<T>], wants_list: bool) {
        words.iter_mut().for_each(|word| word.radius = self.radius);
        self.gmd.search(words, wants_list);
        for word in words {
            let (copies, erasures) = (word.tally.copies, word.tally.erasures());
            let is_covered = 2 * self.radius + erasures < copies * word.tally.block_distance();
            word.is_complete = is_covered || word.is_settled(wants_list);
            let k = self.search.as_ref().map_or(0, |search| search.shape.dimension());
            let is_sure_to_tie = word.tally.votes < k && !wants_list;
            if let Some(search) =
                self.search.as_ref().filter(|_| !word.is_complete && !is_sure_to_tie)
            {
                // Some copy has no more than its share of the errors.
                word.is_complete =
                    (0..copies).filter(|&copy| !search.list_copy(word, copy)).count() == 0;
            }
            word.ranking.keep_within(self.radius);
        }
    }

    fn accepts(&self, word: &Word<T>, _distance: usize) -> bool {
        word.is_complete || word.is_settled(false)
    }
}
