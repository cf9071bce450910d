//! Seeded words, and ways to run a decoder on them.

use fecund::{Code, Decoder, Encoder, List, Outcome};
use rand::prelude::*;
use rand::seq::index::sample;

#[derive(Clone, Debug)]
pub struct Received {
    pub word: Vec<u32>,
    pub erased: Vec<bool>,
}

impl Received {
    pub fn new(word: Vec<u32>) -> Self {
        Self { erased: vec![false; word.len()], word }
    }

    pub fn erasures(&self) -> Vec<usize> {
        (0..self.word.len()).filter(|&position| self.erased[position]).collect()
    }

    pub fn distance(&self, codeword: &[u32]) -> usize {
        (0..codeword.len()).filter(|&at| !self.erased[at] && self.word[at] != codeword[at]).count()
    }
}

pub fn parse(code: &str) -> Code {
    code.parse().unwrap_or_else(|error| panic!("{code}: {error}"))
}

pub fn decoder(code: &Code, name: &str) -> Decoder {
    Decoder::new(code, name).unwrap_or_else(|error| panic!("{name} on {code}: {error}"))
}

pub fn encode(code: &Code, messages: &[u32]) -> Vec<u32> {
    let mut codewords = vec![0; messages.len() / code.dimension() * code.length()];
    Encoder::new(code).unwrap().encode(messages, &mut codewords).unwrap();
    codewords
}

pub struct Source {
    code: Code,
    encoder: Encoder,
    pub rng: StdRng,
}

impl Source {
    pub fn new(code: &Code) -> Self {
        let rng = StdRng::seed_from_u64(code.length() as u64);
        Self { code: code.clone(), encoder: Encoder::new(code).unwrap(), rng }
    }

    pub fn symbols(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.rng.random_range(0..self.code.field_size()) as u32).collect()
    }

    pub fn codeword(&mut self) -> Vec<u32> {
        let (message, mut word) =
            (self.symbols(self.code.dimension()), vec![0; self.code.length()]);
        self.encoder.encode(&message, &mut word).unwrap();
        word
    }

    /// A codeword, and the same with exactly these errors and erasures.
    pub fn damaged(&mut self, errors: usize, erasures: usize) -> (Vec<u32>, Received) {
        let (sent, q) = (self.codeword(), self.code.field_size());
        let mut received = Received::new(sent.clone());
        for (index, at) in sample(&mut self.rng, sent.len(), errors + erasures).iter().enumerate() {
            received.erased[at] = index >= errors;
            let change = self.rng.random_range(u64::from(index < errors)..q);
            received.word[at] = ((u64::from(sent[at]) + change) % q) as u32;
        }
        (sent, received)
    }

    /// Patches of up to three codewords and of noise, which makes long lists and ties. A third of
    /// the words have erasures.
    pub fn patchwork(&mut self, count: usize) -> Vec<Received> {
        let length = self.code.length();
        let mut one = |_| {
            let sources = [self.codeword(), self.codeword(), self.codeword(), self.symbols(length)];
            let weights = [8, 9, 5, 6].map(|most| self.rng.random_range(0..most) + 1);
            let choices: Vec<_> = (0..4)
                .flat_map(|source| vec![source; weights[source] - usize::from(source > 0)])
                .collect();
            let word = (0..length).map(|at| sources[*choices.choose(&mut self.rng).unwrap()][at]);
            let word = word.collect();
            let share =
                if self.rng.random_ratio(1, 3) { self.rng.random::<f64>().powi(2) } else { 0.0 };
            Received { word, erased: (0..length).map(|_| self.rng.random_bool(share)).collect() }
        };
        (0..count).map(&mut one).collect()
    }
}

/// The list of each word, and the word afterwards. Every way to call the decoder must agree.
pub fn decode_every_way(decoder: &mut Decoder, words: &[Received]) -> Vec<(List<u32>, Vec<u32>)> {
    let single = |received: &Received| {
        let mut word = received.word.clone();
        (decoder.decode_list(&mut word, &received.erasures()).unwrap(), word)
    };
    let results: Vec<_> = words.iter().map(single).collect();
    let received: Vec<u32> = words.iter().flat_map(|received| received.word.clone()).collect();
    let erased: Vec<bool> = words.iter().flat_map(|received| received.erased.clone()).collect();
    let expected: Vec<u32> = results.iter().flat_map(|result| result.1.clone()).collect();
    let code = decoder.code().clone();

    let mut batch = received.clone();
    let lists = decoder.decode_list_batch(&mut batch, Some(&erased)).unwrap();
    assert!(batch == expected && lists.iter().eq(results.iter().map(|result| &result.0)), "{code}");
    for run in [Decoder::decode_batch, Decoder::decode_parallel] {
        let (mut batch, mut outcomes) = (received.clone(), vec![Outcome::default(); words.len()]);
        run(decoder, &mut batch, Some(&erased), &mut outcomes).unwrap();
        assert!(
            batch == expected && outcomes.into_iter().eq(lists.iter().map(List::outcome)),
            "{code}"
        );
    }
    for ((list, word), received) in results.iter().zip(words) {
        let changed = word.iter().zip(&received.word).filter(|(new, old)| new != old).count();
        assert_eq!(list.outcome().changed(), changed, "{code}: {received:?}");
    }
    results
}
