//! Text, hex and hex dumps.
#![no_main]

use fecund::Format;
use fecund_fuzz::{Choices, read_any};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices(input);
    read_any(choices.of(&[Format::Text, Format::Hex]), choices);
});
