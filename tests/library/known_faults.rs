//! Kinds of fault that other decoders have shipped.
//!
//! Bad sizes and missing backends are in `refusals`, and the Queqiao frames in `captures`.

use std::fmt::Display;

use fecund::Decoder;
use rand::prelude::*;

use crate::channel::Channel;
use crate::paths::{
    assert_decodes_in_lanes, assert_matches_reference, narrow, on_every_backend, parse, widen,
};
use crate::reference::{Field, Received, Reference, Spec};

/// Expects the sent word back, without asking the reference decoder.
fn assert_corrects(spec: Spec, errors: usize, erasures: usize) {
    let reference = Reference::new(spec);
    let mut channel = Channel::new(&reference, 1);
    let (received, expected): (Vec<_>, Vec<_>) = (0..64)
        .map(|_| {
            let codeword = channel.codeword();
            let received = channel.damage(&codeword, errors, erasures);
            (received.clone(), received.corrected_to(codeword))
        })
        .unzip();
    assert_decodes_in_lanes(&parse(spec), &received, &expected);
}

fn assert_all_fail(code: impl Display, received: &[Received]) {
    let expected: Vec<_> = received.iter().map(Received::failed).collect();
    assert_decodes_in_lanes(&parse(code), received, &expected);
}

#[test]
fn a_repeated_locator_root_is_a_failure() {
    let word = [174, 142, 229, 130, 229, 130, 182, 131, 72, 156, 61, 144, 110, 47, 50, 63, 12, 155];
    assert_all_fail("data-matrix:n=18,k=8", &[Received::without_erasures(word.to_vec())]);
}

/// The syndromes 0, X, 0, X³ have the locator (1 + Xx)², and no pattern of two errors gives them.
#[test]
fn a_double_root_at_any_position_is_a_failure() {
    for modulus in [0x13, 0x43, 0x11d, 0x409, 0x1100b] {
        let field = Field::new(2, modulus).unwrap();
        let spec = Spec::new(15, 11, modulus, 0);
        let roots = [0, 1, 2, 3].map(|exponent| field.pow(2, exponent));
        let received: Vec<_> = (0..15)
            .map(|power| {
                let x = field.pow(2, power);
                let parity = interpolate(&field, &roots, &[0, x, 0, field.pow(x, 3)]);
                let coefficient = |power| parity.get(power).copied().unwrap_or(0);
                Received::without_erasures((0..15).rev().map(coefficient).collect())
            })
            .collect();
        assert_all_fail(spec, &received);
    }
}

fn interpolate(field: &Field, points: &[u32], values: &[u32]) -> Vec<u32> {
    points.iter().zip(values).fold(Vec::new(), |sum, (&point, &value)| {
        let others = points.iter().filter(|&&other| other != point);
        let basis = others.fold(vec![1], |basis, &other| field.product(&basis, &[other, 1]));
        let scale = field.mul(value, field.inverse(field.evaluate(&basis, point)));
        field.add_product(sum, &basis, &[scale])
    })
}

#[test]
fn a_root_in_the_padding_is_a_failure() {
    let odd = [Spec::over_prime(60, 50, 61, 2), Spec::over_prime(256, 248, 257, 3)];
    let binary = [Spec::CCSDS, Spec::new(63, 51, 0x43, 1), Spec::new(511, 501, 0x211, 0)];
    for full in binary.into_iter().chain(odd) {
        let reference = Reference::new(full);
        let mut channel = Channel::new(&reference, 1);
        for (padding, middle_fill) in [(1, false), (3, false), (40, false), (1, true), (40, true)] {
            let spec = Spec { middle_fill, ..full.shortened(full.n - padding) };
            let start = if middle_fill { spec.k } else { 0 };
            // Each word is within the radius of a full-length codeword that is not zero there.
            let received: Vec<_> = (0..64)
                .map(|index| {
                    let mut message = channel.symbols(full.k);
                    message[start..start + padding].fill(0);
                    message[start + index % padding] = 1;
                    let mut word = reference.encode(&message);
                    word.drain(start..start + padding);
                    channel.damage(&word, index % (full.redundancy() / 2), 0)
                })
                .collect();
            assert_all_fail(spec, &received);
        }
    }
}

#[test]
fn noise_with_little_parity() {
    for (n, modulus) in [(6, 0xb), (6, 0x11d), (15, 0x13), (255, 0x11d), (63, 0x43), (300, 0x211)] {
        for parity in 1..=4 {
            assert_matches_reference(Spec::new(n, n - parity, modulus, 0), |channel| {
                (0..256).map(|_| channel.noise()).collect()
            });
        }
    }
}

