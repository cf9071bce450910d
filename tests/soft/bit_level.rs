//! `osd` and `ml`, and what they share with `abp`.

use fecund::{Backend, Code, Decoder, Encoder, Soft};
use rand::prelude::*;

use crate::channel::{Channel, cost, decode, decode_bits, decoder, levels, losses, parse};
use crate::plain_bits::{generator, reprocess};

/// Every way in which a code can differ from the plain cyclic one.
pub const VARIANTS: [&str; 7] = [
    "rs:n=15,k=11",
    "rs:n=31,k=24,first=5,step=3",
    "ccsds:n=12,k=8",
    "fx25:n=13,k=9",
    "rs:n=20,k=12,punctured=3",
    "grs:q=16,n=16,k=9",
    "kp4:n=9,k=6",
];

const DECODERS: [&str; 5] = ["osd", "osd:order=3", "osd:work=1e6", "abp", "abp:check=hd,bp=2"];

fn codewords(code: &Code) -> Vec<Vec<u32>> {
    let (q, k) = (code.field_size() as u32, code.dimension() as u32);
    let digits = |number: u32| (0..k).map(move |place| number / q.pow(place) % q);
    let messages: Vec<_> = (0..q.pow(k)).flat_map(digits).collect();
    let mut words = vec![0; q.pow(k) as usize * code.length()];
    Encoder::new(code).unwrap().encode(&messages, &mut words).unwrap();
    words.chunks(code.length()).map(<[u32]>::to_vec).collect()
}

/// The cheapest codeword, unless there are two.
fn likeliest(codewords: &[Vec<u32>], cost: impl Fn(&[u32]) -> f64) -> Option<Vec<u32>> {
    let mut ranked: Vec<_> = codewords.iter().map(|word| (cost(word), word)).collect();
    ranked.select_nth_unstable_by(1, |a, b| a.0.total_cmp(&b.0));
    (ranked[0].0 < ranked[1].0).then(|| ranked[0].1.clone())
}

#[test]
fn ml_equals_brute_force_on_bits_and_fails_ties() {
    let mut ties = 0;
    for text in [
        "rs:n=7,k=3",
        "rs:n=15,k=2",
        "grs:q=8,n=6,k=4",
        "ccsds:n=4,k=1",
        "rs:n=7,k=3,punctured=1",
        "grs:q=2,n=2,k=1",
    ] {
        let code = parse(text);
        let (all, mut channel) = (codewords(&code), Channel::new(&code, 1));
        let mut ml = decoder(&code, "ml:accept=any");
        for round in 0..120 {
            let mut values = channel.send([-20.0, 0.0, 3.0][round % 3]).values;
            if round % 2 == 0 {
                values.iter_mut().for_each(|value| *value = value.abs().ceil().copysign(*value));
            }
            let best = likeliest(&all, |word| cost(&code, &values, word));
            ties += usize::from(best.is_none());
            let (outcome, word) = decode_bits(&mut ml, &values);
            assert_eq!(outcome.is_decoded().then_some(word), best, "{text}: {values:?}");
        }
    }
    assert!(ties > 30, "{ties}");
}

#[test]
fn ml_equals_brute_force_on_symbols_in_any_field() {
    for text in
        ["rs:n=7,k=3", "grs:q=5,n=5,k=3", "grs:q=9,n=9,k=3", "rs:q=7,n=6,k=4", "ccsds:n=3,k=1"]
    {
        let code = parse(text);
        let (all, mut channel) = (codewords(&code), Channel::new(&code, 2));
        let (mut ml, q) = (decoder(&code, "ml:accept=any"), code.field_size() as usize);
        for round in 0..100 {
            // Coarse values make ties, and fine ones still sum exactly.
            let steps = [4.0, 4096.0][round % 2];
            let mut values = channel.noise(code.length() * q);
            values.iter_mut().for_each(|value| *value = (*value * steps).round());
            for (values, symbol) in values.chunks_mut(q).zip(channel.codeword()) {
                values[symbol as usize] += steps * (round % 3) as f32;
            }
            let best = likeliest(&all, |word| {
                values
                    .chunks(q)
                    .zip(word)
                    .map(|(values, &at)| -f64::from(values[at as usize]))
                    .sum()
            });
            let (outcome, word) = decode(&mut ml, Soft::symbols(&values));
            assert_eq!(outcome.is_decoded().then_some(word), best, "{text}");
        }
    }
}

