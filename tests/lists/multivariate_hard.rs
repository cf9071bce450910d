//! `hard` and `recursive` on codes in several variables.

use fecund::{Backend, Code, radius};
use rand::prelude::*;

use crate::brute_force::{Codebook, add, box_word, evaluate};
use crate::words::{Received, Source, decode_every_way, decoder, parse};

#[test]
fn hard_finds_what_brute_force_has_within_half_the_distance() {
    let codes = [
        "rm:r=0,m=3",
        "rm:r=2,m=4",
        "rm:r=2,m=2",
        "rm:r=1,m=5,n=27",
        "rm:r=1,m=4,points=0+1+2+4+8+15+7",
        "rm:q=3,r=1,m=3",
        "rm:q=3,r=3,m=2",
        "rm:q=4,r=2,m=2,n=14",
        "rm:q=5,r=2,m=1",
        "rm:q=5,r=1,m=2,copies=3",
        "monomial:m=5,terms=1+6+24+12",
        "polar:m=5,k=9,copies=2",
        "product:q=4,k=2x3",
        "product:q=3,k=1x3x2",
        "product:q=5,k=2x2,copies=2",
        "product:of=(rs:n=7,k=2)x(rs:n=6,k=2,q=8)",
        "product:of=(rm:r=1,m=3)x(rm:r=1,m=2,copies=2)",
    ];
    for (text, backend) in codes.into_iter().zip(Backend::available().into_iter().cycle()) {
        let code = parse(text).with_backend(backend);
        let (book, words) = (Codebook::new(&code), Source::new(&code).patchwork(150));
        let results = decode_every_way(&mut decoder(&code, "hard"), &words);
        for ((list, word), received) in results.iter().zip(&words) {
            let (distance, nearest) = book.ranked(received)[0];
            let is_decoded = list.outcome().is_decoded();
            if 2 * distance + received.erasures().len() < code.distance() {
                assert!(is_decoded && word == nearest, "{text}: {received:?}");
            } else if is_decoded {
                assert!(
                    book.0.contains(word) && (code.copies() > 1 || code.name() == "product"),
                    "{text}"
                );
            } else {
                assert_eq!(*word, received.word);
            }
        }
    }
}

/// Moves a codeword toward a neighbour at the minimum distance: by whole lines, or at random.
fn leaning(
    source: &mut Source,
    code: &Code,
    step: &[u32],
    errors: usize,
    erasures: usize,
) -> (Vec<u32>, Received) {
    let sent = source.codeword();
    let (neighbour, mut received) = (add(code, &sent, step), Received::new(sent.clone()));
    let mut support: Vec<_> = (0..sent.len()).filter(|&at| step[at] != 0).collect();
    assert_eq!(support.len(), code.distance());
    match source.rng.random_range(0..4) {
        0 => {}
        1 => support.sort_by_key(|at| at % code.field_size() as usize),
        _ => support.shuffle(&mut source.rng),
    }
    for (index, &at) in support[..errors + erasures].iter().enumerate() {
        (received.word[at], received.erased[at]) = (neighbour[at], index >= errors);
    }
    (sent, received)
}

#[test]
fn hard_reaches_half_the_distance_on_the_worst_patterns() {
    for (text, degrees) in [
        ("rm:r=3,m=8", &[1, 0, 0, 1, 0, 0, 0, 1][..]),
        ("polar:m=6,k=22", &[1, 1, 1, 0, 0, 0]),
        ("rm:q=3,r=3,m=5", &[2, 1, 0, 0, 0]),
        ("rm:q=3,r=5,m=5", &[0, 0, 1, 2, 2]),
        ("rm:q=4,r=4,m=4", &[1, 0, 3, 0]),
        ("rm:q=7,r=8,m=3", &[2, 6, 0]),
        ("rm:q=16,r=2,m=2", &[2, 0]),
        ("rm:q=16,r=2,m=2", &[0, 2]),
        ("rm:q=16,r=4,m=3", &[0, 4, 0]),
        ("rm:q=27,r=9,m=2", &[0, 9]),
        ("product:q=16,k=2x2", &[1, 1]),
        ("product:q=16,k=4x6", &[3, 5]),
        ("product:q=7,k=2x3x4", &[1, 2, 3]),
    ] {
        let code = parse(text);
        let (mut source, step, checks) =
            (Source::new(&code), box_word(&code, degrees), code.distance() - 1);
        let cases = (0..24).map(|index| {
            let erasures = if index % 2 == 0 { 0 } else { source.rng.random_range(0..=checks) };
            match index % 3 {
                0 => source.damaged((checks - erasures) / 2, erasures),
                _ => leaning(&mut source, &code, &step, (checks - erasures) / 2, erasures),
            }
        });
        let (sent, words): (Vec<_>, Vec<_>) = cases.unzip();
        for backend in Backend::available() {
            let results =
                decode_every_way(&mut decoder(&code.clone().with_backend(backend), "hard"), &words);
            assert!(results.iter().map(|result| &result.1).eq(&sent), "{text} on {backend}");
        }
    }
}