#[test]
fn noise_with_little_parity_in_odd_characteristic() {
    let ternary = Spec { prime: 3, alpha: 3, ..Spec::new(8, 1, 14, 1) };
    for spec in [Spec::over_prime(6, 1, 7, 3), Spec::over_prime(300, 1, 929, 3), ternary] {
        for parity in 1..=4 {
            assert_matches_reference(Spec { k: spec.n - parity, ..spec }, |channel| {
                (0..256).map(|_| channel.noise()).collect()
            });
        }
    }
}

#[test]
fn noise_and_constant_words_into_strong_codes() {
    for spec in [Spec::CCSDS, Spec::new(204, 188, 0x11d, 0), Spec::new(544, 514, 0x409, 0)] {
        assert_matches_reference(spec, |channel| {
            let constant = [0, 1, spec.largest_symbol()].map(|symbol| vec![symbol; spec.n]);
            let noise = (0..253).map(|_| channel.noise());
            constant.map(Received::without_erasures).into_iter().chain(noise).collect()
        });
    }
}

#[test]
fn any_first_root() {
    for first in 0..15 {
        assert_corrects(Spec::new(15, 9, 0x13, first), 3, 0);
        assert_corrects(Spec::new(15, 9, 0x13, first), 2, 2);
    }
    for (first, step) in [(40000, 1), (65534, 1), (65534, 65534)] {
        assert_corrects(Spec { step, ..Spec::new(100, 84, 0x1100b, first) }, 6, 4);
    }
}

#[test]
fn erasure_positions_count_from_the_start_of_a_shortened_word() {
    for n in [204, 254, 100, 17] {
        assert_corrects(Spec::new(n, n - 16, 0x11d, 0), 3, 10);
    }
}

#[test]
fn exactly_as_many_erasures_as_parity_symbols() {
    for spec in [Spec::new(40, 12, 0x43, 1), Spec::CCSDS, Spec::new(544, 514, 0x409, 0)] {
        assert_corrects(spec, 0, spec.redundancy());
    }
    assert_corrects(Spec::new(7, 6, 0xb, 1), 0, 1);
    assert_corrects(Spec::over_prime(40, 12, 59, 2), 0, 28);
    assert_corrects(Spec::over_prime(112, 48, 929, 3), 0, 64);
    assert_corrects(Spec { prime: 3, alpha: 3, ..Spec::new(26, 8, 34, 1) }, 0, 18);
}

#[test]
fn punctured_parity_does_not_count_as_errors() {
    for punctured in [6, 1, 2, 13, 26, 27] {
        let spec = Spec { punctured, ..Spec::new(63, 35, 0x43, 1) };
        assert_corrects(spec, spec.redundancy() / 2, 0);
        assert_corrects(spec, 0, spec.redundancy());
    }
}

#[test]
fn two_errors_at_every_distance_with_four_parity_symbols() {
    for first in [0, 1] {
        let spec = Spec::new(255, 251, 0x11d, first);
        let reference = Reference::new(spec);
        let codeword = Channel::new(&reference, 1).codeword();
        let mut received = Vec::new();
        for other in (0..255).filter(|&other| other != 71) {
            for value in [1, 16, 32] {
                let mut word = codeword.clone();
                word[71] ^= 16;
                word[other] ^= value;
                received.push(Received::without_erasures(word));
            }
        }
        let expected: Vec<_> = received.iter().map(|r| r.corrected_to(codeword.clone())).collect();
        assert_decodes_in_lanes(&parse(spec), &received, &expected);
    }
}

#[test]
fn the_full_radius_in_larger_fields() {
    for modulus in [0x409, 0x805, 0x1069, 0x201b, 0x1100b] {
        assert_corrects(Spec::new(560, 514, modulus, 0), 23, 0);
    }
}

#[test]
fn codecs_used_in_turn_do_not_disturb_each_other() {
    let specs = [(255, 0x11d), (511, 0x211), (255, 0x187)].map(|(n, m)| Spec::new(n, n - 16, m, 1));
    let mut codecs = Vec::new();
    for spec in specs {
        for (_, code) in on_every_backend(&parse(spec)) {
            codecs.push((Reference::new(spec), Decoder::new(&code, "hard").unwrap()));
        }
    }
    let mut rng = StdRng::seed_from_u64(1);
    for seed in 0..200 {
        let (reference, decoder) = codecs.choose_mut(&mut rng).unwrap();
        let mut channel = Channel::new(reference, seed);
        let codeword = channel.codeword();
        let mut word = narrow::<u16>(&channel.damage(&codeword, 8, 0).word);
        assert_eq!(decoder.decode(&mut word).unwrap().changed(), 8);
        assert_eq!(widen(&word), codeword);
    }
}
