//! The forms of soft input, odd values, and wrong arguments.

use fecund::{Backend, Decoder, List, Outcome, Positive, Soft};

use crate::channel::{Channel, decisions, decode, decode_bits, decoder, levels, parse};

const SEARCHES: [&str; 5] = ["soft", "gmd", "chase", "trials:count=300", "kv"];

#[test]
fn every_form_of_the_same_values_gives_the_same_word() {
    let code = parse("rs:n=40,k=28,q=64,first=5,punctured=1");
    let (mut channel, mut decoder) = (Channel::new(&code, 1), decoder(&code, "soft"));
    for _ in 0..20 {
        let sent = channel.send(4.5);
        let signed: Vec<i8> = sent.values.iter().map(|value| (5.0 * value).round() as i8).collect();
        let unsigned: Vec<u8> =
            signed.iter().map(|&value| (i16::from(value) + 128) as u8).collect();
        let negated: Vec<f32> = signed.iter().map(|&value| -f32::from(value)).collect();
        let expected = decode(&mut decoder, Soft::bits(&signed, Positive::One));
        assert_eq!(expected.1, sent.word);
        assert_eq!(decode(&mut decoder, Soft::bits(&unsigned, Positive::One)), expected);
        assert_eq!(decode(&mut decoder, Soft::bits(&negated, Positive::Zero)), expected);

        let of_symbol = |bits: &[f32], symbol| {
            levels(&code, &[symbol]).iter().zip(bits).map(|(a, b)| a * b / 2.0).sum()
        };
        let logarithms: Vec<f32> = sent
            .values
            .chunks(6)
            .flat_map(|bits| (0..64).map(|symbol| of_symbol(bits, symbol)))
            .collect();
        let linear: Vec<_> = logarithms.iter().map(|value| (value - 20.0).exp()).collect();
        for soft in [Soft::symbols(&logarithms), Soft::probabilities(&linear)] {
            assert_eq!(decode(&mut decoder, soft).1, sent.word);
        }
    }
}

#[test]
fn every_backend_and_call_gives_the_same_result() {
    for (text, decibels) in [
        ("ccsds:n=90", 4.2),
        ("kp4:n=80", 4.0),
        ("grs:q=32,n=32,k=12", 3.0),
        ("rs:n=31,k=25,copies=2", 5.0),
    ] {
        let mut channel = Channel::new(&parse(text), 3);
        let words: Vec<_> = (0..7).map(|_| channel.send(decibels).values).collect();
        let (all, length) = (words.concat(), parse(text).length());
        for name in ["soft:effort=low", "kv:assign=gauss", "hard"] {
            let mut first = decoder(&parse(text), name);
            let (outcomes, expected): (Vec<_>, Vec<_>) =
                words.iter().map(|values| decode_bits(&mut first, values)).unzip();
            for backend in Backend::available() {
                let mut decoder = decoder(&parse(text).with_backend(backend), name);
                let soft = Soft::bits(&all, Positive::One);
                let (mut output, mut results) = (vec![0; 7 * length], [Outcome::default(); 7]);
                decoder.decode_soft_parallel(soft, &mut output, &mut results).unwrap();
                assert!(
                    output == expected.concat() && results[..] == outcomes,
                    "{name} on {text}, {backend}"
                );
                let lists = decoder.decode_soft_list_batch(soft, &mut output).unwrap();
                assert!(output == expected.concat() && lists.iter().map(List::outcome).eq(results));
                for (list, word) in
                    lists.iter().zip(&expected).filter(|pair| pair.0.outcome().is_decoded())
                {
                    assert!(list.codewords().any(|codeword| codeword == word));
                }
            }
        }
    }
}

#[test]
fn a_word_that_is_mostly_zero_or_nan_fails() {
    for text in ["ccsds", "dvb", "rs:n=15,k=11"] {
        let code = parse(text);
        let mut channel = Channel::new(&code, 1);
        let names = SEARCHES.into_iter().chain(["hard", "list", "soft:accept=any"]);
        for mut decoder in names.map(|name| decoder(&code, name)) {
            for (blank, kept) in [(0.0, 0), (f32::NAN, 0), (-0.0, 5), (f32::NAN, 24)] {
                let mut values = channel.send(9.0).values;
                values[kept..].fill(blank);
                let (outcome, word) = decode_bits(&mut decoder, &values);
                assert!(!outcome.is_decoded() && word == decisions(&code, &values), "{text}");
            }
            let flat = vec![0.5; code.length() * code.field_size() as usize];
            assert!(!decode(&mut decoder, Soft::symbols(&flat)).0.is_decoded());
        }
    }
}

