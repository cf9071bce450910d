//! Evaluation codes in one variable and in several, and their decoders, against brute force.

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
mod multivariate_codes;
mod multivariate_hard;
mod multivariate_lists;
mod paper_tables;
mod refusals;
mod repeated;
