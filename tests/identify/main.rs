//! `Identifier`, on streams from random links and on streams that are made to mislead it.

// Tools.
mod link;

// Topics.
mod random_links;
mod traps;
