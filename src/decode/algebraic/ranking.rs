//! The distinct candidates for a word, nearest first.

use super::tally::{Standing, Tally};
use crate::Symbol;

#[derive(Clone, Default)]
pub(super) struct Ranking<T> {
    /// Codewords of one copy, in the order of `standings`.
    blocks: Vec<T>,
    standings: Vec<Standing>,
    length: usize,
}

impl<T: Symbol> Ranking<T> {
    pub(super) fn clear(&mut self) {
        self.blocks.clear();
        self.standings.clear();
    }

    pub(super) fn add(&mut self, block: &[T], tally: &mut Tally<T>) {
        self.length = block.len();
        if self.blocks().any(|known| known == block) {
            return;
        }
        let standing = tally.standing(block);
        let entries = self.standings.iter().map(|other| other.distance).zip(self.blocks());
        let place = entries.take_while(|&entry| entry < (standing.distance, block)).count();
        self.standings.insert(place, standing);
        self.blocks.extend_from_slice(block);
        self.blocks[place * block.len()..].rotate_right(block.len());
    }

    /// [`Self::add`] for very many.
    pub(super) fn add_all(&mut self, blocks: impl Iterator<Item = Vec<T>>, tally: &mut Tally<T>) {
        let known = self.standings.iter().copied().zip(self.blocks().map(<[T]>::to_vec));
        let mut entries: Vec<_> =
            known.chain(blocks.map(|block| (tally.standing(&block), block))).collect();
        entries.sort_unstable_by(|a, b| (a.0.distance, &a.1).cmp(&(b.0.distance, &b.1)));
        entries.dedup_by(|a, b| a.1 == b.1);
        self.clear();
        self.length = tally.length;
        for (standing, block) in entries {
            self.standings.push(standing);
            self.blocks.extend(block);
        }
    }

    pub(super) fn keep_within(&mut self, radius: usize) {
        self.standings.retain(|standing| standing.distance <= radius);
        self.blocks.truncate(self.standings.len() * self.length);
    }

    pub(super) fn nearest(&self) -> Option<Standing> {
        self.standings.first().copied()
    }

    /// The nearest candidate and its distance, unless another is as near.
    pub(super) fn winner(&self) -> Option<(&[T], usize)> {
        let distance = self.nearest()?.distance;
        let is_tied = self.standings.get(1).is_some_and(|next| next.distance == distance);
        (!is_tied).then(|| (&self.blocks[..self.length], distance))
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &[T]> {
        self.blocks.chunks_exact(self.length.max(1))
    }
}
