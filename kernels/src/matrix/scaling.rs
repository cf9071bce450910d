//! Tiles for any field.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{TILE_ROWS, Tile};
use crate::plain::Unsigned;
use crate::vectors::Vectors;

/// A strip is `COLUMNS` vectors across.
pub(crate) struct Scaling<'a, L, const COLUMNS: usize>(pub(crate) &'a L);

impl<L: Vectors, T: Unsigned, const COLUMNS: usize> Tile<T, 1> for Scaling<'_, L, COLUMNS> {
    type Simd = L::Simd;
    type Terms = [L::Vector; COLUMNS];
    type Factors = [T; TILE_ROWS];
    type Gathered = [L::Vector; COLUMNS];

    const STRIP: usize = COLUMNS * L::LANES;

    #[inline(always)]
    fn simd(&self) -> L::Simd {
        self.0.simd()
    }

    #[inline(always)]
    fn terms(&self, [row]: [&[T]; 1]) -> Self::Terms {
        let mut vectors = [L::Vector::zeroed(); COLUMNS];
        for (column, vector) in vectors.iter_mut().enumerate() {
            *vector = self.0.load(cast_slice(row.get(column * L::LANES..).unwrap_or_default()));
        }
        vectors
    }

    #[inline(always)]
    fn factors(&self, [row]: [[T; TILE_ROWS]; 1]) -> Self::Factors {
        row
    }

    #[inline(always)]
    fn gather(&self, terms: &[Self::Terms], by: &[Self::Factors]) -> [Self::Gathered; TILE_ROWS] {
        let mut sums = [[L::Vector::zeroed(); COLUMNS]; TILE_ROWS];
        for (terms, by) in terms.iter().zip(by) {
            for row in 0..TILE_ROWS {
                let factor = self.0.constant(by[row].into());
                for (sum, &term) in sums[row].iter_mut().zip(terms) {
                    *sum = self.0.add_scaled(*sum, term, &factor);
                }
            }
        }
        sums
    }

    #[inline(always)]
    fn add(&self, sum: &mut [T], gathered: Self::Gathered) {
        for (column, &vector) in gathered.iter().enumerate() {
            let place = cast_slice_mut(sum.get_mut(column * L::LANES..).unwrap_or_default());
            self.0.store(self.0.add(self.0.load(place), vector), place);
        }
    }
}
