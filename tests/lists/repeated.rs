//! Repeated codes: `hard`, `count`, `vote`, and their bounds.

use fecund::{Backend, Code, Outcome, radius};

use crate::brute_force::Codebook;
use crate::words::{Received, Source, decode_every_way, decoder, parse};

/// The paper's codes, with the errors that `count` and thresholds 3 and 2 correct.
const PAPER: &[(&str, [usize; 3])] = &[
    ("rs:n=63,k=14,copies=5", [226, 183, 218]),
    ("grs:q=64,n=63,k=40,copies=5", [153, 110, 150]),
    ("rs:n=63,k=54,copies=5", [94, 62, 89]),
    ("grs:q=27,n=26,k=14,copies=5", [65, 46, 53]),
];

/// qᵏ·P(Binomial(length, 1/q) ≥ agreements), by Pascal's rule.
fn noise_chance(code: &Code, length: usize, agreements: usize) -> f64 {
    let (q, mut chances) = (code.field_size() as f64, vec![1.0]);
    for _ in 0..length {
        let (misses, hits) = (chances.iter().chain(&[0.0]), [0.0].iter().chain(&chances));
        chances = misses.zip(hits).map(|(miss, hit)| (miss * (q - 1.0) + hit) / q).collect();
    }
    q.powi(code.dimension() as i32) * chances[agreements..].iter().sum::<f64>()
}

