//! A group of words at a time, with a word in each lane.

use bytemuck::bytes_of;
use fecund_kernels::{Bytes, Lanes, Layout, Scalar, Simd, vectorized};

use super::batch_errors::{Errors, Numerators};
use super::{Shape, batch_locator::Locators, search::Search, set_bits};
use crate::algebra::PowerSums;
use crate::code::Cyclic;
use crate::decode::Outcome;

#[derive(Clone)]
pub(super) struct Batch<L: Lanes> {
    rows: Vec<L::Vector>,
    power_sums: PowerSums<L>,
    syndromes: Vec<L::Vector>,
    locators: Locators<L>,
    search: Search<L>,
    /// None where division is cheap enough to do in every row.
    errors: Option<Errors<L>>,
    /// Where it spares the search the numerator.
    numerators: Option<Numerators<L>>,
    erasures: Vec<Scalar>,
}

impl<L: Lanes> Batch<L> {
    /// Fewer words than this are quicker one at a time, even if they are clean.
    pub(super) const FEWEST: usize = L::LANES / 8 + 1;

    pub(super) fn new(lanes: &L, code: &Cyclic) -> Self {
        let (field, checks) = (&code.field, code.parity());
        let power_sums =
            PowerSums::new(lanes, field, code.gamma(), code.first, checks, code.length());
        let search = Search::new(lanes, field, code.beta(), code.n, code.first, checks);
        let is_sparse = !L::CHEAP_DIVISION && !search.points.has_transform() && code.n > 2 * checks;
        Self {
            rows: vec![lanes.zero(); code.n.max(L::LANES)],
            syndromes: vec![lanes.zero(); power_sums.padded_count()],
            power_sums,
            locators: Locators::new(lanes, checks),
            errors: (!L::CHEAP_DIVISION).then(|| Errors::new(lanes, code, search.points)),
            search,
            numerators: is_sparse.then(|| Numerators::new(lanes, code)),
            erasures: vec![lanes.scalar(0); checks],
        }
    }

    /// As [`Paths::decode_group`](super::Paths::decode_group).
    pub(super) fn decode(
        &mut self,
        lanes: &L,
        shape: &Shape,
        (words, erased): (&mut [u8], Option<&[bool]>),
        outcomes: &mut [Outcome],
        fewest: usize,
    ) -> u64 {
        let (simd, layout) =
            (lanes.simd(), Layout::packed(shape.length * L::WIDTH, outcomes.len()));
        if outcomes.len() < Self::FEWEST {
            return layout.members;
        }
        lanes.load_rows(words, layout, &mut self.rows);
        let overfull = vectorized!(
            simd,
            shape.load_erasures(lanes, erased, &mut self.erasures, &mut self.locators)
        );
        let damaged = vectorized!(simd, self.find_damaged(lanes, shape)) & !overfull;
        outcomes.fill(Outcome::CLEAN);
        set_bits(overfull).for_each(|lane| outcomes[lane] = Outcome::FAILED);
        if (damaged.count_ones() as usize) < fewest {
            return damaged;
        }
        let syndromes = &self.syndromes[..shape.checks];
        vectorized!(simd, self.locators.solve(lanes, syndromes));
        let (decoded, mut changed) = vectorized!(simd, self.find_errors(lanes, shape));
        let members = decoded & damaged;
        if L::CHEAP_DIVISION {
            lanes.store_rows(&self.rows, Layout { members, ..layout }, words);
        } else if let Some(errors) = &mut self.errors {
            vectorized!(simd, errors.list(members));
            if let Some(numerators) = &mut self.numerators {
                let coefficients = &self.locators.numerator[..self.locators.degree];
                vectorized!(simd, numerators.evaluate(lanes, coefficients, errors));
            }
            vectorized!(simd, errors.apply(lanes, &self.rows[..shape.length], words, &mut changed));
        }
        for lane in set_bits(damaged) {
            outcomes[lane] = match decoded >> lane & 1 {
                0 => Outcome::FAILED,
                _ => Outcome::decoded(bytes_of(&changed)[lane].into()),
            };
        }
        0
    }

    /// Computes the syndromes, and returns the set of the words with a nonzero one.
    #[inline(always)]
    fn find_damaged(&mut self, lanes: &L, shape: &Shape) -> u64 {
        self.power_sums.evaluate(lanes, &self.rows[..shape.length], &mut self.syndromes);
        lanes.simd().mask_bits(lanes.any_nonzero(&self.syndromes[..shape.checks]))
    }

    /// Corrects the rows, or notes their roots. Returns the set of the words that decoded, and
    /// their counts of changes or of noted roots.
    #[inline(always)]
    fn find_errors(&mut self, lanes: &L, shape: &Shape) -> (u64, Bytes<L>) {
        let (simd, locators, length) = (lanes.simd(), &self.locators, shape.length);
        self.search.start(
            lanes,
            [locators.degree, if self.numerators.is_some() { 0 } else { locators.degree }],
            |j| locators.locator[j],
            |j| locators.numerator[j],
        );
        let (mut roots, mut changed) = (simd.zero(), simd.zero());
        if L::CHEAP_DIVISION {
            self.search.correct(
                lanes,
                &mut self.rows,
                #[inline(always)]
                |row, is_root, is_changed| {
                    // A set mask is −1, so subtracting it counts.
                    roots = simd.sub(roots, is_root);
                    if row < length {
                        changed = simd.sub(changed, is_changed);
                    }
                },
            );
        } else if let Some(errors) = &mut self.errors {
            roots = errors.find(lanes, &mut self.search);
            // Each punctured position is a root.
            changed = simd.sub(roots, simd.splat((shape.locators.len() - length) as u8));
        }
        let decoded = simd.and(locators.within_radius, simd.equal(roots, locators.lengths));
        (simd.mask_bits(decoded), changed)
    }
}
