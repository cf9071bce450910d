//! Soft decoding, against plain references and real captures.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../common/tables.rs"]
pub mod tables;

// Tools.
mod channel;

// Topics.
mod acceptance;
mod captures;
mod input;
mod simulation;
mod symbol_level;
