//! Soft decoding, against plain references and real captures.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../common/tables.rs"]
pub mod tables;

// Tools.
mod channel;
mod plain_bits;

// Topics.
mod acceptance;
mod bit_level;
mod captures;
mod input;
mod propagation;
mod recursive;
mod simulation;
mod symbol_level;
