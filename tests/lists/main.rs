//! Evaluation codes, list decoding and repeated codes, against a search through every codeword.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../../examples/repeated_tables/paper.rs"]
mod paper;

// Tools.
mod brute_force;
mod words;

// Topics.
mod evaluation;
mod guruswami_sudan;
mod paper_tables;
mod refusals;
mod repeated;
