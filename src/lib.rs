//! Reed-Solomon decoding with SIMD.

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod backend;
mod error;

pub use backend::Backend;
pub use error::{Error, Result};
