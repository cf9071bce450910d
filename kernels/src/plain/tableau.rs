//! Loops over a binary matrix that is packed for elimination.
//!
//! A [`Tile`] holds 32 rows of 16 columns, a column in each lane. The tiles of 16 whole columns lie
//! together, from the first rows to the last, and `planes` is their number.

/// The columns in a tile.
pub const TILE: usize = 16;

/// Bit r of lane c is the entry in row r and column c.
pub type Tile = [u32; TILE];

/// `array::from_fn`, which is not always inlined, and then not vectorised.
#[inline(always)]
pub(super) fn per_lane<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; TILE] {
    let mut lanes = [T::default(); TILE];
    for (lane, place) in lanes.iter_mut().enumerate() {
        *place = value(lane);
    }
    lanes
}

/// All ones in the lanes that have a one in `row`.
#[inline(always)]
fn row_masks(tile: &Tile, row: usize) -> Tile {
    let mut masks = [0; TILE];
    for lane in 0..TILE {
        masks[lane] = ((tile[lane] << (31 - row % 32)) as i32 >> 31) as u32;
    }
    masks
}

plain_loop! {
    /// One step of elimination: adds `column`, a word for each plane, to every column that has a
    /// one in `row`.
    pub fn add_where_set(tiles: &mut [Tile], row: usize, column: &[u32]) {
        for tiles in tiles.chunks_exact_mut(column.len().max(1)) {
            let Some(tile) = tiles.get(row / 32) else { return };
            let masks = row_masks(tile, row);
            for (tile, &word) in tiles.iter_mut().zip(column) {
                *tile = per_lane(|lane| tile[lane] ^ (masks[lane] & word));
                // Keeps the compiler from vectorising across tiles, which needs gathers.
                std::hint::black_box(());
            }
        }
    }
}

plain_loop! {
    /// Adds to `sum`, a word for each plane, the columns whose masks are all ones.
    pub fn add_columns(tiles: &[Tile], masks: &[Tile], sum: &mut [u32]) {
        let planes = sum.len();
        for (plane, sum) in sum.iter_mut().enumerate() {
            let mut lanes = [0; TILE];
            for (tiles, masks) in tiles.chunks_exact(planes).zip(masks) {
                lanes = per_lane(|lane| lanes[lane] ^ (tiles[plane][lane] & masks[lane]));
                std::hint::black_box(());
            }
            *sum = lanes.into_iter().fold(*sum, |sum, lane| sum ^ lane);
        }
    }
}

plain_loop! {
    /// Copies a matrix with its rows in a new `order`.
    pub fn reorder_rows(tiles: &[Tile], order: &[u32], reordered: &mut [Tile]) {
        let planes = order.len().div_ceil(32).max(1);
        for (tiles, reordered) in tiles.chunks_exact(planes).zip(reordered.chunks_exact_mut(planes)) {
            for (rows, reordered) in order.chunks(32).zip(reordered) {
                let mut lanes = [0; TILE];
                for &row in rows.iter().rev() {
                    let Some(tile) = tiles.get(row as usize / 32) else { return };
                    lanes = per_lane(|lane| lanes[lane] << 1 | tile[lane] >> (row % 32) & 1);
                }
                *reordered = lanes;
            }
        }
    }
}

plain_loop! {
    /// Finds the pairs of keys whose sum with `target` is zero in the low bits, and has at most
    /// `weight` ones. The keys are sorted by those bits, and bucket b starts at `starts[b]`.
    /// It gives up when `pairs` holds `most`.
    pub fn colliding_pairs(
        keys: &[u64],
        starts: &[u32],
        target: u64,
        weight: u32,
        most: usize,
        pairs: &mut Vec<[u32; 2]>,
    ) {
        let window = starts.len().saturating_sub(2);
        // Each pair of buckets is met from the one with a zero at the top bit of their difference.
        let difference = target as usize & window;
        let top = difference.checked_ilog2().map_or(0, |bit| 1 << bit);
        for bucket in (0..=window).filter(|bucket| bucket & top == 0) {
            let range = |bucket: usize| starts.get(bucket..bucket + 2).map(|ends| (ends[0], ends[1]));
            let (Some(own), Some(other)) = (range(bucket), range(bucket ^ difference)) else { return };
            let keys_of = |(start, end): (u32, u32)| keys.get(start as usize..end as usize).unwrap_or(&[]);
            for (first, &key) in (own.0..).zip(keys_of(own)) {
                let other = (if difference == 0 { first + 1 } else { other.0 }, other.1);
                for (second, &partner) in (other.0..).zip(keys_of(other)) {
                    if (key ^ target ^ partner).count_ones() <= weight {
                        if pairs.len() >= most {
                            return;
                        }
                        pairs.push([first, second]);
                    }
                }
            }
        }
    }
}