/// Santhi's Theorem 2 claims 106 errors here.
#[test]
fn a_grid_of_64_errors_defeats_one_pass_but_not_hard() {
    let code = parse("product:q=16,k=2x2");
    let mut word = evaluate(&code, &[0, 0, 0, 1]);
    let is_in_grid = |at: usize| (1..=8).contains(&(at % 16)) && (1..=8).contains(&(at / 16));
    (0..256).filter(|&at| !is_in_grid(at)).for_each(|at| word[at] = 0);
    assert_eq!(radius::recursive(&code), Some(63));

    let list = decoder(&code, "recursive").decode_list(&mut word.clone(), &[]).unwrap();
    assert!(list.codewords().eq([evaluate(&code, &[0, 0, 0, 1])]) && !list.outcome().is_decoded());
    let mut one_fewer = word.clone();
    one_fewer[17] = 0;
    assert_eq!(decoder(&code, "recursive").decode(&mut one_fewer).unwrap().changed(), 63);
    assert_eq!(decoder(&code, "hard").decode(&mut word).unwrap().changed(), 64);
    assert_eq!([word, one_fewer], [[0; 256]; 2]);
}

#[test]
fn lines_that_nothing_crosses_stop_at_half_the_distance() {
    let code = parse("product:q=16,k=16x12");
    let (mut source, mut decoder) = (Source::new(&code), decoder(&code, "hard"));
    for _ in 0..100 {
        assert!(!decoder.decode(&mut source.damaged(10, 0).1.word).unwrap().is_decoded());
    }
}

/// Santhi's Algorithm 3 cannot return it.
#[test]
fn recursive_returns_x_plus_y() {
    let code = parse("rm:q=16,r=1,m=2");
    let sent = evaluate(&code, &[0, 1, 1]);
    let mut word = sent.clone();
    word[..119].iter_mut().for_each(|symbol| *symbol ^= 5);
    assert_eq!(decoder(&code, "recursive").decode(&mut word).unwrap().changed(), 119);
    assert_eq!(word, sent);
}

#[test]
fn products_correct_far_more_random_errors_and_refuse_noise() {
    for (text, errors, erasures) in [
        ("product:of=(rs:n=255,k=239)x(rs:n=255,k=239)", 2000, 0),
        ("product:of=(dvb:n=60)x(dvb:n=50)", 300, 200),
        ("product:q=16,k=8x8", 65, 0),
        ("product:q=9,k=5x5x5", 150, 20),
    ] {
        let (code, mut source) = (parse(text), Source::new(&parse(text)));
        assert!(errors > radius::half_distance(&code));
        let ((sent, received), noise) =
            (source.damaged(errors, erasures), source.symbols(code.length()));
        let results = decode_every_way(
            &mut decoder(&code, "hard"),
            &[received, Received::new(noise.clone())],
        );
        assert!(
            results[0].1 == sent && results[1].1 == noise && !results[1].0.outcome().is_decoded(),
            "{text}"
        );
    }
    let code = parse("product:q=4,k=2x2");
    let noise: Vec<_> = Source::new(&code)
        .symbols(16 * 300)
        .chunks(16)
        .map(|word| Received::new(word.to_vec()))
        .collect();
    let [strict, any] = ["hard", "hard:accept=any"].map(|name| {
        let results = decode_every_way(&mut decoder(&code, name), &noise);
        results.iter().filter(|result| 2 * result.0.outcome().changed() >= code.distance()).count()
    });
    assert!(strict == 0 && any > 0, "{strict} and {any}");
}
