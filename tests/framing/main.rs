//! Frame streams, through the library's public API.

#[path = "../common/mod.rs"]
pub mod common;

// Tools.
mod link;
mod receiver;

// Topics.
mod captures;
mod dropouts;
mod formats;
mod lock;
mod round_trips;
mod slips;
mod streaming;
