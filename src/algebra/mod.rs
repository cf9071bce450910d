//! Polynomials and transforms. Nothing here knows about codes.

mod aligned;
mod arithmetic;
mod binomial;
mod dft15;
mod interpolation;
mod newton;
pub(crate) mod polynomial;
mod power_sums;
mod roots;
mod sweep;
mod transform;
mod y_roots;

pub(crate) use aligned::{Aligned, padded, vector_start};
pub(crate) use arithmetic::{Arithmetic, trimmed};
pub(crate) use binomial::{ln_binomial_tail, ln_choices};
pub(crate) use interpolation::{
    BatchInterpolator, Bivariate, Bounds, Interpolator, Point, batch_interpolator, conditions,
    least,
};
pub(crate) use newton::Newton;
pub(crate) use power_sums::PowerSums;
pub(crate) use sweep::{Progression, Sweep};
pub(crate) use transform::Transform;
pub(crate) use y_roots::YRoots;
