//! Evaluation codes, list decoding and repeated codes, against a search through every codeword.

#[path = "../common/mod.rs"]
pub mod common;

// Tools.
mod brute_force;
mod words;

// Topics.
mod evaluation;
mod guruswami_sudan;
mod refusals;
mod repeated;