#[test]
fn ml_gives_the_likeliest_codeword_or_none() {
    let code = parse("rs:n=31,k=25");
    let (mut channel, mut exact) = (Channel::new(&code, 3), decoder(&code, "ml:accept=any"));
    // Equal magnitudes prune far worse than the noise that the estimate is for.
    let mut others =
        ["ml:accept=any,budget=1e6", "ml:accept=1e-3"].map(|name| decoder(&code, name));
    let mut counts = [[0; 2]; 2];
    for round in 0..150 {
        let mut values = channel.send(3.5).values;
        if round % 5 == 0 {
            values.iter_mut().for_each(|value| *value += 20.0_f32.copysign(*value));
        }
        let (outcome, best) = decode_bits(&mut exact, &values);
        assert!(outcome.is_decoded());
        for (other, counts) in others.iter_mut().zip(&mut counts) {
            let (outcome, word) = decode_bits(other, &values);
            assert!(!outcome.is_decoded() || word == best);
            counts[usize::from(outcome.is_decoded())] += 1;
        }
    }
    assert!(counts.iter().all(|&[failed, decoded]| failed > 0 && decoded > 50), "{counts:?}");
}

#[test]
fn osd_equals_plain_reprocessing_up_to_order_2_and_is_no_worse_at_3() {
    for text in VARIANTS.into_iter().chain(["rs:n=15,k=3"]) {
        let code = parse(text);
        let (rows, mut channel) = (generator(&code), Channel::new(&code, 4));
        for order in 0..=3 {
            let mut osd = decoder(&code, &format!("osd:order={order},accept=any"));
            let mut hard = decoder(&code, "hard");
            for _ in 0..[30, 30, 12, 2][order] {
                let values = channel.send(0.0).values;
                let [found, hard] =
                    [&mut osd, &mut hard].map(|decoder| match decode_bits(decoder, &values) {
                        (outcome, word) if outcome.is_decoded() => cost(&code, &values, &word),
                        _ => f64::INFINITY,
                    });
                let plain = reprocess(&rows, &values, order).min(hard);
                let is_as_good = found < plain + 1e-9 && (order == 3 || found > plain - 1e-9);
                assert!(is_as_good, "{text}, order {order}: {found} for {plain}");
            }
        }
    }
}

/// A word with too many wrong symbols for the hard decoder, all but `strong` of them by a weak bit.
fn with_strong_errors(
    channel: &mut Channel,
    code: &Code,
    strong: usize,
    among: f32,
) -> (Vec<u32>, Vec<f32>) {
    let (word, width) = (channel.codeword(), code.field_size().ilog2() as usize);
    let mut values = levels(code, &word);
    values.iter_mut().for_each(|value| *value *= 1.0 + 4.0 * channel.rng.random::<f32>());
    let positions =
        rand::seq::index::sample(&mut channel.rng, code.length(), code.distance() / 2 + 1);
    for (index, position) in positions.into_iter().enumerate() {
        let value = &mut values[position * width + channel.rng.random_range(0..width)];
        *value = -value.signum() * if index < strong { among } else { 0.1 };
    }
    (word, values)
}

#[test]
fn osd_on_long_codes_finds_as_many_strong_errors_as_its_order() {
    for text in ["ccsds", "dvb", "kp4:n=200"] {
        let code = parse(text);
        let mut channel = Channel::new(&code, 5);
        for order in 0..=3 {
            let mut osd = decoder(&code, &format!("osd:order={order}"));
            for strong in order..=(order + 1).min(3) {
                let (sent, values) = with_strong_errors(&mut channel, &code, strong, 6.0);
                let (outcome, word) = decode_bits(&mut osd, &values);
                let expected = (strong == order).then_some(sent);
                assert_eq!(outcome.is_decoded().then_some(word), expected, "{text}, order {order}");
            }
        }
    }
}

#[test]
fn collision_search_reaches_order_4_within_its_work() {
    let code = parse("ccsds");
    let mut channel = Channel::new(&code, 6);
    let mut decoders = ["osd:work=3e6", "osd:work=3e5"].map(|name| decoder(&code, name));
    for _ in 0..4 {
        let (sent, values) = with_strong_errors(&mut channel, &code, 4, 1.8);
        assert_eq!(decode_bits(&mut decoders[0], &values).1, sent);
        assert!(!decode_bits(&mut decoders[1], &values).0.is_decoded());
    }
}

#[test]
fn osd_gains_on_long_and_on_low_rate_codes() {
    for (code, decibels) in
        [("rs:n=255,k=239", 5.5), ("kp4", 5.8), ("jt65", 3.0), ("rs:n=255,k=32", 7.0)]
    {
        let [hard, osd] = ["hard", "osd:work=4e6"].map(|name| losses(code, name, decibels, 100));
        assert!(hard > 50 && osd <= 3, "{code}: {hard} and {osd}");
    }
}

