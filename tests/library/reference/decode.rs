//! Errors-and-erasures decoding by Euclid's algorithm (Sugiyama, Kasahara, Hirasawa, Namekawa).

use std::mem::replace;

use super::Reference;
use super::field::trimmed;

#[derive(Clone, Debug)]
pub struct Received {
    pub word: Vec<u32>,
    /// Distinct positions.
    pub erasures: Vec<usize>,
}

impl Received {
    pub fn without_erasures(word: Vec<u32>) -> Self {
        Self { word, erasures: Vec::new() }
    }

    /// Twice the errors plus the erasures, if `codeword` was sent.
    pub fn cost_of(&self, codeword: &[u32]) -> usize {
        let wrong = |at: &usize| self.word[*at] != codeword[*at] && !self.erasures.contains(at);
        2 * (0..self.word.len()).filter(wrong).count() + self.erasures.len()
    }

    pub fn corrected_to(&self, word: Vec<u32>) -> Decoded {
        let changed = self.word.iter().zip(&word).filter(|(before, after)| before != after).count();
        Decoded { word, changed: Some(changed) }
    }

    pub fn failed(&self) -> Decoded {
        Decoded { word: self.word.clone(), changed: None }
    }
}

/// What a decoder leaves in the buffer, and what it reports.
#[derive(Clone, Debug, PartialEq)]
pub struct Decoded {
    pub word: Vec<u32>,
    /// `None` for a failure.
    pub changed: Option<usize>,
}

impl Reference {
    /// Success rests on the last step alone: a fresh encoding that lies within the radius.
    pub fn decode(&self, received: &Received) -> Decoded {
        self.estimate_message(received)
            .map(|message| self.encode_elements(message))
            .filter(|codeword| received.cost_of(codeword) <= self.spec.redundancy())
            .map_or_else(|| received.failed(), |codeword| received.corrected_to(codeword))
    }

    /// The message that was sent if the word is within the radius, and anything otherwise.
    fn estimate_message(&self, received: &Received) -> Option<Vec<u32>> {
        let (field, spec) = (&self.field, &self.spec);
        if received.erasures.len() > spec.redundancy() {
            return None;
        }
        let mut word: Vec<_> = received.word.iter().map(|&s| self.to_element(s)).collect();
        let erased = received.erasures.iter().copied().chain(spec.length()..spec.n);
        let erasure_locator = erased.fold(vec![1], |locator, at| {
            field.product(&locator, &[1, field.sub(0, self.locators[at])])
        });
        let (locator, evaluator) = self.solve_key_equation(&self.syndromes(&word), erasure_locator);

        // Forney's formula.
        let derivative: Vec<_> = (1..locator.len()).map(|i| field.times(locator[i], i)).collect();
        word.truncate(spec.k);
        for (symbol, &x) in word.iter_mut().zip(&self.locators) {
            let point = field.inverse(x);
            if field.evaluate(&locator, point) == 0 {
                let slope = Some(field.evaluate(&derivative, point)).filter(|&slope| slope != 0)?;
                let value = field.mul(field.evaluate(&evaluator, point), field.inverse(slope));
                let correction = field.mul(value, field.pow(x, 1 - i64::from(spec.first)));
                *symbol = field.add(*symbol, correction);
            }
        }
        Some(word)
    }

    fn syndromes(&self, word: &[u32]) -> Vec<u32> {
        let mut syndromes = vec![0; self.spec.n - self.spec.k];
        for (&symbol, &x) in word.iter().zip(&self.locators) {
            let mut term = self.field.mul(symbol, self.field.pow(x, self.spec.first.into()));
            for syndrome in &mut syndromes {
                *syndrome = self.field.add(*syndrome, term);
                term = self.field.mul(term, x);
            }
        }
        syndromes
    }

    /// Λ and Ω with Λ·S = Ω modulo x^(n-k), where the erasure locator divides Λ.
    fn solve_key_equation(&self, syndromes: &[u32], erased: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
        let (parity, erasures) = (syndromes.len(), erased.len() - 1);
        let mut modified = self.field.product(syndromes, &erased);
        modified.truncate(parity);
        let mut previous = (Vec::new(), [vec![0; parity], vec![1]].concat());
        let mut current = (erased, trimmed(modified));
        while current.1.len() > (parity + erasures).div_ceil(2) {
            let (quotient, remainder) = self.field.divide(previous.1, &current.1);
            let locator =
                self.field.add_product(previous.0, &self.field.negated(&quotient), &current.0);
            previous = replace(&mut current, (locator, remainder));
        }
        current
    }
}
