//! `gmd`, `chase`, `trials` and `kv`.

use fecund::{Code, Positive, Soft};

use crate::channel::{Channel, cost, decisions, decode, decode_bits, decoder, losses, parse};

/// Each position with its weakest bit as a mask, weakest first.
fn weakest(code: &Code, values: &[f32]) -> Vec<(usize, u32)> {
    let bits = code.field_size().ilog2() as usize;
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()));
    let mut seen = vec![false; code.length()];
    order.retain(|bit| !std::mem::replace(&mut seen[bit / bits], true));
    order.into_iter().map(|bit| (bit / bits, 1 << (bits - 1 - bit % bits))).collect()
}

#[test]
fn gmd_and_chase_keep_the_likeliest_of_their_patterns() {
    for text in [
        "rs:n=15,k=8",
        "rs:n=31,k=25",
        "grs:q=16,n=16,k=10",
        "ccsds:n=20,k=17",
        "rs:n=30,k=24,punctured=2",
    ] {
        let code = parse(text);
        let (mut channel, mut hard) = (Channel::new(&code, 1), decoder(&code, "hard"));
        let mut decoders =
            ["gmd:accept=any", "chase:symbols=6,accept=any"].map(|name| decoder(&code, name));
        for _ in 0..100 {
            let values = channel.send(3.0).values;
            let (sliced, weakest) = (decisions(&code, &values), weakest(&code, &values));
            let erased = |count: usize| {
                (sliced.clone(), weakest[..count].iter().map(|weak| weak.0).collect())
            };
            let flipped = |choices: u32| {
                let mut word = sliced.clone();
                (0..6).for_each(|i| word[weakest[i].0] ^= weakest[i].1 * (choices >> i & 1));
                (word, Vec::new())
            };
            let families: [Vec<_>; 2] =
                [(0..code.distance()).map(erased).collect(), (0..64).map(flipped).collect()];
            for (decoder, patterns) in decoders.iter_mut().zip(families) {
                let found = patterns.into_iter().filter_map(|(mut word, erasures)| {
                    hard.decode_with_erasures(&mut word, &erasures)
                        .unwrap()
                        .is_decoded()
                        .then_some(word)
                });
                let best = found
                    .min_by(|a, b| cost(&code, &values, a).total_cmp(&cost(&code, &values, b)));
                let (outcome, word) = decode_bits(decoder, &values);
                assert_eq!(outcome.is_decoded().then_some(word), best, "{text}");
            }
        }
    }
}

/// Koetter and Vardy's greedy multiplicities, and their condition (4) on the sent word.
fn is_sure_to_be_listed(values: &[f32], sent: &[u32], k: usize, cost: usize) -> bool {
    let probability = |bits: &[f32], symbol: usize| {
        let signs = bits
            .iter()
            .rev()
            .enumerate()
            .map(|(bit, &y)| if symbol >> bit & 1 == 0 { y } else { -y });
        signs.map(|y| 1.0 / (1.0 + f64::from(y).exp())).product::<f64>()
    };
    let table: Vec<_> =
        values.chunks(4).flat_map(|bits| (0..16).map(|symbol| probability(bits, symbol))).collect();
    let (mut multiplicities, mut spent) = (vec![0; table.len()], 0);
    loop {
        let gain = |at: usize| table[at] / (multiplicities[at] + 1) as f64;
        let best = (0..table.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap();
        if spent + multiplicities[best] + 1 > cost {
            break;
        }
        multiplicities[best] += 1;
        spent += multiplicities[best];
    }
    let score: usize = sent
        .iter()
        .enumerate()
        .map(|(at, &symbol)| multiplicities[16 * at + symbol as usize])
        .sum();
    (1..=score).rev().step_by(k - 1).sum::<usize>() > spent
}

#[test]
fn kv_lists_the_sent_word_whenever_its_condition_holds() {
    for text in ["rs:n=15,k=11", "rs:n=13,k=4,first=3,step=2,punctured=1", "grs:q=16,n=16,k=7"] {
        let code = parse(text);
        let (mut channel, mut decoder) =
            (Channel::new(&code, 1), decoder(&code, "kv:cost=300,accept=any"));
        let mut beyond_hard = 0;
        for _ in 0..150 {
            let sent = channel.send(2.5);
            let soft = Soft::bits(&sent.values, Positive::One).with_scale(1.0);
            let list = decoder
                .decode_soft_list_batch(soft, &mut vec![0; code.length()])
                .unwrap()
                .remove(0);
            if is_sure_to_be_listed(&sent.values, &sent.word, code.dimension(), 300) {
                let is_as_likely = |word: &[u32]| {
                    cost(&code, &sent.values, word) <= cost(&code, &sent.values, &sent.word)
                };
                assert!(list.codewords().next().is_some_and(is_as_likely), "{text}: {sent:?}");
                beyond_hard += usize::from(2 * list.outcome().changed() >= code.distance());
            }
        }
        assert!(beyond_hard > 5, "{text}: {beyond_hard}");
    }
}

#[test]
fn each_search_loses_fewer_words_than_hard_decoding() {
    let lost = |name: &str| losses("rs:n=15,k=11", name, 4.5, 1500);
    let hard = lost("hard");
    for (name, factor) in [
        ("gmd:accept=any", 1.5),
        ("kv:accept=any", 3.0),
        ("kv:accept=any,assign=gauss", 3.0),
        ("kv:accept=any,assign=chernoff", 3.0),
        ("trials:accept=any,count=300", 3.0),
        ("chase:accept=any", 30.0),
        ("soft", 10.0),
    ] {
        assert!(factor * lost(name) as f64 <= hard as f64, "{name}: {} against {hard}", lost(name));
    }
}

#[test]
fn symbol_likelihoods_decode_in_odd_fields() {
    for (text, signal) in
        [("grs:q=27,n=26,k=8", 2.75), ("rs:q=61,n=60,k=20", 2.95), ("pdf417:n=40,k=10", 3.7)]
    {
        let (code, q) = (parse(text), parse(text).field_size() as usize);
        let mut channel = Channel::new(&code, 1);
        let (mut decoders, mut right) =
            (["hard", "kv", "soft"].map(|name| decoder(&code, name)), [0; 3]);
        for _ in 0..30 {
            let (sent, mut values) = (channel.codeword(), channel.noise(code.length() * q));
            sent.iter()
                .zip(values.chunks_mut(q))
                .for_each(|(&symbol, row)| row[symbol as usize] += signal);
            for (decoder, right) in decoders.iter_mut().zip(&mut right) {
                let (outcome, word) = decode(decoder, Soft::symbols(&values));
                assert_eq!(outcome.is_decoded(), word == sent, "{text}");
                *right += usize::from(word == sent);
            }
        }
        assert!(right[0] < right[1] && right[1] <= right[2] && right[2] >= 28, "{text}: {right:?}");
    }
}
