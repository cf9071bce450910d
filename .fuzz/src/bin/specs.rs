//! CODE and DECODER strings, with a line for each.
#![no_main]

use fecund::{Code, Decoder, Marker, Scrambler};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // That would name a file.
    if text.contains('@') {
        return;
    }
    drop((text.parse::<Marker>(), text.parse::<Scrambler>()));
    let (code, decoder) = text.split_once('\n').unwrap_or((text, "hard"));
    if let Ok(code) = code.parse::<Code>() {
        let again: Code = code.to_string().parse().unwrap();
        assert_eq!(again.to_string(), code.to_string());
        // The tables of long codes take seconds.
        if code.length() <= 1024 {
            Decoder::new(&code, decoder).ok();
        }
    }
});