#[test]
fn every_backend_gives_the_same_lists() {
    for (text, decibels) in [("rs:n=31,k=25", 2.0), ("ccsds:n=100,k=90", 3.5)] {
        let code = parse(text);
        let mut channel = Channel::new(&code, 7);
        let values: Vec<_> = (0..5).flat_map(|_| channel.send(decibels).values).collect();
        for name in DECODERS {
            let name = format!("{name}{}accept=any", if name.contains(':') { ',' } else { ':' });
            let lists = |backend| {
                let mut decoder = decoder(&code.clone().with_backend(backend), &name);
                let soft = Soft::bits(&values, fecund::Positive::One);
                let lists =
                    decoder.decode_soft_list_batch(soft, &mut vec![0_u8; 5 * code.length()]);
                let words =
                    |list: &fecund::List<u8>| list.codewords().map(<[u8]>::to_vec).collect();
                lists.unwrap().iter().map(words).collect::<Vec<Vec<_>>>()
            };
            let all: Vec<_> = Backend::available().into_iter().map(lists).collect();
            assert!(all.iter().all(|lists| *lists == all[0]), "{name} on {text}");
        }
    }
}

#[test]
fn zeros_and_nan_are_erasures_and_infinity_is_certain() {
    let code = parse("rs:n=31,k=23");
    let mut channel = Channel::new(&code, 8);
    for name in DECODERS.into_iter().chain(["ml"]) {
        let mut decoder = decoder(&code, name);
        for unknown in [0.0, f32::NAN] {
            assert!(!decode_bits(&mut decoder, &[unknown; 155]).0.is_decoded(), "{name}");
            for known in [1.0, f32::INFINITY, f32::MAX, 1e-30] {
                // One bit of 12 symbols, which is more than the code can fill as symbols.
                let sent = channel.codeword();
                let mut values: Vec<_> =
                    levels(&code, &sent).iter().map(|level| level * known).collect();
                values.iter_mut().step_by(13).for_each(|value| *value = unknown);
                let (outcome, word) = decode_bits(&mut decoder, &values);
                assert!(outcome.is_decoded() && word == sent, "{name}: {unknown} among {known}");
            }
        }
        let certain: Vec<_> =
            channel.noise(155).iter().map(|value| value * f32::INFINITY).collect();
        assert!(!decode_bits(&mut decoder, &certain).0.is_decoded(), "{name}");
    }
}

#[test]
fn likelihoods_of_symbols_serve_as_well_as_their_bits() {
    let code = parse("rs:n=15,k=9");
    let mut channel = Channel::new(&code, 9);
    for name in ["osd:order=3,accept=any", "ml:accept=any", "abp:accept=any"] {
        let (mut decoder, mut lost) = (decoder(&code, name), 0);
        for _ in 0..100 {
            let sent = channel.send(4.0);
            let likelihood = |bits: &[f32], symbol: u32| {
                (0..4).map(|bit| bits[bit] * (symbol >> (3 - bit) & 1) as f32).sum::<f32>()
            };
            let values: Vec<_> = sent
                .values
                .chunks(4)
                .flat_map(|bits| (0..16).map(move |symbol| likelihood(bits, symbol)))
                .collect();
            lost += usize::from(decode(&mut decoder, Soft::symbols(&values)).1 != sent.word);
        }
        assert!(lost <= 1, "{name} lost {lost}");
    }
}

#[test]
fn what_cannot_work_is_refused_with_its_cause() {
    for (code, name, cause) in [
        ("pdf417:n=20,k=12", "osd", "GF(929) have none"),
        ("pdf417:n=20,k=12", "osd:work=1", "GF(929) have none"),
        ("pdf417:n=20,k=12", "abp", "GF(929) have none"),
        ("pdf417:n=20,k=12", "ml", "budget="),
        ("rs:n=4095,k=2000", "osd", "too many for `osd`"),
        ("rs:n=65535,k=65531", "abp", "too many for `abp`"),
        ("rs:n=65535,k=30000", "ml", "budget=none"),
        ("dvb", "ml", "budget="),
        ("dvb", "ml:budget=0", "positive number"),
        ("dvb", "osd:order=5", "order=5 takes about"),
        ("dvb", "osd:order=99999999999", "budget=none"),
        ("dvb", "osd:order=-1", "whole number"),
        ("dvb", "osd:order=2,work=1e6", "not both"),
        ("dvb", "osd:work=10", "too little"),
        ("dvb", "osd:inner=3", "no key `inner`"),
        ("dvb", "abp:check=gmd", "kv or bm or hd or bm+kv"),
        ("dvb", "abp:inner=0", "from 1 to"),
        ("dvb", "abp:alpha=1.5", "at most 1"),
        ("dvb", "abp:theta=nan", "above 0"),
        ("dvb", "abp:stop=never", "first or settled"),
        ("dvb", "abp:cost=1", "cost=1"),
        ("rs:n=1023,k=940", "abp:bp=2", "bp=1 would work"),
    ] {
        let message = Decoder::new(&parse(code), name).unwrap_err().to_string();
        assert!(message.contains(cause), "{name} on {code}: {message}");
    }
}
