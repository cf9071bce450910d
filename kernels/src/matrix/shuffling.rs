//! Tiles for binary fields of one byte, where a product is two byte shuffles. The terms are split
//! into nibbles as they are packed, which leaves the registers to the sums.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{TILE_ROWS, Tile};
use crate::plain::Unsigned;
use crate::simd::Simd;

/// An instruction set, and the map that multiplies by each element.
pub(crate) struct Shuffling<'a, S: Simd>(pub(crate) S, pub(crate) &'a [S::Linear; 256]);

impl<S: Simd, T: Unsigned> Tile<T, 1> for Shuffling<'_, S> {
    type Simd = S;
    type Terms = [[S::Bytes; 2]; 2];
    type Factors = [T; TILE_ROWS];
    type Gathered = [S::Bytes; 2];

    const STRIP: usize = 2 * S::LANES;

    #[inline(always)]
    fn simd(&self) -> S {
        self.0
    }

    #[inline(always)]
    fn terms(&self, [row]: [&[T]; 1]) -> Self::Terms {
        let (simd, row) = (self.0, cast_slice(row));
        [simd.split(simd.load(row)), simd.split(simd.load(row.get(S::LANES..).unwrap_or_default()))]
    }

    #[inline(always)]
    fn factors(&self, [row]: [[T; TILE_ROWS]; 1]) -> Self::Factors {
        row
    }

    #[inline(always)]
    fn gather(&self, terms: &[Self::Terms], by: &[Self::Factors]) -> [Self::Gathered; TILE_ROWS] {
        let Self(simd, maps) = *self;
        let mut sums = [[simd.zero(); 2]; TILE_ROWS];
        for (terms, by) in terms.iter().zip(by) {
            for row in 0..TILE_ROWS {
                let map = &maps[by[row].into() as u8 as usize];
                for (sum, &term) in sums[row].iter_mut().zip(terms) {
                    *sum = simd.xor(*sum, simd.apply_split(term, map));
                }
            }
        }
        sums
    }

    #[inline(always)]
    fn add(&self, sum: &mut [T], gathered: Self::Gathered) {
        let (simd, sum) = (self.0, cast_slice_mut::<_, u8>(sum));
        for (column, &vector) in gathered.iter().enumerate() {
            let place = sum.get_mut(column * S::LANES..).unwrap_or_default();
            simd.store(simd.xor(simd.load(place), vector), place);
        }
    }
}
