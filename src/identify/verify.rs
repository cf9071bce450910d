//! Decoding the sample as `fecund decode` would. Nothing is reported that has not passed here.

use rayon::prelude::*;

use super::{
    Scene,
    air::Sample,
    cut::{Guess, Places},
    evidence::{Tally, word_bits},
    recipe::Recipe,
    refine::{merit, oddness, under_equal_masks},
};
use crate::{Backend, Code, Frame, Framing};

/// The search makes about 2^42 tries, so noise passes this once in some ten thousand files.
const CONVINCING_BITS: f64 = 56.0;

/// The start of a stream on which the lengths of a marker are compared.
const PREVIEW_BITS: usize = 1 << 21;

/// So many corrections in a row at an edge of a word are the sign of a cut at the wrong byte.
const SLIP: usize = 3;

/// What came of decoding with a recipe.
pub(super) struct Run {
    pub recipe: Recipe,
    pub code: Code,
    pub framing: Framing,
    pub tally: Tally,
    pub evidence: f64,
    pub frames: u64,
    pub inverted_frames: u64,
    /// The error with which decoding ended.
    pub fault: Option<String>,
    slipped_words: u64,
    /// The words whose first symbol was corrected, and those whose last was.
    pub at_edges: [u64; 2],
}

impl Run {
    /// Decodes up to `most` bytes of the sample.
    pub fn new(sample: Sample<'_>, backend: Backend, recipe: Recipe, most: usize) -> Option<Self> {
        let (code, mut decoder) = recipe.decoder(sample, backend).ok()?;
        let input = sample.bytes.get(recipe.skip..)?;
        let mut run = Self {
            framing: recipe.framing().ok()?,
            recipe,
            code,
            tally: Tally::new(),
            evidence: 0.0,
            frames: 0,
            inverted_frames: 0,
            fault: None,
            slipped_words: 0,
            at_edges: [0; 2],
        };
        let mut word = Vec::new();
        let mut result =
            decoder.push(&input[..input.len().min(most)], |at| run.add(&at, &mut word));
        if result.is_ok() {
            let ending = decoder.finish(|frame| run.add(&frame, &mut word));
            result = if sample.is_whole() && input.len() <= most { ending } else { Ok(()) };
        }
        let fault = result.err().map(|error| error.to_string());
        Some(Self { evidence: run.tally.evidence(), fault, ..run })
    }

    fn add(&mut self, frame: &Frame<'_>, word: &mut Vec<u8>) {
        let (size, depth) = (self.code.field().width(), frame.outcomes().len());
        let parity = self.code.length() - self.code.dimension();
        let width = (self.code.field_size() as f32).log2();
        self.frames += 1;
        self.inverted_frames += u64::from(frame.is_inverted());
        for (lane, outcome) in frame.outcomes().iter().enumerate() {
            if !outcome.is_decoded() {
                self.tally.failed += 1;
                continue;
            }
            word.clear();
            word.extend(frame.codewords().chunks(size).skip(lane).step_by(depth).flatten());
            let (length, changed) = (word.len() / size, outcome.changed());
            self.tally.add(word, parity * size, changed, word_bits(length, parity, width, changed));
            self.at_edges[0] += u64::from(frame.positions(lane).next() == Some(0));
            self.at_edges[1] += u64::from(frame.positions(lane).last() == Some(length - 1));
            if changed >= SLIP && !self.recipe.has_ccsds_marker() {
                let at = |index: usize| frame.positions(lane).nth(index);
                let is_slipped =
                    at(SLIP - 1) == Some(SLIP - 1) || at(changed - SLIP) == Some(length - SLIP);
                self.slipped_words += u64::from(is_slipped);
            }
        }
    }

    pub fn is_convincing(&self) -> bool {
        self.evidence >= CONVINCING_BITS
    }

    pub fn decodes_most(&self) -> bool {
        2 * self.tally.decoded() > self.tally.words()
    }

