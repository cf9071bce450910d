//! The `fecund` command, from end to end.

#[path = "../common/mod.rs"]
pub mod common;

// Tools.
mod command;

// Topics.
mod decoding;
