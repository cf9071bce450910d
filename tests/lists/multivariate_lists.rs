//! `list`, `plotkin`, `gkz` and `lift`.

use fecund::{Backend, Code, radius};
use rand::prelude::*;

use crate::brute_force::Codebook;
use crate::words::{Received, Source, decode_every_way, decoder, parse};

/// Compares whole lists, and returns how many were marked incomplete.
fn compare(
    code: &Code,
    names: &[&str],
    radii: impl Iterator<Item = usize> + Clone,
    count: usize,
) -> usize {
    let (book, words, mut incomplete) =
        (Codebook::new(code), Source::new(code).patchwork(count), 0);
    let ranked: Vec<_> = words.iter().map(|received| book.ranked(received)).collect();
    let cases = names.iter().flat_map(|name| radii.clone().map(move |radius| (name, radius)));
    for ((name, radius), backend) in cases.zip(Backend::available().into_iter().cycle()) {
        let mut decoder =
            decoder(&code.clone().with_backend(backend), &format!("{name}:radius={radius}"));
        for (received, ranked) in words.iter().zip(&ranked) {
            let case = format!("{name} on {code} at radius {radius}: {received:?}");
            let mut word = received.word.clone();
            let list = decoder.decode_list(&mut word, &received.erasures()).unwrap();
            let mut within =
                ranked.iter().take_while(|entry| entry.0 <= radius).map(|entry| entry.1);
            if list.is_complete() {
                assert!(list.codewords().eq(within), "{case}");
                assert_eq!(
                    list.outcome().is_decoded(),
                    ranked[0].0 <= radius && ranked[0].0 < ranked[1].0,
                    "{case}"
                );
            } else {
                assert!(list.codewords().all(|word| within.any(|other| other == word)), "{case}");
                assert!(received.erased.contains(&true), "{case}");
                incomplete += 1;
            }
            assert_eq!(
                word,
                if list.outcome().is_decoded() { ranked[0].1 } else { &received.word },
                "{case}"
            );
        }
    }
    incomplete
}

#[test]
fn lists_equal_brute_force_at_every_radius() {
    for text in [
        "rm:r=0,m=2",
        "rm:r=2,m=2",
        "rm:r=2,m=4",
        "rm:r=2,m=4,n=13",
        "polar:m=5,k=10",
        "rm:r=1,m=3,copies=3",
        "rm:q=3,r=2,m=2",
        "rm:q=4,r=2,m=2",
        "rm:q=5,r=1,m=2,n=21",
        "product:q=3,k=2x2x2",
    ] {
        let code = parse(text);
        assert_eq!(compare(&code, &["plotkin", "gkz"], 0..=code.length(), 4), 0, "{text}");
    }
}

/// These are too large for the tables that end the recursion.
#[test]
fn lists_of_larger_codes_equal_brute_force() {
    for (text, radii) in [
        ("rm:r=2,m=5", [3, 7, 9]),
        ("rm:r=1,m=8", [64, 110, 128]),
        ("monomial:m=8,terms=1+4+128+32", [64, 110, 128]),
        ("rm:q=3,r=2,m=3", [4, 8, 11]),
        ("rm:q=3,r=4,m=2", [0, 1, 2]),
        ("rm:q=3,r=1,m=6", [243, 400, 480]),
        ("rm:q=4,r=1,m=5", [384, 600, 760]),
        ("rm:q=5,r=2,m=2", [7, 11, 14]),
        ("rm:q=5,r=1,m=3,n=111,copies=2", [90, 130, 165]),
        ("product:q=4,k=2x4", [1, 3, 5]),
        ("rm:q=8,r=4,m=1", [1, 2, 3]),
    ] {
        let code = parse(text);
        let names = if code.is_decomposable() == Some(true) {
            &["plotkin", "list", "gkz"][..]
        } else {
            &["list"]
        };
        compare(&code, names, radii.into_iter(), 8);
    }
}

#[test]
fn lists_equal_brute_force_for_any_monomials() {
    let mut rng = StdRng::seed_from_u64(1);
    for (m, k) in [(2, 3), (3, 5), (4, 9), (5, 12), (7, 6), (5, 15), (4, 15), (7, 16)] {
        let terms: Vec<_> = rand::seq::index::sample(&mut rng, 1 << m, k)
            .iter()
            .map(|term| term.to_string())
            .collect();
        let code = parse(&format!("monomial:m={m},terms={}", terms.join("+")));
        assert_eq!(
            compare(&code, &["list"], (0..=1 << m >> 2).step_by(1 + (1 << m >> 4)), 4),
            0,
            "{code}"
        );
    }
}

/// This set meets the condition of Yasunaga's Theorem 1, and his recursion misses two of these.
#[test]
fn a_set_that_is_not_closed_gets_its_whole_list() {
    let mut decoder = decoder(&parse("monomial:m=2,terms=0+1+3"), "plotkin:radius=1");
    let list = decoder.decode_list(&mut [1_u8, 1, 0, 0], &[]).unwrap();
    assert!(list.codewords().eq([[0, 1, 0, 0], [1, 1, 1, 0]]) && list.is_complete());
}

#[test]
fn lift_equals_brute_force_up_to_its_radius() {
    for text in [
        "rm:r=1,m=5",
        "rm:r=2,m=4",
        "rm:q=3,r=1,m=3",
        "rm:q=3,r=3,m=2",
        "rm:q=4,r=1,m=3,n=60",
        "rm:q=5,r=1,m=2,copies=2",
        "rm:q=9,r=1,m=2,poly=10",
        "rm:q=8,r=1,m=3,poly=13",
        "product:q=8,k=2x2",
    ] {
        let steps = radius::list(&parse(text)).into_iter().filter(|step| step.cost < 3e6);
        let radii: Vec<_> = steps
            .map(|step| step.radius)
            .chain([radius::half_distance(&parse(text)) / 2])
            .collect();
        compare(&parse(text), &["lift"], radii.into_iter(), 5);
    }
    for (r, radius) in [(1, 186), (2, 158), (3, 137), (4, 120)] {
        let steps = radius::list(&parse(&format!("rm:q=16,r={r},m=2")));
        assert_eq!(steps.iter().rfind(|step| step.multiplicity <= 4).unwrap().radius, radius);
    }
}

#[test]
fn long_codes_list_the_sent_word_just_below_the_distance() {
    for (text, errors) in [
        ("rm:r=2,m=10", 255),
        ("rm:q=3,r=2,m=6", 242),
        ("rm:q=16,r=2,m=2", 158),
        ("polar:m=8,k=40", 20),
    ] {
        let (sent, received) = Source::new(&parse(text)).damaged(errors, 0);
        let results = decode_every_way(
            &mut decoder(&parse(text), &format!("list:radius={errors}")),
            &[received],
        );
        assert!(
            results[0].0.is_complete() && results[0].0.codewords().any(|word| word == sent),
            "{text}"
        );
    }
}

#[test]
fn a_list_that_outgrows_the_budget_is_marked_incomplete() {
    for text in ["rm:r=3,m=7", "rm:q=3,r=3,m=4"] {
        let code = parse(text);
        let (_, received) = Source::new(&code).damaged(0, code.length() - 20);
        let results = decode_every_way(
            &mut decoder(&code, "list:radius=9,budget=3e6"),
            std::slice::from_ref(&received),
        );
        let (list, word) = &results[0];
        assert!(
            !list.is_complete() && !list.outcome().is_decoded() && *word == received.word,
            "{text}"
        );
        assert!(list.codewords().all(|codeword| Received::distance(&received, codeword) <= 9));
    }
}
