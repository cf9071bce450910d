//! From a guess that fits to the one that fits best.
//!
//! Many wrong readings decode: a supercode, a length or an offset that is a few symbols off, two
//! frames as one, or interleaved words as one. Each has a neighbour with more evidence.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    Scene,
    cut::{Cut, DEEPEST, Guess, Places},
    evidence::{Tally, word_bits},
    mask::Mask,
    padded::Padded,
    plan::leads,
    roots::ORDER,
};

/// The words on each side of the witness that judge a guess, at first and if those say little.
const NEAR: usize = 32;
const FAR: usize = 512;

/// With less evidence there is no slope to climb, and with more the near words are enough.
const FAINT_BITS: f64 = 12.0;
const AMPLE_BITS: f64 = 1000.0;

/// The constant bytes that a frame may start with, and the mean evidence of frames that can show them.
const LONGEST_HEADER: isize = 64;
const TELLING_BITS: f64 = 64.0;

/// The guesses of one round that are followed up, and the steps for each.
const MOST_CLIMBS: usize = 4;
const MOST_STEPS: usize = 24;

/// The best readings that the most promising of `guesses` lead to.
pub(super) fn refine(scene: &Scene<'_>, guesses: Vec<Guess>) -> Vec<Guess> {
    let judged = |guess: Guess| (judge(scene, &guess, &around(&guess, NEAR)).merit, guess);
    let mut ranked: Vec<_> = guesses.into_par_iter().map(judged).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Other codes get their turn before further cuts of the same one.
    let mut chosen: Vec<&Guess> = Vec::new();
    for is_second_pass in [false, true] {
        for (merit, guess) in ranked.iter().take(if is_second_pass { 3 } else { usize::MAX }) {
            let is_taken = |old: &&Guess| {
                std::ptr::eq(*old, guess) || !is_second_pass && old.roots.are_akin(guess.roots)
            };
            let is_close = ranked[0].0 < AMPLE_BITS || *merit > 0.3 * ranked[0].0;
            if is_close && chosen.len() < MOST_CLIMBS && !chosen.iter().any(is_taken) {
                chosen.push(guess);
            }
        }
    }
    let best = |guess: &Guess| match climb(scene, guess.clone(), NEAR) {
        (guess, ..AMPLE_BITS) => climb(scene, guess, FAR),
        top => top,
    };
    let tops = chosen.into_iter().map(best);
    tops.filter_map(|(guess, evidence)| (evidence >= FAINT_BITS).then(|| earliest(scene, guess)))
        .collect()
}

/// Frames with a constant header decode just as well when they are cut inside it, to rotated data.
/// Their parity varies, so the true start is the earliest that needs no more corrections.
fn earliest(scene: &Scene<'_>, guess: Guess) -> Guess {
    if !matches!(guess.cut.places, Places::Grid(_)) || guess.cut.length != ORDER {
        return guess;
    }
    let bits = around(&guess, FAR);
    let for_each_frame = |guess: &Guess| {
        let verdict = judge(scene, guess, &bits);
        verdict.evidence * guess.cut.depth as f64 / verdict.words.max(1) as f64
    };
    let own = for_each_frame(&guess);
    // A correction costs about 13 bits of the most that a frame can give.
    let least = own * (1.0 - 0.8 / (guess.roots.parity * guess.cut.depth) as f64);
    let earlier = (1..=LONGEST_HEADER).map_while(|bytes| moved(&guess, -bytes, 0));
    let equal: Vec<_> = earlier.take_while(|other| for_each_frame(other) >= least).collect();
    // One frame over and over fits everywhere.
    let has_end = equal.len() < LONGEST_HEADER as usize;
    equal.into_iter().last().filter(|_| has_end && own > TELLING_BITS).unwrap_or(guess)
}

