//! A slow and plain Reed-Solomon codec, the oracle of these tests. It shares no code with the
//! library, and solves the key equation by another method.

mod brute_force;
mod code;
mod decode;
mod field;

pub use code::{Reference, Spec};
pub use decode::{Decoded, Received};
pub use field::Field;
