//! The layouts of RS41, FX.25 and DVB, on a link with slips, dropouts and flips.
#![no_main]

use fecund::{AirLayout, Framing};
use fecund_fuzz::{Choices, read_faulty};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices(input);
    let (code, layout, depth) = choices.of(&[
        ("rs41", AirLayout::Rs41, 2),
        ("rs41:n=255", AirLayout::Rs41, 2),
        ("fx25", AirLayout::Fx25, 1),
        ("fx25:n=48", AirLayout::Fx25, 1),
        ("dvb", AirLayout::Dvb, 1),
        ("dvb", AirLayout::DvbTs, 1),
    ]);
    let frames = if code == "dvb" { 14 } else { 3 };
    read_faulty(
        &code.parse().unwrap(),
        &Framing::new().with_layout(layout),
        depth,
        frames,
        choices,
    );
});
