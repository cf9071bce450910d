//! Polynomials and transforms. Nothing here knows about codes.

mod dft15;
pub(crate) mod polynomial;
mod power_sums;
mod sweep;

pub(crate) use power_sums::PowerSums;
pub(crate) use sweep::{Progression, Sweep};
