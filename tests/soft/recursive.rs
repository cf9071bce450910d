//! `soft` on codes in several variables.

use fecund::Encoder;

use crate::channel::{Channel, cost, decode_bits, decoder, losses, parse};

/// Normal effort has as many paths as these have codewords, or nearly so.
#[test]
fn recursive_list_decoding_finds_the_likeliest_word_of_a_small_code() {
    for text in [
        "rm:r=1,m=4",
        "rm:r=1,m=5,n=29",
        "polar:m=4,k=6",
        "monomial:m=4,terms=1+6+9+12",
        "rm:r=1,m=3,copies=2",
    ] {
        let (code, k) = (parse(text), parse(text).dimension());
        let messages: Vec<u32> =
            (0..1 << k).flat_map(|number| (0..k).map(move |bit| number >> bit & 1)).collect();
        let mut codewords = vec![0; code.length() << k];
        Encoder::new(&code).unwrap().encode(&messages, &mut codewords).unwrap();
        let (mut channel, mut decoder) =
            (Channel::new(&code, 1), decoder(&code, "soft:accept=any"));
        for _ in 0..200 {
            let values = channel.send(0.0).values;
            let best = codewords
                .chunks(code.length())
                .min_by(|a, b| cost(&code, &values, a).total_cmp(&cost(&code, &values, b)));
            assert_eq!(Some(&decode_bits(&mut decoder, &values).1[..]), best, "{text}");
        }
    }
}

#[test]
fn soft_decoding_gains_on_longer_codes() {
    for (text, decibels) in [
        ("rm:r=3,m=7", 3.5),
        ("polar:m=8,k=128", 3.5),
        ("rm:q=4,r=3,m=3", 6.0),
        ("product:q=8,k=5x5", 4.5),
    ] {
        let [hard, soft] = ["hard", "soft"].map(|name| losses(text, name, decibels, 60));
        assert!(hard >= 5 && 3 * soft <= hard, "{text}: {soft} against {hard}");
    }
}