    /// Whether the frames have another length, and decode only where they pass near these places.
    pub fn is_drifting(&self) -> bool {
        !self.decodes_most() && 2 * self.slipped_words > self.tally.decoded()
    }

    /// The bits that the payload's bytes fall short of random ones by, in all.
    fn redundancy(&self) -> f64 {
        let (entropy, bytes) = self.tally.entropy();
        (8.0 - entropy) * bytes
    }
}

/// Readings that decode equally well, likeliest first.
pub(super) struct Fit {
    pub runs: Vec<Run>,
    /// One that decodes as well, but to a payload that looks scrambled.
    pub rejected: Option<Run>,
    /// Whether inverted frames decode as well, and nothing tells them apart.
    pub assumes_polarity: bool,
    pub guess: Option<Guess>,
    pub merit: f64,
}

impl Fit {
    pub fn of_run(run: Run) -> Self {
        Self {
            merit: run.evidence,
            runs: vec![run],
            rejected: None,
            assumes_polarity: false,
            guess: None,
        }
    }

    pub fn of_guess(scene: &Scene<'_>, guess: Guess) -> Option<Self> {
        let mut guesses = under_equal_masks(scene, &guess);
        let has_polarity = match &guess.cut.places {
            Places::Marked(landmark, _) => landmark.is_ccsds,
            _ => !scene.sample.is_soft(),
        };
        let mut assumes_polarity = false;
        if has_polarity && guesses.iter().any(|guess| !guess.mask.is_inverted) {
            assumes_polarity = !matches!(guess.cut.places, Places::Marked(..))
                && guesses.iter().any(|guess| guess.mask.is_inverted);
            guesses.retain(|guess| !guess.mask.is_inverted);
        }
        let mut runs: Vec<_> = guesses.par_iter().filter_map(|guess| run(scene, guess)).collect();
        let best = runs.iter().map(|run| run.evidence).fold(CONVINCING_BITS, f64::max);
        runs.retain(|run| run.is_convincing() && run.evidence >= 0.97 * best);

        let clearest = runs.iter().map(Run::redundancy).fold(0.0, f64::max);
        let looks_scrambled = |run: &mut Run| 1.5 * run.redundancy() + 40.0 < clearest;
        let rejected = runs.extract_if(.., looks_scrambled).reduce(|first, _| first);
        let plainest = runs.iter().map(|run| run.tally.plain_bytes()).fold(0.0, f64::max);
        runs.sort_by_key(|run| {
            let bytes = run.tally.entropy().1;
            let looks_inverted =
                plainest - run.tally.plain_bytes() > 0.1 * bytes + 6.0 * bytes.sqrt();
            // The CCSDS marker usually comes with the randomiser.
            (looks_inverted, run.recipe.scrambler.is_some() != run.recipe.has_ccsds_marker())
        });
        let idle = if runs.first()?.tally.idle_tail() > 0 { 6.0 } else { 0.0 };
        let merit = merit(best, oddness(scene, &guess)? + idle);
        Some(Self { runs, rejected, assumes_polarity, guess: Some(guess), merit })
    }

    pub fn best(&self) -> &Run {
        &self.runs[0]
    }
}

fn run(scene: &Scene<'_>, guess: &Guess) -> Option<Run> {
    let run = |recipe, most| Run::new(scene.sample, scene.backend, recipe, most);
    let mut recipes = Recipe::all(scene, guess)?;
    if recipes.len() > 1 {
        let most = scene.sample.bytes_of(PREVIEW_BITS).unwrap_or(PREVIEW_BITS);
        let decoded = |recipe: &Recipe| run(recipe.clone(), most).map(|run| run.tally.witnesses());
        recipes.sort_by_cached_key(|recipe| std::cmp::Reverse(decoded(recipe)));
    }
    let mut run = run(recipes.into_iter().next()?, usize::MAX)?;
    // Frames are turned upright either way, but `decode` would remark on it.
    run.recipe.is_negated |= scene.sample.is_soft() && 2 * run.inverted_frames > run.frames;
    Some(run)
}
