//! Interleaving bytes by perfect shuffles, at any depth.
//!
//! Zipping the halves of N bytes moves byte i to 2·i mod (N − 1). With N = 32·depth, five rounds
//! move byte row·depth + lane to 32·lane + row. Each block of a vector does that for its own rows.

use crate::simd::{BLOCK, Simd, SimdVisitor};
use crate::{Backend, InstructionSet, vectorized};

const ROUNDS: u32 = (2 * BLOCK).ilog2();

/// Moves bytes from an interleaved frame to its words, or else back. Returns false, having done
/// nothing, unless that is quick at this depth and length.
pub fn riffle(backend: Backend, from: &[u8], to: &mut [u8], depth: usize, splits: bool) -> bool {
    backend.instruction_set() != InstructionSet::Portable
        && backend.with_simd(Riffle { from, to, depth, splits })
}

struct Riffle<'a> {
    from: &'a [u8],
    to: &'a mut [u8],
    depth: usize,
    splits: bool,
}

impl SimdVisitor for Riffle<'_> {
    type Output = bool;

    fn visit<S: Simd>(self, simd: S) -> bool {
        match self.depth {
            _ if self.from.len() < 2 * S::LANES * self.depth => return false,
            2 => self.run::<S, 2>(simd),
            3 => self.run::<S, 3>(simd),
            4 => self.run::<S, 4>(simd),
            5 => self.run::<S, 5>(simd),
            8 => self.run::<S, 8>(simd),
            _ => return false,
        }
        true
    }
}

impl Riffle<'_> {
    fn run<S: Simd, const DEPTH: usize>(self, simd: S) {
        let (Self { from, to, splits, .. }, rows) = (self, 2 * S::LANES);
        let length = from.len() / DEPTH;
        vectorized!(simd, {
            for start in (0..length).step_by(rows) {
                // The last step overlaps the one before it.
                let start = start.min(length - rows);
                let in_words = |lane| lane * length + start;
                let in_frame = |pair| start * DEPTH + pair * rows;
                let mut pairs = [[simd.zero(); 2]; DEPTH];
                for (index, pair) in pairs.iter_mut().enumerate() {
                    let at = if splits { in_frame(index) } else { in_words(index) };
                    *pair = bytemuck::pod_read_unaligned(&from[at..][..rows]);
                }
                let pairs = if splits { split(simd, pairs) } else { merge(simd, pairs) };
                for (index, pair) in pairs.iter().enumerate() {
                    let at = if splits { in_words(index) } else { in_frame(index) };
                    to[at..][..rows].copy_from_slice(bytemuck::bytes_of(pair));
                }
            }
        })
    }
}

type Pairs<S, const DEPTH: usize> = [[<S as Simd>::Bytes; 2]; DEPTH];

#[inline(always)]
fn split<S: Simd, const DEPTH: usize>(simd: S, mut pairs: Pairs<S, DEPTH>) -> Pairs<S, DEPTH> {
    for round in 0..(S::LANES / BLOCK).ilog2() + ROUNDS {
        let before = pairs;
        let (low, high) = before.as_flattened().split_at(DEPTH);
        for i in 0..DEPTH {
            pairs[i] = match round < (S::LANES / BLOCK).ilog2() {
                true => simd.zip_blocks(low[i], high[i]),
                false => simd.zip_bytes(low[i], high[i]),
            };
        }
    }
    for pair in &mut pairs {
        *pair = simd.zip_blocks(pair[0], pair[1]);
    }
    pairs
}

/// Undoes [`split`].
#[inline(always)]
fn merge<S: Simd, const DEPTH: usize>(simd: S, mut pairs: Pairs<S, DEPTH>) -> Pairs<S, DEPTH> {
    for pair in &mut pairs {
        *pair = simd.unzip_blocks(pair[0], pair[1]);
    }
    for round in 0..ROUNDS + (S::LANES / BLOCK).ilog2() {
        let before = pairs;
        let (low, high) = pairs.as_flattened_mut().split_at_mut(DEPTH);
        for (i, [a, b]) in before.into_iter().enumerate() {
            [low[i], high[i]] =
                if round < ROUNDS { simd.unzip_bytes(a, b) } else { simd.unzip_blocks(a, b) };
        }
    }
    pairs
}
