//! The decoders that work on the bits of a word, and their keys.
//!
//! All start from the binary `image` of the code, and eliminate in a `tableau` until the checks are
//! solved for the weakest bits of a `ranking`. `abp` then propagates beliefs. `osd` and `ml`
//! `hunt` for the few wrong bits among the rest, by `tree` search and by `collision`.

mod abp;
mod basis;
mod collision;
mod hunt;
mod image;
mod lagrange;
mod ml;
mod osd;
mod ranking;
mod sieve;
mod symbol_tree;
mod tableau;
mod tree;
mod windows;

pub(super) use self::abp::Abp;
use self::{image::Image, ml::Ml, osd::Osd};
use super::Stage;
use crate::error::{Result, refuse};
use crate::{Backend, Code, spec::Spec};

/// The stage of `osd`.
pub(super) fn osd(code: &Code, backend: Backend, spec: &mut Spec<'_>) -> Result<Box<dyn Stage>> {
    let order = spec.number("order")?;
    if let Some(work) = spec.amount("work", "most")? {
        if order.is_some() {
            refuse!(Parameter, "`osd` takes order= or work=, but not both");
        }
        return bounded(code, backend, work);
    }
    let image = Image::new(code, backend, "osd")?;
    let order = order.unwrap_or(2).min(image.columns as u64) as usize;
    let cost = Osd::cost_of_order(&image, order);
    take_budget(spec, &format!("order={order}"), cost, 1e11)?;
    Ok(Box::new(Osd::of_order(image, order)))
}

/// Ordered statistics as far as about `work` operations a word go, each of about a nanosecond.
/// Where the work is enough to prove a codeword the likeliest, as on short codes, it equals `ml`.
///
/// It refuses an odd field, and a code on which elimination alone takes more.
pub(super) fn bounded(code: &Code, backend: Backend, work: f64) -> Result<Box<dyn Stage>> {
    let least = Image::elimination_cost(code);
    if least > work && code.field_size().is_power_of_two() {
        refuse!(Parameter, "work={work} is too little; this code needs work={:.1e}", 1.1 * least);
    }
    Ok(Box::new(Osd::bounded(Image::new(code, backend, "osd")?, work - least)))
}

/// The stage of `ml`.
pub(super) fn ml(code: &Code, backend: Backend, spec: &mut Spec<'_>) -> Result<Box<dyn Stage>> {
    let budget = take_budget(spec, "`ml`", Ml::cost(code), 1e10)?;
    Ok(Box::new(Ml::new(code, backend, budget)?))
}

/// The operations that a word may take. It is an error if the `cost` of `what` is more.
fn take_budget(spec: &mut Spec<'_>, what: &str, cost: f64, default: f64) -> Result<f64> {
    let budget = spec.amount("budget", "none")?.unwrap_or(default);
    if cost > budget {
        let (estimate, enough) = match cost < 1e300 {
            true => (format!("about {cost:.1e}"), format!("{:.1e}", 1.1 * cost)),
            false => ("over 1e300".into(), "none".into()),
        };
        refuse!(
            Parameter,
            "{what} takes {estimate} operations for a word of noise on this code, past the budget \
             of {budget:.0e} (budget={enough} allows it); `soft` bounds its own work"
        );
    }
    Ok(budget)
}
