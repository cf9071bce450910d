//! The cuts that are worth a look, and how the work is shared among them.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use super::{
    Scene,
    cut::{Cut, DEEPEST, Places},
    landmark::Landmark,
    roots::ORDER,
    seeds::Seed,
};

const SHORTEST_WORD: usize = 6;

/// The weight of a frame length that markers or line ends dictate, and of one that divides the
/// file.
const DICTATED: f64 = 100.0;
const DIVIDING: f64 = 24.0;

/// A cut, with a weight in proportion to the words that it deserves.
pub(super) struct Trial {
    pub cut: Cut,
    pub weight: f64,
    /// The words that the stream has under this cut.
    pub words: usize,
}

impl Trial {
    /// Whether it is worth the dearer checks, for inverted frames and for very little parity.
    pub fn is_likely(&self) -> bool {
        self.weight >= 0.3 || matches!(self.cut.places, Places::Marked(..))
    }
}

struct Plan<'a> {
    scene: &'a Scene<'a>,
    trials: Vec<Trial>,
}

pub(super) fn trials(scene: &Scene<'_>) -> Vec<Trial> {
    let mut plan = Plan { scene, trials: Vec::new() };
    for (rank, landmark) in scene.landmarks.iter().enumerate() {
        let trust = DICTATED / (1 + 2 * rank) as f64 * if landmark.is_sure() { 1.0 } else { 0.2 };
        for (rank, region) in landmark.regions().into_iter().enumerate() {
            plan.add_marked(landmark, region, trust / (1 + 3 * rank) as f64);
        }
        plan.add_period(landmark, trust / 2.0);
    }
    plan.add_records();
    if scene.air.records.len() < 2 {
        plan.add_grids(if scene.landmarks.iter().any(|at| at.is_sure()) { 0.3 } else { 1.0 });
    }
    plan.trials
}

