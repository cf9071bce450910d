//! A pattern that recurs with the frames, and the bits around it that never change.
//!
//! The marker is among those bits, but so are idle fill before it and a constant header after it.
//! Only the code can tell where it ends.

use std::{iter, ops::Range, sync::Arc};

use super::{
    air::Air,
    cut::DEEPEST,
    roots::ORDER,
    seeds::{self, Seed, Sighting},
};

/// The most landmarks besides the CCSDS marker.
const MOST_UNKNOWN: usize = 2;

/// The frames that are compared to find the constant bits.
const COMPARED: usize = 96;

const LONGEST_MARKER: usize = 64;
const SHORTEST_MARKER: usize = 8;

/// Offsets count bits from the start of a sighting.
pub(super) struct Landmark {
    pub sightings: Vec<Sighting>,
    /// The usual bits from one sighting to the next, or the least if gaps vary.
    pub spacing: usize,
    pub is_periodic: bool,
    /// Whether it is the CCSDS marker, whose polarity and end are known.
    pub is_ccsds: bool,
    /// The value of each constant bit, from `spacing` before a sighting to as many after.
    profile: Vec<Option<bool>>,
}

impl Landmark {
    pub fn find(air: &Air) -> Vec<Arc<Self>> {
        let sightings = Seed::CCSDS.sightings(air);
        // Megabytes of noise may hold it once or twice.
        let is_credible = sightings.len() > 2 || !sightings.is_empty() && air.bits < 1 << 20;
        let mut found = Vec::from_iter(is_credible.then(|| Self::new(air, sightings, true)));
        for seed in seeds::discover(air, MOST_UNKNOWN) {
            let mut sightings = seed.sightings(air);
            if 2 * sightings.iter().filter(|at| at.is_inverted).count() > sightings.len() {
                sightings.iter_mut().for_each(|at| at.is_inverted = !at.is_inverted);
            }
            let new = Self::new(air, sightings, false);
            if !found.iter().any(|old| seeds::are_alike(old.spacing, new.spacing)) {
                found.push(new);
            }
        }
        found.into_iter().map(Arc::new).collect()
    }

    fn new(air: &Air, sightings: Vec<Sighting>, is_ccsds: bool) -> Self {
        let gap = |pair: &[Sighting]| pair[1].start - pair[0].start;
        let mut gaps: Vec<_> = sightings.windows(2).map(gap).collect();
        let usual = if gaps.is_empty() { air.bits } else { seeds::usual_spacing(&mut gaps).0 };
        let is_periodic = 3 * gaps.iter().filter(|&&gap| gap == usual).count() > gaps.len();
        let spacing = usual.clamp(LONGEST_MARKER, 2 * 8 * ORDER * DEEPEST);

        // Sightings by chance, inside a frame, are too close to the next.
        let is_apart =
            |pair: &&[Sighting]| gap(pair) >= if is_periodic { usual } else { usual / 2 };
        let apart = sightings.windows(2).filter(is_apart).map(|pair| pair[0]);
        let apart: Vec<_> = apart.chain(sightings.last().copied()).collect();
        let mut votes = vec![[0_u32; 2]; 2 * spacing];
        for sighting in apart.iter().step_by(apart.len().div_ceil(COMPARED).max(1)) {
            let bits = sighting.start.saturating_sub(spacing)..air.bits;
            for (bit, votes) in bits.zip(&mut votes[spacing.saturating_sub(sighting.start)..]) {
                votes[air.window(bit, 1) as usize ^ usize::from(sighting.is_inverted)] += 1;
            }
        }
        let constant = |&[zeros, ones]: &[u32; 2]| {
            (zeros + ones >= 2 && 4 * zeros.min(ones) <= zeros.max(ones)).then_some(ones > zeros)
        };
        let mut profile: Vec<_> = votes.iter().map(constant).collect();
        if is_ccsds {
            let bits = (0..Seed::CCSDS.width).rev().map(|bit| Seed::CCSDS.pattern >> bit & 1 == 1);
            profile[spacing..].iter_mut().zip(bits).for_each(|(known, bit)| *known = Some(bit));
        }
        Self { sightings, spacing, is_periodic, is_ccsds, profile }
    }

