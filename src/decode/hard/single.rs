//! One word at a time, with consecutive positions in the lanes.
//!
//! Position p is lane p mod LANES of row p / LANES. A power of its locator is then a constant of
//! the row times a *weight* of the lane, so the batch's transforms serve here too.

use bytemuck::cast_slice;
use fecund_kernels::{BLOCK, Lanes, Scalar, Simd, vectorized};

use super::{Shape, search::Search, single_locator::Register, tabled::Tabled};
use crate::algebra::PowerSums;
use crate::code::Cyclic;
use crate::decode::Outcome;

#[derive(Clone)]
pub(super) struct Single<L: Lanes> {
    rows: Vec<L::Vector>,
    syndromes: PowerSums<L>,
    /// For each syndrome, its terms by lane, until they are added up.
    sums: Vec<L::Vector>,
    register: Register<L>,
    search: Search<L>,
    erasures: Vec<Scalar>,
    syndrome_weights: Vec<L::Vector>,
    locator_weights: Vec<L::Vector>,
    numerator_weights: Vec<L::Vector>,
    /// It takes the place of the transforms where it applies.
    tabled: Option<Box<Tabled<L>>>,
}

impl<L: Lanes> Single<L> {
    pub(super) fn new(lanes: &L, code: &Cyclic) -> Self {
        let (field, checks, beta, gamma) = (&code.field, code.parity(), code.beta(), code.gamma());
        let rows = code.n.div_ceil(L::LANES);
        let per_row = |ratio| field.pow(ratio, L::LANES as u64);
        let weights = |scale, ratio, first, count| {
            let ratios = field.geometric(field.pow(ratio, first), ratio).take(count);
            ratios.map(|ratio| lanes.vector(field.geometric(scale, ratio))).collect::<Vec<_>>()
        };
        // The register gives the part of Λ·S above x^checks. At a root that is −Ω.
        let numerator_start = code.first + checks as u64;
        let padded = checks.next_multiple_of(BLOCK);
        let mut syndrome_weights = weights(1, gamma, code.first, checks);
        syndrome_weights.resize(padded, lanes.zero());
        Self {
            rows: vec![lanes.zero(); rows],
            syndromes: PowerSums::new(lanes, field, per_row(gamma), code.first, checks, rows),
            sums: vec![lanes.zero(); padded],
            register: Register::new(lanes, checks),
            search: Search::new(lanes, field, per_row(beta), rows, numerator_start, checks),
            erasures: vec![lanes.scalar(0); checks],
            syndrome_weights,
            locator_weights: weights(1, beta, 0, checks + 1),
            numerator_weights: weights(field.neg(1), beta, numerator_start, checks),
            tabled: Tabled::new(lanes, code),
        }
    }

    pub(super) fn is_tabled(&self) -> bool {
        self.tabled.is_some()
    }

    #[inline(always)]
    pub(super) fn decode(
        &mut self,
        lanes: &L,
        shape: &Shape,
        word: &mut [u8],
        erased: Option<&[bool]>,
    ) -> Outcome {
        let Some(count) = shape.list_erasures(lanes.simd(), erased, &mut self.erasures) else {
            return Outcome::FAILED;
        };
        for (index, row) in self.rows.iter_mut().enumerate() {
            *row = lanes.load(word.get(index * size_of::<L::Vector>()..).unwrap_or_default());
        }
        if Tabled::<L>::SUITS_LANES
            && let (Some(tabled), Some(maps)) = (&mut self.tabled, lanes.byte_maps())
        {
            let syndromes = self.register.syndromes();
            tabled.syndromes.evaluate(lanes, maps, &self.rows, syndromes);
            if !lanes.simd().any(lanes.any_nonzero(syndromes)) {
                return Outcome::CLEAN;
            }
            let Some(degree) = self.register.solve(lanes, &self.erasures[..count]) else {
                return Outcome::FAILED;
            };
            let (cells, start) = self.register.solution();
            let parts = [&cast_slice(cells)[start..][..=degree], &cast_slice(cells)[..degree]];
            return tabled.search.correct(lanes.simd(), maps, parts, shape.locators.len(), word);
        }
        // Without optimisation, stages that share one stack frame can take megabytes.
        if !vectorized!(lanes.simd(), self.load_syndromes(lanes)) {
            return Outcome::CLEAN;
        }
        let Some(degree) = self.register.solve(lanes, &self.erasures[..count]) else {
            return Outcome::FAILED;
        };
        let (roots, changed) = vectorized!(lanes.simd(), self.correct(lanes, shape, degree));
        if roots != degree {
            return Outcome::FAILED;
        }
        for (index, &row) in self.rows.iter().enumerate() {
            lanes.store(row, word.get_mut(index * size_of::<L::Vector>()..).unwrap_or_default());
        }
        Outcome::decoded(changed)
    }

    /// Puts the syndromes into the register, and returns whether any is nonzero.
    #[inline(always)]
    fn load_syndromes(&mut self, lanes: &L) -> bool {
        self.syndromes.evaluate(lanes, &self.rows, &mut self.sums);
        for (sum, &weight) in self.sums.iter_mut().zip(&self.syndrome_weights) {
            *sum = lanes.mul(*sum, weight);
        }
        let cells = self.register.syndromes();
        for (index, cell) in cells.iter_mut().enumerate() {
            *cell = lanes.sum_lanes(self.sums[index * L::LANES..].as_chunks().0);
        }
        lanes.simd().any(lanes.any_nonzero(cells))
    }

    /// Corrects the rows, and returns how many roots it found and how many symbols changed.
    #[inline(always)]
    fn correct(&mut self, lanes: &L, shape: &Shape, degree: usize) -> (usize, usize) {
        let (cells, locator_start) = self.register.solution();
        let locator_weights = &self.locator_weights[..=degree];
        let numerator_weights = &self.numerator_weights[..degree];
        self.search.start(
            lanes,
            [degree; 2],
            #[inline(always)]
            |j| lanes.scale(locator_weights[j], &lanes.factor(L::at(cells, locator_start + j))),
            #[inline(always)]
            |j| lanes.scale(numerator_weights[j], &lanes.factor(L::at(cells, j))),
        );
        let simd = lanes.simd();
        let (mut roots, mut changed) = (0, 0);
        self.search.correct(
            lanes,
            &mut self.rows,
            #[inline(always)]
            |row, is_root, is_changed| {
                let [in_code, sent] = [shape.locators.len(), shape.length]
                    .map(|end| end.saturating_sub(row * L::LANES));
                roots += simd.mask_bits(simd.and(is_root, simd.first_lanes(in_code))).count_ones();
                changed +=
                    simd.mask_bits(simd.and(is_changed, simd.first_lanes(sent))).count_ones();
            },
        );
        (roots as usize, changed as usize)
    }
}
