//! Seeded codewords, and damage to them.

use rand::prelude::*;
use rand::seq::index::sample;

use crate::reference::{Received, Reference, Spec};

pub struct Channel<'a> {
    reference: &'a Reference,
    spec: Spec,
    pub rng: StdRng,
}

impl<'a> Channel<'a> {
    pub fn new(reference: &'a Reference, seed: u64) -> Self {
        Self { reference, spec: reference.spec, rng: StdRng::seed_from_u64(seed) }
    }

    pub fn symbols(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.rng.random_range(0..=self.spec.largest_symbol())).collect()
    }

    pub fn codeword(&mut self) -> Vec<u32> {
        self.reference.encode(&self.symbols(self.spec.k))
    }

    pub fn noise(&mut self) -> Received {
        Received::without_erasures(self.symbols(self.spec.length()))
    }

    /// Adds errors and erasures, as many as fit. A quarter of the erased symbols stay intact.
    pub fn damage(&mut self, codeword: &[u32], errors: usize, erasures: usize) -> Received {
        let mut word = codeword.to_vec();
        let count = word.len().min(errors + erasures);
        let mut positions = sample(&mut self.rng, word.len(), count).into_vec();
        for (index, &position) in positions.iter().enumerate() {
            if index >= erasures || self.rng.random_ratio(3, 4) {
                let error = self.rng.random_range(1..=self.spec.largest_symbol());
                word[position] = self.reference.field.add(word[position], error);
            }
        }
        positions.truncate(erasures);
        Received { word, erasures: positions }
    }

    pub fn damaged(&mut self, errors: usize, erasures: usize) -> Received {
        let codeword = self.codeword();
        self.damage(&codeword, errors, erasures)
    }

    /// Words without erasures on both sides of the radius, most of them near it.
    pub fn errors_only(&mut self, count: usize) -> Vec<Received> {
        (0..count).map(|_| self.around_the_radius(0)).collect()
    }

    /// Words like those of `errors_only`, half of them with erasures, now and then too many.
    pub fn mixture(&mut self, count: usize) -> Vec<Received> {
        let redundancy = self.spec.redundancy();
        (0..count)
            .map(|_| {
                let erasures = match self.rng.random_range(0..10) {
                    0..5 => 0,
                    5 => redundancy - 1 + self.rng.random_range(0..3),
                    _ => self.rng.random_range(0..=redundancy),
                };
                self.around_the_radius(erasures)
            })
            .collect()
    }

    fn around_the_radius(&mut self, erasures: usize) -> Received {
        let radius = self.spec.redundancy().saturating_sub(erasures) / 2;
        let errors = match self.rng.random_range(0..10) {
            0 => 0,
            1..4 => self.rng.random_range(0..=radius),
            4..7 => radius,
            7..9 => radius + 1,
            _ => return Received { word: self.noise().word, ..self.damaged(0, erasures) },
        };
        self.damaged(errors, erasures)
    }

    /// Every split of errors and erasures up to the radius, and one error past it.
    pub fn every_split(&mut self) -> Vec<Received> {
        let redundancy = self.spec.redundancy();
        (0..=redundancy + 1)
            .flat_map(|erasures| {
                let radius = redundancy.saturating_sub(erasures) / 2;
                (0..=radius + 1).map(move |errors| (errors, erasures))
            })
            .map(|(errors, erasures)| self.damaged(errors, erasures))
            .collect()
    }
}