    /// Whether chance cannot explain it, even in data that is far from random.
    pub fn is_sure(&self) -> bool {
        self.is_ccsds || self.sightings.len() >= if self.is_periodic { 5 } else { 24 }
    }

    /// Whether there are so few frames that bits next to the marker may agree by chance.
    pub fn is_rare(&self) -> bool {
        self.sightings.len() < 24
    }

    /// The runs of constant bits that may hold the marker: the landmark's own, and then the
    /// longest of those up to a frame before it.
    pub fn regions(&self) -> Vec<Range<isize>> {
        let mut end = -(self.spacing as isize);
        let runs = self.profile.chunk_by(|a, b| a.is_some() == b.is_some()).filter_map(|run| {
            let start = end;
            end += run.len() as isize;
            (run[0].is_some() && run.len() >= 16 && start <= 0).then_some(start..end)
        });
        let mut regions: Vec<_> = runs.collect();
        let own = regions.pop_if(|last| last.end > 0);
        regions.retain(|region| !self.is_ccsds && region.start > -(self.spacing as isize));
        regions.sort_by_key(|region| region.start - region.end);
        own.into_iter().chain(regions).take(4).collect()
    }

    /// The constant bits before `lead`, nearest first, up to the longest marker.
    fn before(&self, lead: isize) -> impl Iterator<Item = bool> {
        let earlier = self.spacing.checked_add_signed(lead).and_then(|end| self.profile.get(..end));
        earlier.unwrap_or_default().iter().rev().map_while(|&bit| bit).take(LONGEST_MARKER)
    }

    /// The markers that may end at `lead`, before frames of `frame_bits`, likeliest first.
    pub fn markers(&self, lead: isize, frame_bits: usize) -> Vec<Seed> {
        if self.is_ccsds && lead == Seed::CCSDS.width as isize {
            return vec![Seed::CCSDS];
        }
        let bits: Vec<bool> = self.before(lead).collect();
        let room = self.spacing.saturating_sub(frame_bits);
        let is_gapless =
            self.is_periodic && (1..=bits.len()).contains(&room) && room.is_multiple_of(4);
        let mut width = if is_gapless { room } else { bits.len() / self.digit() * self.digit() };
        // Idle fill would hide a first frame that has none before it.
        while width >= 24 && bits[width - 8..width].iter().all(|&bit| bit == bits[width - 1]) {
            width -= 8;
        }
        let shorter = [32, 24, 16].into_iter().filter(|&other| other < width && !is_gapless);
        let marker = |width: usize| {
            let pattern = bits[..width].iter().rev().fold(0, |sum, &bit| sum << 1 | u64::from(bit));
            let is_varied = bits[..width].iter().any(|&bit| bit != bits[0]);
            (width >= SHORTEST_MARKER && is_varied).then_some(Seed { pattern, width })
        };
        iter::once(width).chain(shorter).filter_map(marker).collect()
    }

    fn digit(&self) -> usize {
        if self.is_rare() { 8 } else { 4 }
    }

    /// What is known of it, for when no code fits.
    pub fn describe(&self) -> Option<String> {
        let region = self.regions().into_iter().next().filter(|_| self.is_sure())?;
        let end = if self.is_ccsds { Seed::CCSDS.width as isize } else { region.end };
        let marker = *self.markers(end.min(region.start.max(0) + 64), self.spacing + 1).first()?;
        let (count, spacing) = (self.sightings.len(), self.spacing);
        let spacing = match count {
            1 => return Some(format!("the pattern {marker} comes once")),
            _ if self.is_periodic => format!("every {spacing} bits"),
            _ => format!("about {spacing} bits apart or more"),
        };
        Some(format!("the pattern {marker} comes {count} times, {spacing}"))
    }
}