#[test]
fn results_are_sound_and_hard_covers_half_the_distance() {
    for text in [
        "rs:n=7,k=3,copies=2",
        "rs:n=7,k=1,copies=3",
        "grs:q=8,n=8,k=3,copies=4",
        "grs:q=16,n=12,k=2,copies=5",
        "grs:q=4,n=4,k=2,copies=70",
        "ccsds:n=70,k=1,copies=3",
        "grs:q=7,n=7,k=3,copies=3",
        "rs:q=9,n=8,k=2,copies=6",
    ] {
        let code = parse(text);
        let (book, words) = (Codebook::new(&code), Source::new(&code).patchwork(90));
        let ranked: Vec<_> = words.iter().map(|received| book.ranked(received)).collect();
        let names =
            ["hard", "hard:accept=0.01", "vote", "vote:threshold=1", "count", "count:cap=none"];
        let names = &names[..if code.copies() > 10 { 3 } else { 6 }];
        for (name, backend) in names.iter().zip(Backend::available().into_iter().cycle()) {
            let results =
                decode_every_way(&mut decoder(&code.clone().with_backend(backend), name), &words);
            for (((list, word), received), ranked) in results.iter().zip(&words).zip(&ranked) {
                let (case, erasures) =
                    (format!("{name} on {text}: {received:?}"), received.erasures().len());
                let is_guaranteed = |distance| 2 * distance + erasures < code.distance();
                let mut rest = ranked.iter();
                assert!(list.codewords().all(|word| rest.any(|entry| entry.1 == word)), "{case}");
                if name.starts_with("hard") && is_guaranteed(ranked[0].0) {
                    assert!(list.outcome().is_decoded() && word == ranked[0].1, "{case}");
                }
                if list.outcome().is_decoded() {
                    let (distance, known) = (received.distance(word), code.length() - erasures);
                    let accept = if name.contains("accept") { 0.01 } else { 1e-6 };
                    assert_eq!(list.codewords().next(), Some(&word[..]), "{case}");
                    assert!(
                        is_guaranteed(distance)
                            || noise_chance(&code, known, known - distance) <= accept,
                        "{case}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_error_counts_of_the_paper_decode() {
    for (text, [count, three, two]) in PAPER {
        let (code, mut source) = (parse(text), Source::new(&parse(text)));
        for (name, errors) in
            [("count", count), ("hard", count), ("vote", three), ("vote:threshold=2", two)]
        {
            let (sent, words): (Vec<_>, Vec<_>) =
                (0..100).map(|_| source.damaged(*errors, 0)).unzip();
            let results = decode_every_way(&mut decoder(&code, name), &words);
            let right = results.iter().zip(&sent).filter(|((_, word), sent)| word == *sent).count();
            assert!(right >= 99, "{name} on {text}: {right}");
        }
    }
}

#[test]
fn the_least_polynomial_without_the_cap_does_worse() {
    let (code, mut source) = (parse(PAPER[0].0), Source::new(&parse(PAPER[0].0)));
    let mut decoder = decoder(&code, "count:cap=none");
    let words = (0..400).map(|_| source.damaged(226, 0));
    let right = words
        .filter(|(_, received)| decoder.decode(&mut received.word.clone()).unwrap().is_decoded());
    assert!((270..330).contains(&right.count()), "three quarters decode");
}

#[test]
fn noise_fails_whether_the_copies_differ_or_not() {
    for text in PAPER.iter().map(|case| case.0).chain(["ccsds:copies=2", "rs:n=31,k=5,copies=3"]) {
        let (code, mut source) = (parse(text), Source::new(&parse(text)));
        let (length, copies) = (code.length(), code.copies());
        let mut noise = source.symbols(300 * length);
        // The plain test accepts any k symbols of these. Hard decoding of one copy is the bar.
        for _ in 0..100 {
            let mut word = source.symbols(length / copies).repeat(copies);
            word[..length / copies / 2].copy_from_slice(&source.symbols(length / copies / 2));
            noise.extend(word);
        }
        for name in ["hard", "count", "vote", "vote:threshold=1"] {
            let (mut words, mut outcomes) = (noise.clone(), vec![Outcome::default(); 400]);
            decoder(&code, name).decode_batch(&mut words, None, &mut outcomes).unwrap();
            assert!(
                !outcomes.iter().any(Outcome::is_decoded) && words == noise,
                "{name} on {text}"
            );
        }
    }
}

#[test]
fn the_list_keeps_what_the_acceptance_test_refuses() {
    let code = parse("rs:n=15,k=5,copies=3");
    let mut source = Source::new(&code);
    let words: Vec<_> = (0..200).map(|_| Received::new(source.symbols(45))).collect();
    let [strict, any] =
        ["hard", "hard:accept=any"].map(|name| decode_every_way(&mut decoder(&code, name), &words));
    assert!(
        strict.iter().zip(&any).all(|(strict, any)| strict.0.codewords().eq(any.0.codewords()))
    );
    assert!(strict.iter().all(|(list, _)| !list.outcome().is_decoded() && !list.is_complete()));
    assert!(any.iter().filter(|(list, _)| list.outcome().is_decoded()).count() > 10);
}

#[test]
fn missing_copies_count_as_erased() {
    let code = parse("dvb:copies=5");
    let sent = Source::new(&code).codeword()[..204].to_vec();
    let mut stations = [sent.clone(), sent.clone(), sent.clone()];
    for (index, station) in stations.iter_mut().enumerate() {
        station[60 * index..][..70].iter_mut().step_by(2).for_each(|symbol| *symbol ^= 1 << index);
    }
    let (mut decoder, mut block) = (decoder(&code, "hard"), vec![0; 204]);
    assert_eq!(decoder.decode_copies(&stations, &mut block).unwrap().changed(), 105);
    assert_eq!(block, sent);
    assert!(!decoder.decode_copies(&stations[..1], &mut block).unwrap().is_decoded());
    assert_eq!(block, stations[0]);
}

#[test]
fn the_bounds_are_those_of_remark_5_2_and_table_13() {
    for (text, votes, counts) in [
        ("grs:n=63,k=14,copies=5", [149, 199], [164, 203, 223, 227]),
        ("grs:n=63,k=40,copies=5", [71, 95], [63, 89, 130, 142]),
        ("grs:n=63,k=54,copies=5", [29, 39], [24, 38, 69, 81]),
        ("grs:q=27,n=26,k=14,copies=5", [38, 51], [36, 49, 64, 69]),
    ] {
        let code = parse(text);
        assert_eq!([3, 2].map(|threshold| radius::vote(&code, threshold).unwrap()), votes);
        let radius::CountBounds { guaranteed, crowded, expected, even, .. } =
            radius::count(&code).unwrap();
        assert_eq!([guaranteed, crowded, expected, even], counts);
    }
}
