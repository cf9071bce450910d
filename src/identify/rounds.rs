//! The order of the search: a little work on every cut, and more while nothing is settled.

use rayon::prelude::*;

use super::{
    Scene, blind,
    cut::{Guess, Places},
    known::{self, Picks},
    plan::{self, Trial},
    recipe::Recipe,
    refine::refine,
    sliding, standards,
    verify::Fit,
};

/// The work of a full search, in words that are transformed under every spelling. It is counted
/// and not timed, so that the answer does not depend on the machine.
const BUDGET: f64 = 330_000.0;

/// The share of the budget that is spent by the end of each round.
const ROUNDS: [f64; 5] = [0.004, 0.02, 0.08, 0.3, 1.0];

/// The round after which frames are sought at every offset, and the looks that this takes.
const OFFSET_ROUND: usize = 2;
const SLIDING_LOOKS: f64 = 32.0;

/// The words that are transformed for each that is decoded with the catalogue, and what the latter
/// costs under the upright masks.
const WORDS_PER_PICK: f64 = 24.0;
const PICK_COST: f64 = 3.0;
const MOST_PICKS: usize = 2048;

/// The batches whose zeros are counted together.
const JOB_BATCHES: usize = 128;

/// The distinct words after which more search would not change the code.
const ENOUGH_WITNESSES: usize = 8;

/// What has been spent on a trial.
#[derive(Clone, Copy, Default)]
struct Spent {
    batches: usize,
    picks: usize,
}

impl Spent {
    fn on(trial: &Trial, words: f64) -> Self {
        let depth = trial.cut.depth;
        let batches = (words / blind::WORDS as f64 + 0.6) as usize;
        let picks = (words / WORDS_PER_PICK + 0.7) as usize;
        Self {
            batches: batches.min((trial.words / depth).div_ceil(blind::WORDS) * depth),
            picks: picks.min(trial.words).min(MOST_PICKS),
        }
    }
}

/// Every reading that was verified, best first.
pub(super) fn search(scene: &Scene<'_>, effort: f64) -> Vec<Fit> {
    let mut found = Found { fits: standards::search(scene), tried: Vec::new() };
    found.add(scene, Vec::new());
    let (trials, families) = (plan::trials(scene), scene.catalogue.families());
    let mut spent = vec![Spent::default(); trials.len()];
    let has_inverted = |trial: &Trial| {
        scene.air.unit == 1 || matches!(trial.cut.places, Places::Marked(..)) || trial.weight > 40.0
    };
    let cost = |trial: &Trial, words: f64| {
        let Spent { batches, picks } = Spent::on(trial, words);
        (batches * blind::WORDS) as f64 * if trial.is_likely() { 1.3 } else { 1.0 }
            + picks as f64 * PICK_COST * if has_inverted(trial) { 2.0 } else { 1.0 }
    };
    for (round, share) in ROUNDS.into_iter().enumerate() {
        if found.is_settled() {
            break;
        }
        let level = plan::level(&trials, BUDGET * effort * share, cost);
        let (mut jobs, mut picks) = (Vec::new(), Vec::new());
        for (trial, spent) in trials.iter().zip(&mut spent) {
            let due = Spent::on(trial, trial.weight * level);
            let firsts = (spent.batches..due.batches).step_by(JOB_BATCHES);
            jobs.extend(firsts.map(|first| (trial, first..due.batches.min(first + JOB_BATCHES))));
            if due.picks > spent.picks {
                let turns = spent.picks..due.picks;
                picks.push(Picks { cut: &trial.cut, turns, has_inverted: has_inverted(trial) });
            }
            *spent = due;
        }
        let mut guesses = known::search(scene, &picks, &families);
        let jobs = jobs.into_par_iter().with_max_len(4);
        guesses
            .par_extend(jobs.filter_map(|(trial, batches)| blind::search(scene, trial, batches)));
        found.add(scene, guesses);
        if round == OFFSET_ROUND && !found.is_settled() && scene.air.records.len() < 2 {
            found.add(scene, at_every_offset(scene, effort));
        }
    }
    found.fits
}

fn at_every_offset(scene: &Scene<'_>, effort: f64) -> Vec<Guess> {
    let passes = if scene.air.unit == 1 { 1.5 } else { 6.0 };
    let mut guesses = known::search_offsets(scene, (passes * effort) as usize);
    let looks = (0..(SLIDING_LOOKS * effort).ceil() as usize).into_par_iter();
    guesses.par_extend(looks.filter_map(|look| sliding::search(scene, look)));
    guesses
}

struct Found {
    fits: Vec<Fit>,
    tried: Vec<Option<Vec<Recipe>>>,
}

impl Found {
    fn add(&mut self, scene: &Scene<'_>, guesses: Vec<Guess>) {
        for guess in refine(scene, guesses) {
            let recipes = Recipe::all(scene, &guess);
            let mut runs = self.fits.iter().flat_map(|fit| fit.runs.iter().chain(&fit.rejected));
            let is_known = runs.any(|run| recipes.iter().flatten().any(|new| *new == run.recipe));
            if !is_known && !self.tried.contains(&recipes) {
                self.tried.push(recipes);
                self.fits.extend(Fit::of_guess(scene, guess));
            }
        }
        self.fits.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    }

    fn is_settled(&self) -> bool {
        self.fits.first().map(Fit::best).is_some_and(|run| {
            run.decodes_most() || run.tally.witnesses() >= ENOUGH_WITNESSES && !run.is_drifting()
        })
    }
}
