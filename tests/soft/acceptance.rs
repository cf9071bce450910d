//! The acceptance test: its margin, and what it does to noise.

use fecund::{Soft, radius};

use crate::channel::{Channel, cost, decisions, decode, decode_bits, decoder, parse};

/// −log₂ of the least of a Chernoff bound over a fine grid.
fn best_margin(parity_bits: f64, cost: f64, ln_weight: impl Fn(f64) -> f64) -> f64 {
    let betas = (-500..500).map(|step| 1.02_f64.powi(step));
    betas.map(|beta| parity_bits - (beta * cost + ln_weight(beta)) / 2_f64.ln()).fold(0.0, f64::max)
}

fn assert_close(margin: Option<f32>, expected: f64) {
    let shortfall = expected - f64::from(margin.unwrap());
    assert!((-0.1..0.4).contains(&shortfall), "{margin:?}, not {expected}");
}

#[test]
fn the_margin_of_bits_is_the_bound_at_any_scale() {
    let code = parse("rs:n=63,k=45");
    let (mut channel, mut decoder) = (Channel::new(&code, 1), decoder(&code, "gmd:accept=any"));
    for decibels in [0.0, 3.0, 4.0, 4.5, 5.0, 6.0, 12.0] {
        let values = channel.send(decibels).values;
        let (outcome, word) = decode_bits(&mut decoder, &values);
        let ln_weight =
            |beta: f64| values.iter().map(|&y| (-beta * f64::from(y.abs())).exp().ln_1p()).sum();
        let expected = best_margin(108.0, cost(&code, &values, &word), ln_weight);
        for scale in [1.0, 3e-30, 7e30] {
            let scaled: Vec<_> = values.iter().map(|value| value * scale).collect();
            let (other, same) = decode_bits(&mut decoder, &scaled);
            assert_eq!((other.status(), &same), (outcome.status(), &word));
            assert_close(other.margin(), expected);
        }
    }
}

#[test]
fn the_margin_of_symbols_is_the_bound() {
    let code = parse("grs:q=27,n=26,k=8");
    let (mut channel, mut decoder) = (Channel::new(&code, 1), decoder(&code, "soft:accept=any"));
    for signal in [2.0, 2.5, 3.0, 4.0] {
        let (sent, mut values) = (channel.codeword(), channel.noise(26 * 27));
        sent.iter()
            .zip(values.chunks_mut(27))
            .for_each(|(&symbol, row)| row[symbol as usize] += signal);
        let (outcome, word) = decode(&mut decoder, Soft::symbols(&values));
        let costs = values.chunks(27).map(|row| {
            let best = row.iter().copied().fold(f32::MIN, f32::max);
            row.iter().map(|value| f64::from(best - value)).collect::<Vec<_>>()
        });
        let costs: Vec<_> = costs.collect();
        let total = costs.iter().zip(&word).map(|(row, &symbol)| row[symbol as usize]).sum();
        let ln_weight = |beta: f64| {
            costs
                .iter()
                .map(|row| row.iter().map(|cost| (-beta * cost).exp()).sum::<f64>().ln())
                .sum()
        };
        assert_close(outcome.margin(), best_margin(18.0 * 27_f64.log2(), total, ln_weight));
    }
}

/// On a short code the search is nearly exhaustive, so this tests the bound itself.
#[test]
fn noise_passes_no_more_often_than_accept_allows() {
    let code = parse("rs:n=15,k=7");
    let (mut channel, mut hard) = (Channel::new(&code, 1), decoder(&code, "hard"));
    let mut soft = decoder(&code, "soft:effort=low,accept=0.3");
    let mut beyond_hard = 0;
    for _ in 0..1000 {
        let noise = channel.noise(60);
        let [by_hard, by_soft] =
            [&mut hard, &mut soft].map(|decoder| decode_bits(decoder, &noise).0.is_decoded());
        assert!(by_soft || !by_hard);
        beyond_hard += usize::from(by_soft && !by_hard);
    }
    assert!((1..=300).contains(&beyond_hard), "{beyond_hard}");
}

#[test]
fn noise_fails_and_is_left_as_its_decisions() {
    for text in ["ccsds", "dvb", "jt65", "qr:n=26,k=16"] {
        let code = parse(text);
        let (mut channel, bits) = (Channel::new(&code, 2), code.field_size().ilog2() as usize);
        for name in ["soft", "gmd", "chase", "trials:count=500", "kv"] {
            let mut decoder = decoder(&code, name);
            for _ in 0..10 {
                let noise = channel.noise(code.length() * bits);
                let (outcome, word) = decode_bits(&mut decoder, &noise);
                assert!(
                    !outcome.is_decoded() && word == decisions(&code, &noise),
                    "{name} on {text}"
                );
            }
        }
    }
}

#[test]
fn only_short_codes_get_a_looser_default() {
    assert_eq!(
        ["dvb", "qr:n=26,k=21"].map(|code| radius::soft_acceptance(&parse(code))),
        [1e-6; 2]
    );
    // The share of all words that lie within two symbols of a codeword.
    let of_hard = (1.0 + 15.0 * 15.0 + 105.0 * 225.0) / 65536.0;
    assert!((radius::soft_acceptance(&parse("rs:n=15,k=11")) - of_hard).abs() < 1e-9);
}

#[test]
fn on_a_short_code_the_test_never_makes_the_answer_less_likely() {
    let code = parse("rs:n=15,k=11");
    let mut channel = Channel::new(&code, 1);
    let mut decoders = ["soft", "soft:accept=any", "hard"].map(|name| decoder(&code, name));
    for _ in 0..1000 {
        let values = channel.send(1.0).values;
        let [tested, any, hard] = decoders.each_mut().map(|decoder| decode_bits(decoder, &values));
        assert!(if tested.0.is_decoded() { tested.1 == any.1 } else { !hard.0.is_decoded() });
    }
}