#[test]
fn a_short_dropout_is_filled_in() {
    let code = parse("ccsds");
    let mut sent = Channel::new(&code, 1).send(12.0);
    sent.values[803..][..14 * 8].fill(0.0);
    sent.values[1600..][..12 * 8].fill(f32::NAN);
    let (outcome, word) = decode_bits(&mut decoder(&code, "soft"), &sent.values);
    assert_eq!((word, outcome.margin()), (sent.word, Some(48.0)));
}

#[test]
fn infinity_is_certainty() {
    let code = parse("dvb");
    let sent = Channel::new(&code, 1).codeword();
    let certain: Vec<_> = levels(&code, &sent).iter().map(|level| level * f32::INFINITY).collect();
    for mut decoder in SEARCHES.map(|name| decoder(&code, name)) {
        assert_eq!(decode_bits(&mut decoder, &certain).0.margin(), Some(128.0));
        let mut values = certain.clone();
        (0..9).for_each(|symbol| values[80 * symbol] = -0.01 * values[80 * symbol].signum());
        assert_eq!(decode_bits(&mut decoder, &values).1, sent);
        values[7] = -values[7];
        assert!(!decode_bits(&mut decoder, &values).0.is_decoded());
    }
}

#[test]
fn soft_copies_are_combined() {
    let code = parse("dvb:copies=3");
    let mut sent = Channel::new(&code, 1).send(8.5);
    sent.values[204 * 8..][..204 * 8].fill(f32::NAN);
    let (outcome, word) = decode_bits(&mut decoder(&code, "soft"), &sent.values);
    let changes = decisions(&code, &sent.values).iter().zip(&word).filter(|(a, b)| a != b).count();
    assert_eq!((word, outcome.changed()), (sent.word, changes));
    let one_copy = decode_bits(&mut decoder(&parse("dvb"), "soft"), &sent.values[..204 * 8]);
    assert!(!one_copy.0.is_decoded());
}

#[test]
fn wrong_arguments_are_refused_and_nothing_is_written() {
    let (bits, mut negative) = ([1.0_f32; 21], [0.1; 56]);
    negative[20] = -1.0;
    let soft = Soft::bits(&bits, Positive::One);
    for (code, soft, cause) in [
        ("rs:n=7,k=3", Soft::bits(&bits[1..], Positive::One), "20 soft values"),
        ("rs:n=7,k=3", Soft::symbols(&bits), "8 each"),
        ("rs:n=7,k=3", Soft::probabilities(&negative), "position 2 of word 0"),
        ("rs:n=7,k=3", soft.with_scale(0.0), "scale"),
        ("rs:n=7,k=3", soft.with_scale(f32::NAN), "scale"),
        ("rs:n=6,k=3,q=8", soft, "6 symbols"),
        ("rs:n=7,k=3,q=512", soft, "use u16"),
        ("rs:n=7,k=3,q=9", soft, "no bits"),
    ] {
        let mut word = [5_u8; 7];
        let error =
            decoder(&parse(code), "soft").decode_soft(soft, &mut word).unwrap_err().to_string();
        assert!(error.contains(cause) && word == [5; 7], "{error}");
    }
    for (name, cause) in [
        ("soft:effort=max", "low or normal or high"),
        ("soft:accept=0", "positive"),
        ("chase:symbols=25", "at most 24"),
        ("trials:count=99999999999", "at most"),
        ("kv:cost=10", "k=188"),
        ("kv:cost=10000000", "multiply-adds"),
        ("kv:assign=best", "chernoff"),
        ("gmd:count=1", "accept"),
    ] {
        let error = Decoder::new(&parse("dvb"), name).unwrap_err().to_string();
        assert!(error.contains(cause), "{name}: {error}");
    }
}
