//! What the public types promise, beside decoding.

use std::collections::HashSet;

use fecund::{Backend, Decoder};

use crate::paths::parse;

#[test]
fn codes_are_equal_however_they_were_spelled() {
    let portable: Backend = "portable".parse().unwrap();
    let same = [parse("dvb"), parse("rs:n=204,k=188,first=0").with_backend(portable)];
    assert_eq!(same[0], same[1]);
    assert_eq!(HashSet::from(same).len(), 1);
    for other in ["dvb:first=1", "dvb:copies=2", "dvb:n=203", "grs:q=256,n=204,k=188"] {
        assert_ne!(parse("dvb"), parse(other));
    }
}

#[test]
fn symbols_take_the_narrowest_type() {
    let size = |q: u64| parse(format!("grs:q={q},n=4,k=2")).symbol_size();
    assert_eq!([256, 257, 65536, 65537].map(size), [1, 2, 2, 4]);
}

#[test]
fn only_hard_decoding_of_one_reed_solomon_word_is_quick() {
    let is_slow = |code, name| Decoder::new(&parse(code), name).unwrap().is_slow();
    assert!(!is_slow("fx25", "hard") && !is_slow("grs:q=9,n=9,k=3", "hard:"));
    for code in ["dvb:copies=2", "rm:r=1,m=4", "product:q=4,k=2x2"] {
        assert!(is_slow(code, "hard"), "{code}");
    }
    for name in Decoder::soft_names().chain(["list"]) {
        assert!(is_slow("rs:n=15,k=11", name), "{name}");
    }
}
