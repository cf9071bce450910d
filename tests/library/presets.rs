//! Presets and defaults, against parameters and figures taken from the standards.

use fecund::Preset;

use crate::paths::{assert_encodes, assert_is_code, parse};
use crate::reference::{Field, Reference, Spec};

const fn fx25(n: usize, k: usize) -> Spec {
    Spec { middle_fill: true, ..Spec::new(n, k, 0x11d, 1) }
}

const CCSDS_E8: Spec = Spec { k: 239, first: 120, ..Spec::CCSDS };

pub const STANDARDS: &[(&str, Spec)] = &[
    ("ccsds", Spec::CCSDS),
    ("ccsds:basis=conventional", Spec::CCSDS_CONVENTIONAL),
    ("ccsds:n=121", Spec::CCSDS.shortened(121)),
    ("ccsds-e8", CCSDS_E8),
    ("ccsds-e8:basis=conventional", Spec { dual_basis: false, ..CCSDS_E8 }),
    ("dvb", Spec::new(204, 188, 0x11d, 0)),
    ("atsc", Spec::new(207, 187, 0x11d, 0)),
    ("dab-plus", Spec::new(120, 110, 0x11d, 0)),
    ("g709", Spec::new(255, 239, 0x11d, 0)),
    ("kp4", Spec::new(544, 514, 0x409, 0)),
    ("kr4", Spec::new(528, 514, 0x409, 0)),
    ("uat-short", Spec::new(30, 18, 0x187, 120)),
    ("uat-long", Spec::new(48, 34, 0x187, 120)),
    ("uat-uplink", Spec::new(92, 72, 0x187, 120)),
    ("fx25", fx25(255, 239)),
    ("fx25:n=80", fx25(80, 64)),
    ("fx25:n=160,k=128", fx25(160, 128)),
    ("fx25:n=128,k=64", fx25(128, 64)),
    ("il2p", Spec::new(255, 239, 0x11d, 0)),
    ("il2p:n=15,k=13", Spec::new(15, 13, 0x11d, 0)),
    ("rs41", Spec::new(156, 132, 0x11d, 0)),
    ("jt65", Spec::new(63, 12, 0x43, 3)),
    ("qr:n=26,k=16", Spec::new(26, 16, 0x11d, 0)),
    ("data-matrix:n=8,k=3", Spec::new(8, 3, 0x12d, 1)),
    ("aztec:q=16,n=7,k=2", Spec::new(7, 2, 0x13, 1)),
    ("aztec:q=64,n=21,k=10", Spec::new(21, 10, 0x43, 1)),
    ("aztec:q=256,n=40,k=28", Spec::new(40, 28, 0x12d, 1)),
    ("aztec:q=1024,n=40,k=28", Spec::new(40, 28, 0x409, 1)),
    ("aztec:q=4096,n=40,k=28", Spec::new(40, 28, 0x1069, 1)),
    ("pdf417:n=40,k=24", Spec::over_prime(40, 24, 929, 3)),
    ("p25", Spec::new(24, 12, 0x43, 1)),
    ("p25:k=16", Spec::new(24, 16, 0x43, 1)),
    ("p25:n=36,k=20", Spec::new(36, 20, 0x43, 1)),
    ("p25:n=63,k=35,punctured=6", Spec { punctured: 6, ..Spec::new(63, 35, 0x43, 1) }),
];

#[test]
fn each_preset_is_its_standard_code() {
    for &(name, spec) in STANDARDS {
        assert_is_code(&parse(name), spec);
    }
}

#[test]
fn each_preset_parses_back_from_its_canonical_string() {
    for &(name, spec) in STANDARDS {
        let canonical = parse(name).to_string();
        assert_eq!(parse(&canonical).to_string(), canonical);
        let message: Vec<u32> =
            (0..spec.k as u32).map(|i| (i + 1) % spec.field_size() as u32).collect();
        assert_encodes(&parse(canonical), &[Reference::new(spec).encode(&message)]);
    }
}

#[test]
fn every_listed_preset_is_tested_and_described() {
    let mut tested: Vec<_> = STANDARDS.iter().filter_map(|row| row.0.split(':').next()).collect();
    tested.sort_unstable();
    tested.dedup();
    let mut listed = Vec::new();
    for preset in Preset::all() {
        assert!(!preset.description().is_empty(), "{}", preset.name());
        listed.push(preset.name());
    }
    listed.sort_unstable();
    assert_eq!(listed, tested);
}

#[test]
fn published_parity_bytes() {
    for (name, spec, parity) in [
        ("ccsds:basis=conventional", Spec::CCSDS_CONVENTIONAL, [0x2f, 0xbd, 0x4f, 0xb4]),
        ("ccsds", Spec::CCSDS, [0x4f, 0xfb, 0x92, 0xdd]),
        ("rs:n=255,k=223,first=0", Spec::new(255, 223, 0x11d, 0), [0x41, 0x84, 0x11, 0x83]),
        ("rs:n=255,k=223", Spec::new(255, 223, 0x11d, 1), [0x66, 0xd4, 0x74, 0xa4]),
    ] {
        let codeword = Reference::new(spec).encode(&(0..223).collect::<Vec<_>>());
        assert_eq!(codeword[223..227], parity, "{name}");
        assert_encodes(&parse(name), &[codeword]);
    }
}

/// The generator polynomial is the codeword of the message 0, ..., 0, 1.
#[test]
fn kr4_has_the_generator_of_ieee_802_3_clause_91() {
    let generator = [1, 904, 6, 701, 32, 656, 925, 900, 614, 391, 592, 265, 945, 290, 432];
    assert_encodes(&parse("kr4"), &[[&[0; 513][..], &generator].concat()]);
}

#[test]
fn the_default_field_is_the_smallest_with_its_smallest_primitive_modulus() {
    for bits in 2..=16 {
        let q = 1_u64 << bits;
        let is_primitive =
            |&m: &u64| Field::new(2, m).is_some_and(|f| f.order(2) == q as usize - 1);
        let modulus = (q..2 * q).find(is_primitive).unwrap();
        let shortest = q as usize / 2;
        for (n, key) in [(shortest, String::new()), (3, format!(",q={q}"))] {
            let codeword = Reference::new(Spec::new(n, n - 1, modulus, 1)).encode(&vec![3; n - 1]);
            let code = parse(format!("rs:n={n},k={}{key}", n - 1));
            assert_eq!(code.field_size(), q);
            assert_encodes(&code, &[codeword]);
        }
    }
}
