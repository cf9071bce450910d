//! The distances from a word to many codewords at once.

use super::Unsigned;
use crate::MAX_LANES;

/// Rows whose distances are worked out together, before any is looked at.
const RUN: usize = 16;

plain_loop! {
    /// Writes 1 for each bit of a packed word that is 0, −1 for each 1, and 0 where it is not `known`.
    pub fn signs_of_bits(word: &[u64], known: &[u64], signs: &mut [i32]) {
        let halves = bytemuck::cast_slice::<_, u32>;
        for ((signs, word), known) in signs.as_chunks_mut::<32>().0.iter_mut().zip(halves(word)).zip(halves(known)) {
            for (bit, sign) in signs.iter_mut().enumerate() {
                *sign = ((known & !word) >> bit & 1) as i32 - ((known & word) >> bit & 1) as i32;
            }
            // Keeps the compiler from vectorising across limbs, which needs scatters.
            std::hint::black_box(());
        }
    }
}

plain_loop! {
    /// The Hadamard transform: replaces ±1 for each bit of a word by its correlation with each linear
    /// function. The length must be a power of two; otherwise the values mean nothing.
    pub fn hadamard(values: &mut [i32]) {
        let mut half = 1;
        if values.len() >= 8 {
            for run in values.as_chunks_mut::<8>().0 {
                for half in [1, 2, 4] {
                    let before = *run;
                    for i in 0..8 {
                        let own = if i & half == 0 { before[i] } else { before[i].wrapping_neg() };
                        run[i] = before[i ^ half].wrapping_add(own);
                    }
                }
            }
            half = 8;
        }
        while half < values.len() {
            for pair in values.chunks_exact_mut(2 * half) {
                let (low, high) = pair.split_at_mut(half);
                for (low, high) in low.iter_mut().zip(high) {
                    (*low, *high) = (low.wrapping_add(*high), low.wrapping_sub(*high));
                }
            }
            half *= 2;
        }
    }
}

plain_loop! {
    /// Appends the index and the distance of each bit-packed row that is within `limit` of `word`,
    /// counted on the bits of `known`.
    pub fn near_rows(rows: &[u64], word: &[u64], known: &[u64], limit: usize, near: &mut Vec<(usize, usize)>) {
        if let ([word], [known]) = (word, known) {
            let distance = |row: &u64| ((row ^ word) & known).count_ones() as usize;
            let (runs, rest) = rows.as_chunks::<RUN>();
            for (start, run) in (0..).step_by(RUN).zip(runs) {
                let mut within = 0;
                for (i, row) in run.iter().enumerate() {
                    within |= u64::from(distance(row) <= limit) << i;
                }
                while within != 0 {
                    let i = within.trailing_zeros() as usize % RUN;
                    near.push((start + i, distance(&run[i])));
                    within &= within - 1;
                }
            }
            let rest = (RUN * runs.len()..).zip(rest.iter().map(distance));
            near.extend(rest.filter(|&(_, distance)| distance <= limit));
            return;
        }
        for (index, row) in rows.chunks_exact(word.len().max(1)).enumerate() {
            let differences = row.iter().zip(word).zip(known).map(|((row, word), known)| (row ^ word) & known);
            let distance = differences.map(|bits| bits.count_ones() as usize).sum();
            if distance <= limit {
                near.push((index, distance));
            }
        }
    }
}

plain_loop! {
    /// The same for codewords of up to 255 symbols. `groups` has a run of codewords' symbols at
    /// each position in turn, and then those of the next run.
    pub fn near_columns<T: Unsigned>(
        groups: &[[T; MAX_LANES]],
        word: &[T],
        erased: &[bool],
        limit: usize,
        near: &mut Vec<(usize, usize)>,
    ) {
        for (group, columns) in groups.chunks_exact(word.len().max(1)).enumerate() {
            let mut distances = [0_u8; MAX_LANES];
            for ((column, &symbol), &is_erased) in columns.iter().zip(word).zip(erased) {
                if !is_erased {
                    for i in 0..MAX_LANES {
                        distances[i] = distances[i].wrapping_add(u8::from(column[i] != symbol));
                    }
                }
            }
            if usize::from(distances.iter().fold(u8::MAX, |least, &distance| least.min(distance))) <= limit {
                let all = (group * MAX_LANES..).zip(distances.iter().map(|&distance| usize::from(distance)));
                near.extend(all.filter(|&(_, distance)| distance <= limit));
            }
        }
    }
}
