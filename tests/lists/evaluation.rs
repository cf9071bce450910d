//! `grs` codes: the encoder, and hard decoding.

use fecund::{Backend, Decoder, Encoder, Format, FrameDecoder, Framing};
use rand::prelude::*;

use crate::brute_force::{Codebook, evaluate};
use crate::words::{Source, decode_every_way, decoder, encode, parse};

const LARGER: &[&str] = &[
    "grs:q=64,n=64,k=27",
    "grs:q=256,n=256,k=63",
    "grs:q=256,n=129,k=128",
    "grs:q=512,n=315,k=14",
    "grs:q=1024,n=700,k=600",
    "grs:q=65536,k=3,points=65535+7+0+40000+1+2+300+999",
    "grs:q=27,n=26,k=14",
    "grs:q=61,n=37,k=5",
    "grs:q=243,n=130,k=14",
    "grs:q=929,n=100,k=60",
    "grs:q=2401,n=70,k=30",
    "grs:q=2147483647,n=65,k=20",
    "grs:q=4294967296,n=65,k=20",
];

#[test]
fn codewords_are_the_values_of_the_message_and_give_it_back() {
    for text in LARGER.iter().chain(&["grs:q=16,n=9,k=4,copies=3"]) {
        let message = Source::new(&parse(text)).symbols(parse(text).dimension());
        let expected = evaluate(&parse(text), &message);
        for backend in Backend::available() {
            let code = parse(&parse(text).to_string()).with_backend(backend);
            assert_eq!(encode(&code, &message), expected, "{code} on {backend}");
            let mut recovered = vec![0; message.len()];
            Encoder::new(&code).unwrap().recover(&expected, &mut recovered).unwrap();
            assert_eq!(recovered, message, "{code} on {backend}");
        }
    }
}

#[test]
fn hard_decoding_equals_brute_force() {
    for text in [
        "grs:q=2,n=2,k=1",
        "grs:q=4,n=4,k=1",
        "grs:q=8,n=8,k=2",
        "grs:q=8,n=8,k=3",
        "grs:q=16,k=2,points=3+9+0+1+15+4+7",
        "grs:q=16,k=2,points=3+9+2+1+15+4",
        "grs:q=3,n=3,k=1",
        "grs:q=7,n=7,k=3",
        "grs:q=9,n=9,k=2",
        "grs:q=25,k=2,points=3+9+0+1+24+4+7",
    ] {
        let (book, words) = (Codebook::new(&parse(text)), Source::new(&parse(text)).patchwork(400));
        let near = words.iter().map(|received| {
            let (distance, codeword) = book.ranked(received)[0];
            (2 * distance + received.erasures().len() < parse(text).distance()).then_some(codeword)
        });
        let near: Vec<_> = near.collect();
        for backend in Backend::available() {
            let mut decoder = decoder(&parse(text).with_backend(backend), "hard");
            let results = decode_every_way(&mut decoder, &words);
            for (((list, word), received), near) in results.iter().zip(&words).zip(&near) {
                assert_eq!(list.outcome().is_decoded(), near.is_some(), "{text}: {received:?}");
                assert_eq!(word, near.unwrap_or(&received.word), "{text} on {backend}");
                assert!(list.codewords().eq(*near) && list.is_complete());
            }
        }
    }
}

#[test]
fn hard_decoding_reaches_half_the_distance_and_no_further() {
    for text in LARGER {
        let (mut source, checks) = (Source::new(&parse(text)), parse(text).distance() - 1);
        let cases = (0..70).map(|index| {
            let erasures = if index % 2 == 0 { 0 } else { source.rng.random_range(0..=checks) };
            source.damaged((checks - erasures) / 2 + usize::from(index % 5 == 0), erasures)
        });
        let (sent, words): (Vec<_>, Vec<_>) = cases.unzip();
        for backend in Backend::available() {
            let mut decoder = decoder(&parse(text).with_backend(backend), "hard");
            for (index, (_, word)) in decode_every_way(&mut decoder, &words).iter().enumerate() {
                assert_eq!(
                    *word == sent[index],
                    index % 5 != 0,
                    "{text} on {backend}, word {index}"
                );
            }
        }
    }
}

#[test]
fn frames_give_the_coefficients_and_zeros_for_a_failed_word() {
    let code = parse("grs:q=16,n=16,k=2");
    let (good, mut bad) = (encode(&code, &[3, 9]), encode(&code, &[7, 1]));
    bad[..8].iter_mut().zip([1, 2, 3, 5, 8, 13, 4, 7]).for_each(|(symbol, error)| *symbol ^= error);
    let mut air: Vec<u8> = bad.iter().zip(&good).flat_map(|(&a, &b)| [a as u8, b as u8]).collect();
    air[1] ^= 4;
    let (decoder, framing) =
        (Decoder::new(&code, "hard").unwrap(), Framing::new().with_interleave(2));
    let mut messages = Vec::new();
    let mut frames = FrameDecoder::new(decoder, &framing, Format::Bytes).unwrap();
    frames.push(&air, |frame| messages.extend_from_slice(frame.message())).unwrap();
    assert_eq!(messages, [0, 3, 0, 9]);
}
