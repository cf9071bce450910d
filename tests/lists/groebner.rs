//! `groebner`, and `list` past the Johnson radius.

use fecund::{Backend, Code, List, radius};
use rand::seq::SliceRandom;

use crate::brute_force::Codebook;
use crate::words::{Received, Source, decode_every_way, decoder, parse};

const SMALL: &[&str] = &[
    "grs:q=4,n=4,k=2",
    "grs:q=8,n=8,k=1",
    "grs:q=8,n=8,k=3",
    "grs:q=8,n=8,k=4",
    "grs:q=7,n=7,k=2",
    "grs:q=9,n=9,k=4",
    "grs:q=13,n=10,k=3",
    "grs:q=16,n=16,k=3",
    "grs:q=27,n=14,k=2",
    "rs:n=15,k=3,first=0",
    "rs:n=12,k=2,q=16,first=5,step=7,punctured=3",
    "rs:n=10,k=3,q=11,first=2",
];

#[test]
fn lists_equal_brute_force_past_the_johnson_radius() {
    for (text, backend) in SMALL.iter().zip(Backend::available().into_iter().cycle()) {
        let code = parse(text).with_backend(backend);
        let (book, words) = (Codebook::new(&code), Source::new(&code).patchwork(12));
        let ranked: Vec<_> = words.iter().map(|received| book.ranked(received)).collect();
        let names = ["list:", "groebner:", "groebner:system=bilinear,", "groebner:system=locator,"];
        let radii = radius::johnson(&code)..=code.distance().min(radius::johnson(&code) + 3);
        for (radius, name) in radii.flat_map(|radius| names.map(|name| (radius, name))) {
            let name = format!("{name}radius={radius}");
            let results = decode_every_way(&mut decoder(&code, &name), &words);
            for (((list, word), received), ranked) in results.iter().zip(&words).zip(&ranked) {
                let case = format!("{name} on {text}: {received:?}");
                let within = ranked.iter().take_while(|entry| entry.0 <= radius);
                assert!(list.is_complete(), "{case}: {:?}", list.solve());
                assert!(list.codewords().eq(within.map(|entry| entry.1)), "{case}");
                let has_winner = ranked[0].0 <= radius && ranked[0].0 < ranked[1].0;
                assert_eq!(word, if has_winner { ranked[0].1 } else { &received.word }, "{case}");
            }
        }
    }
}

/// A word at these distances from the zero word and from a codeword of the least weight.
fn between(code: &Code, distances: [usize; 2], source: &mut Source) -> (Vec<u32>, Received) {
    let (n, k) = (code.length(), code.dimension());
    let mut order: Vec<_> = (0..n).collect();
    order.shuffle(&mut source.rng);
    let mut other = vec![0; n];
    other[order[k - 1]] = 1;
    assert!(
        decoder(code, "hard").decode_with_erasures(&mut other, &order[k..]).unwrap().is_decoded()
    );
    let [as_zero, as_other] = distances.map(|distance| n - distance - (k - 1));
    let mut word = vec![0; n];
    for (index, &at) in order[k - 1..].iter().enumerate().skip(as_zero) {
        let mut third = source.symbols(40).into_iter().filter(|&s| s != 0 && s != other[at]);
        word[at] = if index < as_zero + as_other { other[at] } else { third.next().unwrap() };
    }
    (other, Received::new(word))
}

#[test]
fn planted_pairs_are_both_found_by_algebra_alone() {
    for (text, radius, keys) in [
        ("grs:q=64,n=64,k=27", 22, "system=locator"),
        ("grs:q=61,n=37,k=5", 25, "system=bilinear"),
        ("grs:q=81,n=24,k=4", 16, "system=bilinear"),
        ("rs:n=20,k=8,q=65536", 9, "system=locator"),
        ("grs:q=2147483647,n=20,k=8", 9, "system=locator"),
        ("grs:q=4294967296,n=16,k=4", 10, "system=bilinear"),
    ] {
        let (code, name) = (parse(text), format!("groebner:radius={radius},{keys},degree=9"));
        let (mut source, mut decoder) = (Source::new(&code), decoder(&code, &name));
        for nearer in [0, 1, 3] {
            let (other, mut received) = between(&code, [radius - nearer, radius], &mut source);
            let list = decoder.decode_list(&mut received.word, &[]).unwrap();
            assert!(list.is_complete(), "{text} {nearer}: {:?}", list.solve());
            for planted in [vec![0; code.length()], other] {
                assert!(list.codewords().any(|codeword| codeword == planted), "{text} {nearer}");
            }
            assert_eq!(list.outcome().is_decoded(), nearer > 0);
        }
    }
}

#[test]
fn lists_of_a_large_field_equal_those_from_every_information_set() {
    let (code, radius) = (parse("grs:q=1031,n=12,k=4"), 7);
    let (mut source, mut erasing) = (Source::new(&code), decoder(&code, "hard"));
    for nearer in 0..3 {
        let (_, received) = between(&code, [radius - nearer, radius], &mut source);
        let interpolate = |kept: u32| {
            let erasures: Vec<_> = (0..12).filter(|at| kept >> at & 1 == 0).collect();
            let mut word = received.word.clone();
            assert!(erasing.decode_with_erasures(&mut word, &erasures).unwrap().is_decoded());
            (received.distance(&word), word)
        };
        let sets = (0..1 << 12).filter(|kept: &u32| kept.count_ones() == 4).map(interpolate);
        let near: std::collections::BTreeSet<_> = sets.filter(|entry| entry.0 <= radius).collect();
        for keys in ["", ",system=locator", ",system=bilinear"] {
            let list = listed(&code, &format!("groebner:radius={radius}{keys}"), &received);
            assert!(list.is_complete() && list.codewords().eq(near.iter().map(|entry| &entry.1)));
        }
    }
}

