//! The reference itself, against a search through every codeword of tiny codes.

use super::{Reference, Spec};
use crate::channel::Channel;

fn all_codewords(reference: &Reference) -> Vec<Vec<u32>> {
    let (q, k) = (reference.spec.field_size() as u32, reference.spec.k as u32);
    let message = |number: u32| (0..k).map(|digit| number / q.pow(digit) % q).collect::<Vec<_>>();
    (0..q.pow(k)).map(|number| reference.encode(&message(number))).collect()
}

#[test]
fn the_reference_finds_exactly_the_codeword_within_the_radius() {
    for spec in [
        Spec::new(3, 1, 0x7, 0),
        Spec::new(3, 2, 0x7, 1),
        Spec::new(7, 3, 0xb, 1),
        Spec { step: 3, ..Spec::new(7, 2, 0xd, 5) },
        Spec { punctured: 2, ..Spec::new(7, 2, 0xb, 0) },
        Spec { middle_fill: true, ..Spec::new(9, 2, 0x13, 2) },
        Spec { alpha: 3, punctured: 1, ..Spec::new(11, 2, 0x1f, 7) },
        Spec { step: 3, ..Spec::new(5, 2, 0x13, 1) },
        Spec { n: 6, k: 1, ..Spec::CCSDS },
        Spec::over_prime(6, 2, 7, 3),
        Spec { punctured: 1, first: 4, ..Spec::over_prime(10, 2, 13, 2) },
        Spec { prime: 3, alpha: 3, ..Spec::new(8, 2, 14, 1) },
    ] {
        let reference = Reference::new(spec);
        let codewords = all_codewords(&reference);
        let weights = codewords[1..].iter().map(|word| word.iter().filter(|&&s| s != 0).count());
        assert_eq!(weights.min(), Some(spec.redundancy() + 1), "the distance of {spec}");

        for received in Channel::new(&reference, 1).mixture(1000) {
            let near = codewords.iter().find(|word| received.cost_of(word) <= spec.redundancy());
            let expected = near.map_or(received.failed(), |w| received.corrected_to(w.clone()));
            assert_eq!(reference.decode(&received), expected, "{spec}: {received:?}");
        }
    }
}
