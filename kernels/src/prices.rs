//! Sums of the prices of nibbles, for many columns of a table at once.

use crate::simd::{BLOCK, Integers, IntegersVisitor, MAX_LANES};
use crate::{Backend, vectorized};

/// The price of each value of the low nibble of a byte, and of the high one.
pub type NibblePrices = [[u8; BLOCK]; 2];

/// The rows after which it looks whether any column is left.
const STAGE: usize = 8;

/// A set that holds each column whose price is at most `limit`, when each of its bytes is XORed
/// with that of `offset`. Sums stop at 255, and rows count in eights. A backend without
/// shuffles gives every column.
pub fn affordable_columns(
    backend: Backend,
    rows: &[[u8; MAX_LANES]],
    offset: &[u8],
    prices: &[NibblePrices],
    limit: u8,
) -> u64 {
    backend.with_integers(Affordable { rows, offset, prices, limit })
}

struct Affordable<'a> {
    rows: &'a [[u8; MAX_LANES]],
    offset: &'a [u8],
    prices: &'a [NibblePrices],
    limit: u8,
}

impl IntegersVisitor for Affordable<'_> {
    type Output = u64;

    fn visit<S: Integers>(self, simd: S) -> u64 {
        let Self { rows, offset, prices, limit } = self;
        if !S::SHUFFLES {
            return u64::MAX;
        }
        vectorized!(simd, {
            let (mut sums, mut within) = ([simd.zero(); MAX_LANES / BLOCK], u64::MAX);
            let sums = &mut sums[..MAX_LANES / S::LANES];
            let stages = rows.as_chunks::<STAGE>().0.iter().zip(offset.as_chunks::<STAGE>().0);
            for ((rows, offset), prices) in stages.zip(prices.as_chunks::<STAGE>().0) {
                for ((row, &offset), [low, high]) in rows.iter().zip(offset).zip(prices) {
                    for (part, sum) in sums.iter_mut().enumerate() {
                        let bytes =
                            simd.xor(simd.load(&row[part * S::LANES..]), simd.splat(offset));
                        let low = simd.shuffle(low, simd.and(bytes, simd.splat(0x0F)));
                        let high = simd.shuffle(high, simd.high_nibbles(bytes));
                        *sum = simd.add_saturating(*sum, simd.add_saturating(low, high));
                    }
                }
                within = 0;
                for (part, &sum) in sums.iter().enumerate() {
                    within |=
                        simd.mask_bits(simd.at_most(sum, simd.splat(limit))) << (part * S::LANES);
                }
                if within == 0 {
                    break;
                }
            }
            within
        })
    }
}