/// `guess` under each mask that decodes as well as its own. The short randomiser and the inversion
/// are codewords of many codes.
pub(super) fn under_equal_masks(scene: &Scene<'_>, guess: &Guess) -> Vec<Guess> {
    let bits = around(guess, FAR);
    let masked = Mask::all(true).map(|mask| Guess { mask, ..guess.clone() });
    let judged = |guess: Guess| (judge(scene, &guess, &bits).evidence, guess);
    let judged: Vec<_> = masked.collect::<Vec<_>>().into_par_iter().map(judged).collect();
    let best = judged.iter().map(|&(evidence, _)| evidence).fold(FAINT_BITS, f64::max);
    let is_equal =
        |(evidence, other): &(f64, Guess)| *evidence >= 0.9 * best || other.mask == guess.mask;
    judged.into_iter().filter(is_equal).map(|(_, guess)| guess).collect()
}

/// Evidence, less a little for each oddity, so that the plainest of equal readings wins. Errors
/// fall by chance on symbols that one reading covers and another does not, so the price grows too.
pub(super) fn merit(evidence: f64, oddness: f64) -> f64 {
    evidence * (1.0 - 0.001 * oddness) - oddness
}

/// How unusual the cut is. None if `decode` cannot make it.
pub(super) fn oddness(scene: &Scene<'_>, guess: &Guess) -> Option<f64> {
    let Cut { ref places, length, depth } = guess.cut;
    if !guess.roots.suit(length) || depth > DEEPEST {
        return None;
    }
    let period = guess.cut.frame_bits();
    let of_places = match places {
        Places::Grid(anchor) if anchor % period == 0 => 0.0,
        Places::Grid(anchor) => {
            let rest = scene.air.total_bits.map(|total| (total % period as u64) as usize);
            if rest == Some(anchor % period) { 2.0 } else { 3.0 }
        }
        Places::Marked(landmark, lead) => match landmark.markers(*lead, period).first()?.width {
            32 if landmark.is_ccsds && *lead == 32 => 0.0,
            // Each frame would swallow the next marker, which is then more likely its header.
            _ if landmark.is_periodic && landmark.spacing <= period => 4.0,
            32 => 1.0,
            16 | 24 | 64 => 1.5,
            _ => 2.0,
        },
        Places::Records(_) | Places::Drifting => 0.0,
    };
    let is_nominal = scene.catalogue.nominal_length(guess.roots, length) == length;
    let of_length = if is_nominal { 0.0 } else { 1.0 };
    Some(of_places + of_length + 0.1 * (depth as f64).log2())
}

#[derive(Clone, Copy, Default)]
struct Verdict {
    evidence: f64,
    merit: f64,
    idle_tail: usize,
    words: u64,
}

fn around(guess: &Guess, words: usize) -> Range<usize> {
    let reach = words.div_ceil(guess.cut.depth).max(4) * guess.cut.frame_bits();
    // The ends lie inside frames, so that a small shift keeps the same ones.
    let reach = reach + guess.cut.frame_bits() / 2;
    guess.witness.saturating_sub(reach)..guess.witness + reach
}

fn judge(scene: &Scene<'_>, guess: &Guess, bits: &Range<usize>) -> Verdict {
    let Guess { ref cut, roots, mask, .. } = *guess;
    let Some(oddness) = oddness(scene, guess) else { return Verdict::default() };
    let Some(mut decoder) = Padded::new(roots, scene.backend) else { return Verdict::default() };
    let (mut tally, mut buffer) = (Tally::new(), [0; ORDER]);
    for place in cut.within(&scene.air, bits).filter(|place| roots.suit(place.length)) {
        for lane in 0..cut.depth {
            let word = cut.read(&scene.air, place, lane, &mut buffer);
            scene.sequences.apply(mask, lane, cut.depth, word);
            decoder.push(word);
        }
    }
    decoder.decode(|word, changed| match changed {
        Some(changed) => {
            let bits = word_bits(word.len(), roots.parity, 8.0, changed);
            tally.add(word, roots.parity, changed, bits);
        }
        None => tally.failed += 1,
    });
    let (evidence, idle_tail) = (tally.evidence(), tally.idle_tail());
    let merit = merit(evidence, oddness + if idle_tail > 0 { 6.0 } else { 0.0 });
    Verdict { evidence, merit, idle_tail, words: tally.words() }
}

