//! The syndromes and the search of one short word, where a product of two vectors is dear.
//!
//! Both are sums of an element times a vector from a table, which takes two shuffles. Forney's
//! formula then needs only the few roots, and takes logarithms.

use fecund_kernels::{Bytes, Lanes, Simd};

use crate::code::Cyclic;
use crate::decode::Outcome;

/// With more, the tables outgrow the first-level cache by too much.
const MOST_CHECKS: usize = 64;

/// The vectors whose sums stay in registers together.
const GROUP: usize = 4;

/// More than the longest word.
const SPAN: usize = 256;

type Maps<L> = [<<L as Lanes>::Simd as Simd>::Linear; 256];

#[derive(Clone)]
pub(super) struct Tabled<L: Lanes> {
    /// For each vector of syndromes and each position of the first quarter, what a one there adds.
    /// The other quarters share these, which spares loads.
    columns: Vec<[Bytes<L>; 2]>,
    /// For each vector of syndromes, the factors of the other quarters, from the last down.
    weights: Vec<[L::Vector; GROUP - 1]>,
    /// For each group of positions and each exponent, the powers of z, split into nibbles.
    powers: Vec<[[Bytes<L>; 2]; GROUP]>,
    quarter: usize,
    checks: usize,
    logarithms: [u8; 256],
    /// For each position, the logarithm of the numerator's lowest power, plus the order.
    offsets: [u16; SPAN],
    /// The symbol of each power of the generator.
    symbols: [u8; 1024],
}

impl<L: Lanes> Tabled<L> {
    pub(super) const SUITS_LANES: bool = L::WIDTH == 1 && L::Simd::SPLITS;

    pub(super) fn new(lanes: &L, code: &Cyclic) -> Option<Box<Self>> {
        let (field, checks, simd) = (&code.field, code.parity(), lanes.simd());
        if !Self::SUITS_LANES || lanes.byte_maps().is_none() || checks > MOST_CHECKS {
            return None;
        }
        let quarter = code.length().div_ceil(GROUP);
        let vector = |base: u32, first: u64, count: usize| {
            lanes.vector(field.geometric(field.pow(base, first), base).take(count))
        };
        let column = |start: usize, position: usize| {
            vector(
                field.pow(code.gamma(), position as u64),
                code.first + start as u64,
                checks - start,
            )
        };
        let (starts, split) =
            ((0..checks).step_by(L::LANES), |a: L::Vector| simd.split(a.as_ref()[0]));
        let columns =
            starts.clone().flat_map(|start| (0..quarter).map(move |at| split(column(start, at))));
        let weights = starts.map(|start| [3, 2, 1].map(|part| column(start, part * quarter)));
        let powers = (0..code.n).step_by(GROUP * L::LANES).flat_map(|start| {
            field.geometric(1, code.beta()).take(checks + 1).map(move |ratio| {
                std::array::from_fn(|row| {
                    split(vector(ratio, (start + row * L::LANES) as u64, SPAN))
                })
            })
        });
        let (order, dual) = (field.size() as usize - 1, code.dual_symbols());
        let (mut logarithms, mut symbols) = ([0; 256], [0; 1024]);
        for (exponent, power) in field.geometric(1, field.generator()).take(3 * order).enumerate() {
            logarithms[power as usize] = (exponent % order) as u8;
            symbols[exponent] = dual.as_ref().map_or(power, |dual| dual[power as usize]) as u8;
        }
        let lowest =
            usize::from(logarithms[field.pow(code.beta(), code.first + checks as u64) as usize]);
        let offsets = std::array::from_fn(|position| (position * lowest % order + order) as u16);
        let (columns, weights, powers) = (columns.collect(), weights.collect(), powers.collect());
        Some(Box::new(Self {
            columns,
            weights,
            powers,
            quarter,
            checks,
            logarithms,
            offsets,
            symbols,
        }))
    }

