//! KISS.
#![no_main]

use fecund_fuzz::{Choices, read_any};

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_any(fecund::Format::Kiss, Choices(input)));