fn listed(code: &Code, name: &str, received: &Received) -> List<u32> {
    decoder(code, name).decode_list(&mut received.word.clone(), &received.erasures()).unwrap()
}

#[test]
fn presets_decode_at_and_past_the_johnson_radius() {
    for (text, errors, erasures) in [
        ("ccsds", 17, 0),
        ("ccsds:n=100", 17, 2),
        ("dvb", 9, 0),
        ("jt65", 30, 9),
        ("uat-long", 8, 1),
        ("p25:n=36,k=20", 10, 0),
        ("pdf417:n=40,k=20", 12, 1),
    ] {
        let code = parse(text);
        let (sent, received) = Source::new(&code).damaged(errors, erasures);
        let list = listed(&code, &format!("list:radius={errors}"), &received);
        assert!(list.is_complete(), "{text}: {:?}", list.solve());
        assert!(list.codewords().any(|codeword| codeword == sent), "{text}");
        assert!(list.codewords().all(|codeword| received.distance(codeword) <= errors));
    }
}

#[test]
fn guessing_finds_the_word_and_claims_no_complete_list() {
    let code = parse("grs:q=64,n=64,k=27");
    let (mut source, name) = (Source::new(&code), "groebner:radius=24,guess=3");
    let (sent, received) = source.damaged(24, 0);
    let list = listed(&code, name, &received);
    assert!(list.codewords().eq([sent]) && list.outcome().is_decoded() && !list.is_complete());
    assert!(list.solve().unwrap().guesses() > 0);
    let list = listed(&code, name, &source.damaged(30, 0).1);
    assert!(list.outcome().is_undecided() && !list.is_complete());
}

#[test]
fn a_budget_ends_a_solve_as_undecided_with_an_estimate() {
    let code = parse("grs:q=64,n=64,k=27");
    let (_, received) = Source::new(&code).damaged(26, 0);
    for (name, cause) in [
        ("groebner:radius=24,memory=3e6", "bytes or more, past memory=3e6"),
        ("list:radius=26,budget=1e8", "multiply-adds or more, past budget=1e8"),
        ("list:radius=27,budget=1e12", "multiply-adds or more, past budget=1e12"),
        ("list:radius=26,seconds=0.05", "seconds=0.05"),
    ] {
        let mut decoder = decoder(&code, name);
        let mut word = received.word.clone();
        assert!(decoder.decode(&mut word).unwrap().is_undecided() && word == received.word);
        let solve = decoder.monitor().unwrap().last_undecided().unwrap();
        assert!(solve.stop().unwrap().contains(cause), "{solve}");
    }
}

#[test]
fn cheap_decoders_settle_words_at_a_hopeless_radius() {
    let (code, name) = (parse("grs:q=64,n=64,k=27"), "groebner:radius=28,memory=5e6");
    for errors in [0, 18, 21] {
        let (sent, received) = Source::new(&code).damaged(errors, 0);
        let results = decode_every_way(&mut decoder(&code, name), &[received]);
        assert_eq!((&results[0].1, results[0].0.is_complete()), (&sent, errors == 0));
    }
}

#[test]
fn a_solve_can_be_watched_and_cancelled() {
    let code = parse("grs:q=64,n=64,k=27");
    let mut decoder = decoder(&code, "groebner:radius=27");
    let (monitor, mut word) = (decoder.monitor().unwrap(), Source::new(&code).symbols(64));
    std::thread::scope(|scope| {
        let solving = scope.spawn(|| decoder.decode_list(&mut word, &[]).unwrap());
        while monitor.running().first().is_none_or(|(_, solve)| solve.degree() < 4) {
            assert!(!solving.is_finished());
            std::thread::yield_now();
        }
        monitor.cancel();
        let list = solving.join().unwrap();
        assert_eq!(list.solve().unwrap().stop(), Some("it was cancelled"));
        assert!(list.outcome().is_undecided() && monitor.running().is_empty());
    });
    monitor.resume();
    let (sent, mut received) = Source::new(&code).damaged(23, 0);
    assert!(decoder.decode(&mut received.word).unwrap().is_decoded() && received.word == sent);
}

#[test]
fn backends_and_threads_give_the_same_solve() {
    for (text, errors) in [("grs:q=64,n=64,k=27", 23), ("grs:q=61,n=37,k=5", 25)] {
        let (code, name) = (parse(text), format!("groebner:radius={errors}"));
        let (_, received) = Source::new(&code).damaged(errors, 0);
        let expected = listed(&code, &name, &received);
        for (backend, threads) in Backend::available().into_iter().zip([1, 3].into_iter().cycle()) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let code = code.clone().with_backend(backend);
            assert_eq!(pool.install(|| listed(&code, &name, &received)), expected);
        }
    }
}