    /// From the elements of a word, which are padded with zeros.
    #[inline(always)]
    pub(super) fn syndromes(&self, lanes: &L, maps: &Maps<L>, word: &[u8], to: &mut [L::Vector]) {
        let (simd, quarter) = (lanes.simd(), self.quarter);
        let parts: [_; GROUP] = std::array::from_fn(|part| &word[part * quarter..][..quarter]);
        for (index, (to, weights)) in to.iter_mut().zip(&self.weights).enumerate() {
            let (mut sums, columns) =
                ([lanes.zero(); GROUP], &self.columns[index * quarter..][..quarter]);
            for at in 0..quarter {
                for (sum, part) in sums.iter_mut().zip(parts) {
                    let term = simd.apply_split(columns[at], &maps[usize::from(part[at])]);
                    sum.as_mut()[0] = simd.xor(sum.as_ref()[0], term);
                }
            }
            *to = lanes.add(sums[0], lanes.convolve(&sums[1..], weights));
        }
    }

    /// Corrects `word` if the locator has as many roots among `length` positions as its degree.
    /// The numerator has one coefficient fewer.
    #[inline(always)]
    pub(super) fn correct(
        &self,
        simd: L::Simd,
        maps: &Maps<L>,
        [locator, numerator]: [&[u8]; 2],
        length: usize,
        word: &mut [u8],
    ) -> Outcome {
        let (mut numerators, mut divisors, mut roots) = ([0; SPAN], [0; SPAN], [0_u64; SPAN / 64]);
        for (group, powers) in self.powers.chunks_exact(self.checks + 1).enumerate() {
            let (mut parts, mut values) = ([[simd.zero(); GROUP]; 2], [simd.zero(); GROUP]);
            for (parity, part) in parts.iter_mut().enumerate() {
                let mut exponent = parity;
                while exponent < locator.len() {
                    let of_locator = &maps[usize::from(locator[exponent])];
                    let of_numerator =
                        &maps[usize::from(numerator.get(exponent).copied().unwrap_or(0))];
                    for (row, &power) in powers[exponent].iter().enumerate() {
                        part[row] = simd.xor(part[row], simd.apply_split(power, of_locator));
                        values[row] = simd.xor(values[row], simd.apply_split(power, of_numerator));
                    }
                    exponent += 2;
                }
            }
            for row in 0..GROUP {
                let start = (group * GROUP + row) * L::LANES % SPAN;
                let is_root = simd.equal(parts[0][row], parts[1][row]);
                let is_root = simd.and(is_root, simd.first_lanes(length.saturating_sub(start)));
                roots[start / 64] |= simd.mask_bits(is_root) << (start % 64);
                simd.store(values[row], &mut numerators[start..]);
                simd.store(parts[1][row], &mut divisors[start..]);
            }
        }
        let mut positions = [0; SPAN + 8];
        if list_bits(roots, &mut positions) != locator.len() - 1 {
            return Outcome::FAILED;
        }
        let mut changed = 0;
        for &position in &positions[..locator.len() - 1] {
            let position = usize::from(position);
            let [numerator, divisor] = [numerators[position], divisors[position]].map(usize::from);
            if let Some(symbol) = word.get_mut(position).filter(|_| numerator != 0) {
                let exponent = self.offsets[position] + u16::from(self.logarithms[numerator]);
                *symbol ^= self.symbols
                    [usize::from(exponent - u16::from(self.logarithms[divisor])) % 1024];
                changed += 1;
            }
        }
        Outcome::decoded(changed)
    }
}

/// Lists the set bits, and returns their count. Eight at a time spares a branch that no CPU predicts.
#[inline(always)]
fn list_bits(words: [u64; SPAN / 64], list: &mut [u8; SPAN + 8]) -> usize {
    let mut count = 0;
    for (index, mut bits) in words.into_iter().enumerate() {
        let mut next = count;
        count += bits.count_ones() as usize;
        loop {
            for place in &mut list[next..][..8] {
                *place = (64 * index as u32 + bits.trailing_zeros()) as u8;
                bits &= bits.wrapping_sub(1);
            }
            next += 8;
            if bits == 0 {
                break;
            }
        }
    }
    count
}
