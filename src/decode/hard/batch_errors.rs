//! Forney's divisions for a group of words, packed into full vectors.
//!
//! Nearly every row has a root in some lane, but in few. Where division is dear, it is cheaper to
//! note the fractions, gather those at the roots, and write each quotient straight to its word.

use bytemuck::bytes_of;
use fecund_kernels::Lanes;

/// Roots of a row that are listed without a branch, whether it has so many or not.
const EAGER: usize = 4;

#[derive(Clone)]
pub(super) struct Errors<L: Lanes> {
    /// For each row, the set of the words whose symbol there is wrong.
    wrong: Vec<u64>,
    /// For each row, the numerators and the divisors.
    fractions: Vec<[L::Vector; 2]>,
    /// Each error as row·LANES + lane.
    places: Vec<u32>,
}

impl<L: Lanes> Errors<L> {
    pub(super) fn new(lanes: &L, length: usize, checks: usize) -> Self {
        Self {
            wrong: vec![0; length],
            fractions: vec![[lanes.zero(); 2]; length],
            places: vec![0; checks * L::LANES + EAGER],
        }
    }

    #[inline(always)]
    pub(super) fn note(&mut self, row: usize, wrong: u64, fraction: [L::Vector; 2]) {
        (self.wrong[row], self.fractions[row]) = (wrong, fraction);
    }

    /// Corrects the `words` that have `decoded`. `rows` hold them as received.
    #[inline(always)]
    pub(super) fn apply(&mut self, lanes: &L, decoded: u64, rows: &[L::Vector], words: &mut [u8]) {
        let count = self.list(decoded);
        let length = self.wrong.len();
        let (fractions, rows) = (&self.fractions[..length], &rows[..length]);
        let split = |&place: &u32| (place as usize / L::LANES, place as usize % L::LANES);
        let [mut numerators, mut divisors, mut symbols] = [lanes.zero(); 3];
        for places in self.places[..count].chunks(L::LANES) {
            for (slot, (row, lane)) in places.iter().map(split).enumerate() {
                L::set(&mut numerators, slot, L::get(&fractions[row][0], lane));
                L::set(&mut divisors, slot, L::get(&fractions[row][1], lane));
                L::set(&mut symbols, slot, L::get(&rows[row], lane));
            }
            let corrections = lanes.mul(numerators, lanes.inv(divisors));
            let corrected = lanes.export(lanes.add(lanes.import(symbols), corrections));
            for (slot, (row, lane)) in places.iter().map(split).enumerate() {
                let symbol = &mut words[(lane * length + row) * L::WIDTH..][..L::WIDTH];
                for (byte, plane) in symbol.iter_mut().zip(corrected.as_ref()) {
                    *byte = bytes_of(plane)[slot % L::LANES];
                }
            }
        }
    }

    /// Fills `places` and returns their count. A word that decoded has at most one for each check.
    #[inline(always)]
    fn list(&mut self, decoded: u64) -> usize {
        let mut count = 0;
        for (row, wrong) in self.wrong.iter().enumerate() {
            let mut left = wrong & decoded;
            let mut next = count;
            count += left.count_ones() as usize;
            loop {
                for place in &mut self.places[next..next + EAGER] {
                    *place = (row * L::LANES) as u32 + left.trailing_zeros();
                    left &= left.wrapping_sub(1);
                }
                next += EAGER;
                if left == 0 {
                    break;
                }
            }
        }
        count
    }
}
