//! CPU dispatch and SIMD kernels for the `fecund` crate. The interface is not stable.
//!
//! All of the project's `unsafe` code is here. Every public function is safe for any arguments,
//! and a [`Backend`] value proves that the CPU has its instruction set.

#![deny(missing_docs)]

#[cfg(target_endian = "big")]
compile_error!("the kernels lay symbols out little-endian");

mod backend;
pub mod plain;

pub use backend::{Backend, InstructionSet};