impl Plan<'_> {
    /// Frames of `bytes`, at each interleave up to `deepest` that divides them.
    fn add(&mut self, places: &Places, bytes: usize, deepest: usize, weight: f64) {
        for depth in (bytes.div_ceil(ORDER).max(1)..=deepest).filter(|&at| bytes.is_multiple_of(at))
        {
            let length = bytes / depth;
            let of_depth = match depth {
                1 => 1.0,
                2..=5 | 8 => 0.4,
                6 | 7 | 16 => 0.2,
                _ => 0.05,
            };
            let of_length = match length {
                ..SHORTEST_WORD => break,
                ORDER => 8.0,
                _ if self.scene.catalogue.has_length(length) => 3.0,
                SHORTEST_WORD..16 => 0.3,
                _ => 1.0,
            };
            let cut = Cut { places: places.clone(), length, depth };
            let (words, weight) =
                (cut.count(&self.scene.air) * depth, weight * of_depth * of_length);
            if words > 0 && weight > 0.02 {
                self.trials.push(Trial { cut, weight, words });
            }
        }
    }

    /// Frames that start within a run of constant bits, and end before its next turn.
    fn add_marked(&mut self, landmark: &Arc<Landmark>, region: Range<isize>, trust: f64) {
        let next = region.start + landmark.spacing as isize;
        let slack = if landmark.is_rare() { 7 } else { 0 };
        for (lead, weight) in leads(landmark, &region) {
            let places = Places::Marked(landmark.clone(), lead);
            // The gap after the frame is unknown too, and a short one is likelier.
            let room = (next + slack - lead).max(0) as usize / 8;
            for bytes in 1..=room.min(ORDER * 16) {
                let gap = (room - bytes).min(512) as f64;
                self.add(&places, bytes, 16, trust * weight * 0.1 / (1.0 + gap / 48.0));
            }
        }
        // With no gap, or one of constant fill, the frame ends just where the run starts.
        for end in next..=next + slack {
            let leads = (region.start + 8..=region.end).filter(|lead| (end - lead) % 8 == 0);
            for lead in leads.filter(|&lead| lead < end) {
                let weight = match (lead - region.start, region.end - lead) {
                    (32, _) | (_, ..8) => 1.0,
                    (..=64, _) | (_, ..=64) => 0.4,
                    (..=320, _) | (_, ..=160) => 0.1,
                    _ => continue,
                };
                let (places, doubt) = (Places::Marked(landmark.clone(), lead), 1 + end - next);
                self.add(
                    &places,
                    (end - lead) as usize / 8,
                    DEEPEST,
                    trust * weight / doubt as f64,
                );
            }
        }
    }

    /// Frames without a marker, in which the landmark is a constant part of the payload.
    fn add_period(&mut self, landmark: &Landmark, trust: f64) {
        if landmark.is_periodic && !landmark.is_ccsds && landmark.spacing.is_multiple_of(8) {
            let bytes = landmark.spacing / 8;
            let middle = landmark.sightings.get(landmark.sightings.len() / 2);
            let headers = middle.into_iter().flat_map(|sighting| {
                let start = sighting.start + landmark.spacing;
                landmark
                    .regions()
                    .into_iter()
                    .filter_map(move |at| start.checked_add_signed(at.start))
            });
            let unit = self.scene.air.unit;
            for anchor in headers.map(|start| start.next_multiple_of(unit)).chain([0]) {
                self.add(&Places::Grid(anchor), bytes, DEEPEST, trust);
            }
            self.add(&Places::Drifting, bytes, DEEPEST, trust);
        }
    }

    /// The records of each length.
    fn add_records(&mut self) {
        let records = &self.scene.air.records;
        let mut by_length = BTreeMap::<_, Vec<_>>::new();
        records.iter().for_each(|at| by_length.entry(at.len()).or_default().push(at.clone()));
        for (bytes, alike) in by_length {
            let share = (alike.len() as f64 / records.len() as f64).max(0.05);
            self.add(&Places::Records(alike.into()), bytes, DEEPEST, 4.0 * DICTATED * share);
        }
    }

    /// Frames back to back, from the start of the file or up to its end.
    fn add_grids(&mut self, trust: f64) {
        let air = &self.scene.air;
        for bytes in 1..=(ORDER * DEEPEST).min(air.bits / 8) {
            match air.total_bits.map(|total| (total % (8 * bytes as u64)) as usize) {
                Some(0) => self.add(&Places::Grid(0), bytes, DEEPEST, trust * DIVIDING),
                rest => {
                    for (anchor, deepest) in [(0, 16)].into_iter().chain(rest.zip(Some(8))) {
                        let first = self.trials.len();
                        self.add(&Places::Grid(anchor), bytes, deepest, trust * 0.5);
                        // Words that stand alone are by far the commonest in such a file.
                        let plain = self.trials[first..].iter_mut().filter(|at| at.cut.depth == 1);
                        plain.for_each(|trial| trial.weight *= 4.0);
                    }
                }
            }
        }
    }
}

/// Where the marker may end within `region`, and how likely that is.
pub(super) fn leads(landmark: &Landmark, region: &Range<isize>) -> BTreeMap<isize, f64> {
    let mut leads = BTreeMap::new();
    let mut add = |lead: isize, weight: f64| {
        if (region.start + 8..=region.end).contains(&lead) {
            let known: &mut f64 = leads.entry(lead).or_default();
            *known = known.max(weight);
        }
    };
    if landmark.is_ccsds {
        add(Seed::CCSDS.width as isize, 2.0);
        add(region.end, 0.1);
        return leads;
    }
    // Text starts with a few constant bits, and a header with whole bytes.
    let of_bits = if landmark.is_rare() { 0.4 } else { 0.1 };
    add(region.end, 1.0);
    (1..4).for_each(|bits| add(region.end - bits, of_bits));
    (1..=8).for_each(|bytes| add(region.end - 8 * bytes, 0.05));
    if !region.len().is_multiple_of(8) || region.len() > 32 {
        [16, 24, 48, 64].into_iter().for_each(|width| add(region.start + width, 0.2));
    }
    add(region.start + 32, 0.5);
    leads
}

/// The words for each unit of weight at which the `trials` cost `budget`, when `cost` gives the
/// price of so many words of one trial.
pub(super) fn level(trials: &[Trial], budget: f64, cost: impl Fn(&Trial, f64) -> f64) -> f64 {
    let (mut low, mut high) = (1e-3_f64, 1e7_f64);
    for _ in 0..12 {
        let middle = (low * high).sqrt();
        let spent: f64 = trials.iter().map(|trial| cost(trial, trial.weight * middle)).sum();
        *(if spent > budget { &mut high } else { &mut low }) = middle;
    }
    low
}