/// Moves to the best neighbour while that is better, and gives the evidence at the top.
fn climb(scene: &Scene<'_>, mut guess: Guess, words: usize) -> (Guess, f64) {
    let bits = around(&guess, words);
    let mut verdict = judge(scene, &guess, &bits);
    for _ in 0..if verdict.evidence < FAINT_BITS { 0 } else { MOST_STEPS } {
        let neighbours = neighbours(scene, &guess, verdict.idle_tail).into_par_iter();
        let judged: Vec<_> = neighbours.map(|next| (judge(scene, &next, &bits), next)).collect();
        match judged.into_iter().rev().max_by(|a, b| a.0.merit.total_cmp(&b.0.merit)) {
            Some(best) if best.0.merit > verdict.merit + 0.01 => (verdict, guess) = best,
            _ => break,
        }
    }
    (guess, verdict.evidence)
}

fn neighbours(scene: &Scene<'_>, guess: &Guess, idle_tail: usize) -> Vec<Guess> {
    let Cut { length, depth, .. } = guess.cut;
    let mut all = Vec::new();
    all.extend(guess.roots.neighbours().map(|roots| Guess { roots, ..guess.clone() }));
    all.extend(Mask::all(true).map(|mask| Guess { mask, ..guess.clone() }));
    for parts in (2..length).filter(|&parts| length.is_multiple_of(parts)) {
        let mut shorter = guess.clone();
        shorter.cut.length /= parts;
        let mut deeper = Guess { roots: guess.roots.of_lanes(parts), ..shorter.clone() };
        deeper.cut.depth *= parts;
        all.extend([shorter, deeper]);
    }
    if matches!(guess.cut.places, Places::Records(_)) {
        return all;
    }
    let row = depth as isize;
    let to_nominal = scene.catalogue.nominal_length(guess.roots, length).abs_diff(length);
    let steps = [1, 2, 3, 4, 8, 16, idle_tail, to_nominal].map(|step| step as isize);
    for step in steps.into_iter().filter(|&step| step > 0).flat_map(|step| [step, -step]) {
        // Move both ends, the last alone, or the first alone.
        let moves = [(step * row, 0), (0, step), (-step * row, step)];
        all.extend(moves.into_iter().filter_map(|(shift, growth)| moved(guess, shift, growth)));
    }
    all.extend((1..row.min(16)).flat_map(|by| [by, -by]).filter_map(|by| moved(guess, by, 0)));
    let mut add_places = |places: Places, mask| {
        all.push(Guess { cut: Cut { places, length, depth }, mask, ..guess.clone() });
    };
    add_places(Places::Grid(0), guess.mask);
    // What passed for a marker may be the header of frames that lie back to back.
    if matches!(guess.cut.places, Places::Marked(..))
        && guess.witness.is_multiple_of(scene.air.unit)
    {
        add_places(Places::Grid(guess.witness), guess.mask);
    }
    for landmark in &scene.landmarks {
        let earlier = landmark.sightings.partition_point(|at| at.start <= guess.witness);
        let seen = landmark.sightings.get(earlier.saturating_sub(1));
        let seen = seen.map(|sighting| guess.witness as isize - sighting.start as isize);
        let usual = landmark.regions().into_iter().take(1).flat_map(|at| leads(landmark, &at));
        for lead in usual.filter(|&(_, weight)| weight >= 0.4).map(|(lead, _)| lead).chain(seen) {
            for mask in [guess.mask, guess.mask.inverse()] {
                add_places(Places::Marked(landmark.clone(), lead), mask);
            }
        }
    }
    all
}

/// With frames that start `shift` bytes later, and words that are `growth` symbols longer.
fn moved(guess: &Guess, shift: isize, growth: isize) -> Option<Guess> {
    let length = guess.cut.length.checked_add_signed(growth).filter(|&length| length > 0)?;
    let period = (8 * length * guess.cut.depth) as isize;
    let witness = guess.witness as isize + 8 * shift;
    let witness = if witness < 0 { witness.rem_euclid(period) } else { witness } as usize;
    let places = match &guess.cut.places {
        Places::Marked(landmark, lead) => Places::Marked(landmark.clone(), lead + 8 * shift),
        _ => Places::Grid(witness),
    };
    Some(Guess { cut: Cut { places, length, ..guess.cut }, witness, ..*guess })
}
