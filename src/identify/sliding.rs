//! Finding a clean word of any code at any offset, when nothing shows where frames start.
//!
//! With running sums of symbol times power at every point, a stretch has a root wherever the sums
//! at its two ends agree. Scramblers start with the frame, so they do not fit this scheme.

use super::{
    Scene,
    cut::{Cut, Guess, Places},
    evidence::is_dull,
    mask::Mask,
    roots::{ORDER, Roots},
    spectrum::Transform,
};
use crate::split_mix::mixed;

/// The interleave of each look, in the order in which the effort allows them.
const DEPTHS: [usize; 16] = [1, 1, 2, 4, 1, 3, 5, 1, 8, 1, 2, 4, 1, 6, 1, 7];

/// The roots with which a stretch stands out among the millions in a look.
const TELLING: usize = 7;

/// Data with more stretches that are rich in zeros is too regular to tell anything.
const MOST_CLOSER_LOOKS: usize = 64;

/// Tries each start within a word's length of one place in the stream, with each length.
pub(super) fn search(scene: &Scene<'_>, look: usize) -> Option<Guess> {
    let (air, depth) = (&scene.air, DEPTHS[look % DEPTHS.len()]);
    let room = air.bits.saturating_sub(2 * ORDER * 8 * depth) / 8;
    let earlier = (0..look).filter(|at| DEPTHS[at % DEPTHS.len()] == depth).count();
    let start = 8 * (mixed(look as u64) as usize % (room + 1)) + earlier * air.unit % 8;
    let mut symbols = vec![0; (air.bits.checked_sub(start)? / 8 / depth).min(2 * ORDER)];
    air.read(start, depth, &mut symbols);
    let found = scene.transforms.iter().filter_map(|transform| clean_word(transform, &symbols));
    let (roots, first, length) = found.max_by_key(|(roots, ..)| roots.parity)?;
    let cut = Cut { places: Places::Drifting, length, depth };
    Some(Guess::new(air, &cut, roots, Mask::NONE, start + 8 * depth * first))
}

/// The roots, the start and the length of the stretch with the most roots.
fn clean_word(transform: &Transform, symbols: &[u8]) -> Option<(Roots, usize, usize)> {
    let mut sums = vec![[0_u8; 256]; symbols.len() + 1];
    let mut terms = [0; 256];
    terms[..ORDER].fill(1);
    let inverse = |point: usize| transform.powers[(ORDER - point % ORDER) % ORDER];
    let ratios: [u8; 256] = std::array::from_fn(inverse);
    for (index, &symbol) in symbols.iter().enumerate() {
        sums[index + 1] = sums[index];
        transform.slices.mul_add(&mut sums[index + 1], &terms, transform.element(symbol).into());
        transform.slices.mul(&mut terms, &ratios);
    }
    let (mut best, mut closer_looks) = (None::<(Roots, usize, usize)>, 0);
    for (first, before) in sums.iter().enumerate().take(ORDER) {
        for (length, after) in sums[first..].iter().enumerate().take(ORDER + 1).skip(TELLING + 1) {
            let differing = before.iter().zip(after).map(|(a, b)| u8::from(a != b));
            let zeros = ORDER - usize::from(differing.fold(0, u8::wrapping_add));
            let needed = best.map_or(TELLING, |(roots, ..)| roots.parity + 1);
            if zeros < needed || zeros == ORDER {
                continue;
            }
            let zeros: Vec<_> = (0..ORDER).filter(|&at| before[at] == after[at]).collect();
            let roots = Roots::longest(transform.spelling, &zeros, length);
            let is_telling =
                |roots: &Roots| roots.parity >= needed && !is_dull(&symbols[first..][..length]);
            best = roots.filter(is_telling).map(|roots| (roots, first, length)).or(best);
            closer_looks += 1;
            if closer_looks == MOST_CLOSER_LOOKS {
                return best;
            }
        }
    }
    best
}
