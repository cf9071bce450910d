//! Power decoding with multiplicities, after Rosenkilde: one codeword, almost always, up to
//! (2v − s + 1)·n/(2(v + 1)) − v(k − 1)/(2s) − v/(s(v + 1)) errors, which nears the Johnson radius.
//!
//! It treats the products Λ^(s−i)·Ωⁱ and Λˢ·Pᵘ as unrelated polynomials, for u up to v. The key
//! equations are then linear, and the least solution is a row of a reduced basis of a module. Mulders
//! and Storjohann's method finds it in O(v³·s²·n·(n − k)) multiply-adds.

mod module;
mod request;

use std::collections::HashMap;

use self::request::{Request, Setting};
use super::{Strategy, Word, engine, gmd::Gmd};
use crate::algebra::{Limits, Meter, Workbench};
use crate::{Backend, Code, Symbol, code::Evaluation, decode::Engine, error::Result, spec::Spec};

pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    spec: &mut Spec<'_>,
) -> Result<Box<dyn Engine>> {
    let (request, settings) = (Request::take(code, spec)?, Default::default());
    let (gmd, form) = (Gmd::new(code, backend), Evaluation::new(code, backend));
    Ok(engine(code, backend, Power::<T> { request, gmd, form, settings }))
}

#[derive(Clone)]
struct Power<T> {
    request: Request,
    gmd: Gmd<T>,
    form: Evaluation<T>,
    /// By the number of symbols that are not erased.
    settings: HashMap<usize, Option<Setting>>,
}

impl<T: Symbol> Strategy<T> for Power<T> {
    fn search(&mut self, words: &mut [Word<T>], _: bool) {
        let (request, k) = (self.request, self.form.k);
        self.gmd.search(words, false);
        for word in words {
            let n = word.tally.votes;
            let Some(half) = n.checked_sub(k).map(|checks| checks / 2) else { continue };
            let setting = *self.settings.entry(n).or_insert_with(|| request.setting(n, k));
            let reach = setting.map_or(half, |setting| setting.radius().max(half));
            word.radius = request.radius.unwrap_or(reach);
            if let Some(setting) = setting.filter(|_| word.radius > half && !word.is_settled(false))
            {
                // The budget was checked on the estimate. Without memory, the word only fails.
                let meter = &Meter::new(Limits::NONE, Default::default());
                let bench = Workbench { arithmetic: &self.form.arithmetic, meter };
                let found = module::solve(bench, word.known(&self.form), setting);
                word.offer_all(&self.form, found.ok().flatten());
            }
            word.ranking.keep_within(word.radius);
            word.is_complete = word.radius <= half || word.is_settled(true);
        }
    }
}
