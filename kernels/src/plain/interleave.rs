//! Moving symbols between interleaved frames and words that lie back to back.

use bytemuck::{cast_slice, cast_slice_mut};

use super::Unsigned;
use crate::{Backend, riffle::riffle};

/// The symbols of each word that one step moves. The last step overlaps the one before it.
const ROWS: usize = 32;

/// Calls `$fixed` with the depth as a constant where it is a usual one, so that it becomes shuffles.
macro_rules! by_depth {
    ($depth:expr, $length:expr, $fixed:ident($($argument:expr),*), $otherwise:expr) => {
        match $depth {
            _ if $length < ROWS => $otherwise,
            2 => $fixed::<_, 2>($($argument),*),
            3 => $fixed::<_, 3>($($argument),*),
            4 => $fixed::<_, 4>($($argument),*),
            5 => $fixed::<_, 5>($($argument),*),
            6 => $fixed::<_, 6>($($argument),*),
            8 => $fixed::<_, 8>($($argument),*),
            16 => $fixed::<_, 16>($($argument),*),
            _ => $otherwise,
        }
    };
}

/// Sends symbol j of `frame` to word j mod `depth` of `words`.
///
/// # Panics
/// Unless both slices hold `depth` words of the same length, which is not zero.
pub fn deinterleave<T: Unsigned>(backend: Backend, frame: &[T], depth: usize, words: &mut [T]) {
    let length = word_length(frame, depth, words);
    if size_of::<T>() > 1 || !riffle(backend, cast_slice(frame), cast_slice_mut(words), depth, true)
    {
        split_plainly(backend, frame, depth, length, words);
    }
}

/// The inverse of [`deinterleave`], which panics as it does.
pub fn interleave<T: Unsigned>(backend: Backend, words: &[T], depth: usize, frame: &mut [T]) {
    let length = word_length(frame, depth, words);
    if size_of::<T>() > 1
        || !riffle(backend, cast_slice(words), cast_slice_mut(frame), depth, false)
    {
        merge_plainly(backend, words, depth, length, frame);
    }
}

plain_loop! {
    fn split_plainly<T: Unsigned>(frame: &[T], depth: usize, length: usize, words: &mut [T]) {
        by_depth!(depth, length, split(frame, words), {
            for (lane, word) in words.chunks_exact_mut(length).enumerate() {
                for (symbol, row) in word.iter_mut().zip(frame.chunks_exact(depth)) {
                    *symbol = row[lane];
                }
            }
        })
    }
}

plain_loop! {
    fn merge_plainly<T: Unsigned>(words: &[T], depth: usize, length: usize, frame: &mut [T]) {
        by_depth!(depth, length, merge(words, frame), {
            for (lane, word) in words.chunks_exact(length).enumerate() {
                for (row, &symbol) in frame.chunks_exact_mut(depth).zip(word) {
                    row[lane] = symbol;
                }
            }
        })
    }
}

#[inline(always)]
fn word_length<T>(frame: &[T], depth: usize, words: &[T]) -> usize {
    assert!(frame.len() == words.len() && frame.len().is_multiple_of(depth));
    frame.len() / depth
}

#[inline(always)]
fn split<T: Unsigned, const DEPTH: usize>(frame: &[T], words: &mut [T]) {
    let rows = frame.as_chunks::<DEPTH>().0;
    for start in (0..rows.len()).step_by(ROWS) {
        let start = start.min(rows.len() - ROWS);
        let block = &rows[start..][..ROWS];
        let mut lanes = [[T::default(); ROWS]; DEPTH];
        for (i, row) in block.iter().enumerate() {
            for lane in 0..DEPTH {
                lanes[lane][i] = row[lane];
            }
        }
        for (lane, symbols) in lanes.iter().enumerate() {
            words[lane * rows.len() + start..][..ROWS].copy_from_slice(symbols);
        }
    }
}

#[inline(always)]
fn merge<T: Unsigned, const DEPTH: usize>(words: &[T], frame: &mut [T]) {
    let rows = frame.as_chunks_mut::<DEPTH>().0;
    let length = rows.len();
    for start in (0..length).step_by(ROWS) {
        let start = start.min(length - ROWS);
        let mut lanes = [[T::default(); ROWS]; DEPTH];
        for (lane, symbols) in lanes.iter_mut().enumerate() {
            symbols.copy_from_slice(&words[lane * length + start..][..ROWS]);
        }
        for (i, row) in rows[start..][..ROWS].iter_mut().enumerate() {
            for lane in 0..DEPTH {
                row[lane] = lanes[lane][i];
            }
        }
    }
}
