//! The library against libfec. Only within the radius: past it, libfec accepts some words.

use crate::channel::Channel;
use crate::common::{in_ci, report_skipped};
use crate::libfec::{Libfec, Parameters};
use crate::paths::{assert_decodes, assert_encodes, parse};
use crate::presets::STANDARDS;
use crate::reference::{Decoded, Reference, Spec};

#[test]
fn presets_agree_with_libfec_within_the_radius() {
    let in_libfec = |spec: &Spec| {
        spec.prime == 2 && !spec.dual_basis && !spec.middle_fill && spec.punctured == 0
    };
    for &(name, spec) in STANDARDS.iter().filter(|row| in_libfec(&row.1)) {
        let Spec { n, k, modulus, first, step, .. } = spec;
        let modulus = modulus as u32;
        let Some(libfec) = Libfec::<u32>::load(Parameters { n, k, modulus, first, step }) else {
            assert!(!in_ci(), "libfec is not installed");
            return report_skipped("libfec is not installed");
        };
        let reference = Reference::new(spec);
        let mut channel = Channel::new(&reference, 1);
        let (mut codewords, mut received, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for erasures in (0..=n - k).cycle().take(70) {
            let mut codeword = channel.symbols(n);
            libfec.encode(&mut codeword);
            let damaged = channel.damage(&codeword, (n - k - erasures) / 2, erasures);
            let mut word = damaged.word.clone();
            let changed = libfec.decode(&mut word, &damaged.erasures);
            assert_eq!(word, codeword, "libfec on {name}");
            codewords.push(codeword);
            received.push(damaged);
            expected.push(Decoded { word, changed });
        }
        assert_encodes(&parse(name), &codewords);
        assert_decodes(&parse(name), &received, &expected);
    }
}
