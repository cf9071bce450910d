//! Comparing each column of a table with one of them.

use crate::simd::{MAX_LANES, Simd, SimdVisitor};
use crate::{Backend, vectorized};

type Row = [u8; MAX_LANES];

/// For each column, the number of `rows` in which it equals `column`, modulo 256.
///
/// Each entry of `by_row` gains the number of its row's first `counted` columns that do.
pub fn agreements(
    backend: Backend,
    rows: &[Row],
    column: usize,
    counted: usize,
    by_row: &mut [u32],
) -> Row {
    let counted = !u64::MAX.unbounded_shl(counted.min(MAX_LANES) as u32);
    backend.with_simd(Agreements { rows, column: column % MAX_LANES, counted, by_row })
}

struct Agreements<'a> {
    rows: &'a [Row],
    column: usize,
    counted: u64,
    by_row: &'a mut [u32],
}

impl SimdVisitor for Agreements<'_> {
    type Output = Row;

    fn visit<S: Simd>(self, simd: S) -> Row {
        let Self { rows, column, counted, by_row } = self;
        vectorized!(simd, {
            let (mut sums, mut counts) = ([simd.zero(); MAX_LANES / 16], [0; MAX_LANES]);
            for (index, row) in rows.iter().enumerate() {
                let (value, mut equal) = (simd.splat(row[column % MAX_LANES]), sums);
                for part in 0..MAX_LANES / S::LANES {
                    equal[part] = simd.equal(simd.load(&row[part * S::LANES..]), value);
                    sums[part] = simd.sub(sums[part], equal[part]);
                }
                if let Some(count) = by_row.get_mut(index) {
                    let mut bits = 0;
                    for (part, &equal) in equal[..MAX_LANES / S::LANES].iter().enumerate() {
                        bits |= simd.mask_bits(equal) << (part * S::LANES);
                    }
                    *count = count.wrapping_add((bits & counted).count_ones());
                }
            }
            for (counts, sum) in counts.chunks_mut(S::LANES).zip(sums) {
                simd.store(sum, counts);
            }
            counts
        })
    }
}
