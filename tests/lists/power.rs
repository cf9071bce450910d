//! `power`.

use crate::brute_force::Codebook;
use crate::words::{Source, decode_every_way, decoder, parse};

#[test]
fn it_reaches_its_radius_and_not_one_error_more() {
    for (text, s, v, errors) in [
        ("grs:q=64,n=64,k=27", 2, 3, 20),
        ("grs:q=64,n=64,k=27", 4, 6, 21),
        ("grs:q=64,n=64,k=27", 7, 10, 22),
        ("grs:q=61,n=37,k=5", 6, 18, 24),
        ("grs:q=256,n=256,k=63", 1, 2, 108),
    ] {
        let (code, named) = (parse(text), format!("power:multiplicity={s},powers={v}"));
        let mut source = Source::new(&code);
        for name in [format!("power:radius={errors}"), named.clone()] {
            for fewer in [0, 0, 0, 1, 4] {
                let (sent, mut received) = source.damaged(errors - fewer, 0);
                assert!(decoder(&code, &name).decode(&mut received.word).unwrap().is_decoded());
                assert_eq!(received.word, sent, "{name} on {text}");
            }
        }
        let (_, mut received) = source.damaged(errors + 1, 0);
        assert!(!decoder(&code, &named).decode(&mut received.word).unwrap().is_decoded());
        assert!(fecund::Decoder::new(&code, &format!("{named},radius={}", errors + 1)).is_err());
    }
}

#[test]
fn presets_decode_with_erasures() {
    for (text, errors, erasures) in
        [("jt65", 28, 7), ("ccsds:n=48", 17, 3), ("pdf417:n=60,k=9", 30, 5)]
    {
        let code = parse(text);
        let (sent, received) = Source::new(&code).damaged(errors, erasures);
        let mut decoder = decoder(&code, &format!("power:radius={errors}"));
        assert_eq!(decode_every_way(&mut decoder, &[received])[0].1, sent, "{text}");
    }
}

#[test]
fn whatever_it_returns_is_a_codeword_within_the_radius() {
    for (text, radius) in [("grs:q=8,n=8,k=1", 5), ("grs:q=13,n=13,k=2", 8), ("rs:n=15,k=3", 8)] {
        let code = parse(text);
        let (book, words) = (Codebook::new(&code), Source::new(&code).patchwork(100));
        let mut decoder = decoder(&code, &format!("power:radius={radius},budget=1e7"));
        for ((list, word), received) in decode_every_way(&mut decoder, &words).iter().zip(&words) {
            let near = book.ranked(received).into_iter().take_while(|entry| entry.0 <= radius);
            let near: Vec<_> = near.map(|entry| entry.1).collect();
            assert!(list.codewords().all(|codeword| near.contains(&codeword)), "{received:?}");
            assert!(!list.is_complete() || list.codewords().eq(near.iter().copied()));
            assert!(*word == received.word || near.contains(&&word[..]));
        }
    }
}
