//! `abp`.

use fecund::{Code, Outcome, Positive, Soft};

use crate::bit_level::VARIANTS;
use crate::channel::{Channel, cost, decisions, decode, decoder, losses, parse};
use crate::plain_bits::{Matrix, adapt_and_propagate, parity_checks};

/// The likeliest codeword that the hard decoder finds in `outer` runs of `inner` iterations.
fn plain(
    code: &Code,
    checks: &Matrix,
    values: &[f32],
    inner: usize,
    outer: usize,
) -> Option<Vec<u32>> {
    let (mut hard, mut found) = (decoder(code, "hard"), Vec::new());
    let (rows, columns) = (checks.len(), values.len() - checks.len());
    let block = (columns / (outer - 1).max(1)).min(rows.div_ceil(8));
    for run in 0..outer {
        let mut beliefs: Vec<_> = values.iter().map(|&value| -f64::from(value)).collect();
        let mut promoted =
            if run == 0 { 0..0 } else { rows + (run - 1) * block..rows + run * block };
        for _ in 0..=inner {
            let levels: Vec<_> = beliefs.iter().map(|&belief| -belief as f32).collect();
            let mut word = decisions(code, &levels);
            found.extend(hard.decode(&mut word).unwrap().is_decoded().then_some(word));
            adapt_and_propagate(checks, &mut beliefs, std::mem::take(&mut promoted));
        }
    }
    found.into_iter().min_by(|a, b| cost(code, values, a).total_cmp(&cost(code, values, b)))
}

#[test]
fn iterations_and_restarts_follow_the_plain_algorithm() {
    // The last is too long for its restarts to share the lanes.
    for text in VARIANTS.into_iter().chain(["rs:n=50,k=44"]) {
        let code = parse(text);
        let (checks, mut channel) = (parity_checks(&code), Channel::new(&code, 1));
        for (inner, outer) in [(6, 1), (3, 8)] {
            let mut abp =
                decoder(&code, &format!("abp:inner={inner},outer={outer},bp=1,accept=any"));
            for _ in 0..25 {
                let values = channel.send(3.0).values;
                let (outcome, word) =
                    decode(&mut abp, Soft::bits(&values, Positive::One).with_scale(1.0));
                let expected = plain(&code, &checks, &values, inner, outer);
                assert_eq!(outcome.is_decoded().then_some(word), expected, "{text}, {outer} runs");
            }
        }
    }
}

#[test]
fn stronger_checks_and_more_restarts_lose_fewer_words() {
    let lost = |keys: &str| losses("rs:n=15,k=11", &format!("abp:{keys},accept=any"), 3.5, 1500);
    let [hd, bm, both, kv] = ["hd", "bm", "bm+kv", "kv"]
        .map(|check| lost(&format!("check={check},inner=2,outer=1,cost=300")));
    assert!(hd > 2 * bm && 2 * bm > 3 * both.max(kv), "{hd} {bm} {both} {kv}");
    let [first, one, many] = ["outer=1,stop=first", "outer=1", "outer=4"].map(lost);
    assert!(first > 2 * one && one >= many, "{first} {one} {many}");
    let [one, many] =
        [1, 10].map(|outer| losses("rs:n=255,k=239", &format!("abp:outer={outer}"), 5.0, 120));
    assert!(one > 10 && one > 2 * many, "{one} {many}");
}

#[test]
fn the_check_hd_does_without_the_hard_decoder() {
    let (code, mut values) = (parse("dvb"), [-9.0; 204 * 8]);
    let mut abp = decoder(&code, "abp:check=hd,inner=1,outer=1");
    assert!(decode(&mut abp, Soft::bits(&values, Positive::One)).0.is_decoded());
    values[1000] = 90.0;
    assert!(!decode(&mut abp, Soft::bits(&values, Positive::One)).0.is_decoded());
}

#[test]
fn restarts_on_several_threads_give_the_same_results() {
    for (text, decibels, keys) in
        [("dvb", 4.9, "outer=12"), ("rs:n=31,k=25", 3.0, "outer=40,stop=first")]
    {
        let code = parse(text);
        let mut channel = Channel::new(&code, 2);
        let values: Vec<_> = (0..12).flat_map(|_| channel.send(decibels).values).collect();
        let run = |threads| {
            let mut abp = decoder(&code, &format!("abp:inner=4,accept=any,{keys}"));
            let (mut words, mut outcomes) =
                (vec![0_u8; 12 * code.length()], [Outcome::default(); 12]);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let soft = Soft::bits(&values, Positive::One);
            pool.install(|| abp.decode_soft_batch(soft, &mut words, &mut outcomes)).unwrap();
            (words, outcomes)
        };
        assert_eq!(run(4), run(1), "{text}");
    }
}
