//! The search for markers, on a link with slips, dropouts and flips.
#![no_main]

use fecund::Framing;
use fecund_fuzz::{Choices, read_faulty};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices(input);
    let code = choices.of(&["rs:n=15,k=9", "rs:n=20,k=12,q=256", "rs:n=3,k=1", "rs:n=31,k=25"]);
    let marker = choices.of(&["1ACFFC1D", "47", "EB9", "0000", "034776C7272895B0", "AAAA"]);
    let (scrambler, depth) = (choices.of(&["none", "ccsds"]), choices.of(&[1, 2, 5]));
    let framing = Framing::new().with_marker(marker.parse().unwrap()).with_interleave(depth);
    let framing = framing.with_scrambler(scrambler.parse().unwrap());
    read_faulty(&code.parse().unwrap(), &framing, depth, 8, choices);
});
