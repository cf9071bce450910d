//! Evaluation codes, whose points follow no progression.
//!
//! Syndrome j is the sum of uₚ·wordₚ·xₚʲ, where 1/uₚ is the product of xₚ's differences from the
//! other points. The key equation is that of a cyclic code. The search reads Λ and Ω backwards, so
//! that the roots are the points themselves. An error at the point zero shows in syndrome 0 alone:
//! it leaves Λ one degree short of the register's length, and its value is what the others leave.

use bytemuck::bytes_of;
use fecund_kernels::{BLOCK, Bytes, Lanes, LanesVisitor, Layout, Scalar, Simd, vectorized};

use super::{Hard, Paths, Shape, batch_locator::Locators, set_bits, single_locator::Register};
use crate::algebra::Arithmetic;
use crate::code::{Code, Grs};
use crate::decode::{Engine, Outcome};
use crate::{Backend, symbol::with_symbol_type};

pub(super) fn new(code: &Code, grs: &Grs, backend: Backend) -> Box<dyn Engine> {
    let products: Vec<u32> = with_symbol_type!(code, T => difference_products::<T>(grs, backend));
    grs.field.with_lanes(backend, Build { code: grs, products })
}

fn difference_products<T: crate::Symbol>(code: &Grs, backend: Backend) -> Vec<u32> {
    let points: Vec<T> = code.points.iter().map(|&point| T::truncate(point)).collect();
    let products = Arithmetic::new(&code.field, backend).difference_products(&points);
    products.into_iter().map(Into::into).collect()
}

struct Build<'a> {
    code: &'a Grs,
    /// 1/uₚ.
    products: Vec<u32>,
}

impl LanesVisitor for Build<'_> {
    type Output = Box<dyn Engine>;

    fn visit<L: Lanes>(self, lanes: L) -> Box<dyn Engine> {
        let Grs { field, k, points } = self.code;
        let (length, checks) = (points.len(), points.len() - k);
        let locators = points.iter().map(|&point| lanes.scalar(point)).collect();
        let shape = Shape { length, checks, locators };
        let weights: Vec<u32> = self.products.iter().map(|&product| field.inv(product)).collect();
        let columns = [&points[..], &weights, &self.products];
        let rows = (0..length).step_by(L::LANES).map(|start| {
            let [x, weight, unweight] =
                columns.map(|column| lanes.vector(column[start..].iter().copied()));
            let powers = points[start..].iter().map(|&x| field.pow(x, checks as u64));
            let undo_power = lanes.vector(powers.map(|power| field.neg(field.inv(power))));
            Row { x, weight, unweight, undo_power }
        });
        let rows: Vec<_> = rows.collect();
        let vectors = |count: usize| vec![lanes.zero(); count];
        let batch = shape.suits_batch().then(|| Batch {
            positions: (0..length).map(|p| columns.map(|of| lanes.constant(of[p]))).collect(),
            rows: vectors(length.max(L::LANES)),
            syndromes: vectors(checks),
            locators: Locators::new(&lanes, checks),
        });
        let paths = Scattered {
            zero: points.iter().position(|&point| point == 0),
            word: vectors(rows.len()),
            terms: vectors(rows.len()),
            sums: vectors(checks.next_multiple_of(BLOCK)),
            register: Register::new(&lanes, checks),
            erasures: vec![lanes.scalar(0); checks],
            rows,
            batch,
        };
        Box::new(Hard::new(lanes, shape, paths))
    }
}

/// The constants of a vector of consecutive positions.
#[derive(Clone)]
struct Row<V> {
    x: V,
    weight: V,
    unweight: V,
    /// −1/x^checks, since the register gives the part of Λ·S above that power.
    undo_power: V,
}

#[derive(Clone)]
struct Scattered<L: Lanes> {
    /// The position of the point zero.
    zero: Option<usize>,
    rows: Vec<Row<L::Vector>>,
    word: Vec<L::Vector>,
    terms: Vec<L::Vector>,
    sums: Vec<L::Vector>,
    register: Register<L>,
    erasures: Vec<Scalar>,
    batch: Option<Batch<L>>,
}

impl<L: Lanes> Paths<L> for Scattered<L> {
    #[inline(always)]
    fn decode_one(
        &mut self,
        lanes: &L,
        shape: &Shape,
        word: &mut [u8],
        erased: Option<&[bool]>,
    ) -> Outcome {
        let Some(count) = shape.list_erasures(lanes.simd(), erased, &mut self.erasures) else {
            return Outcome::FAILED;
        };
        for (symbols, bytes) in self.word.iter_mut().zip(word.chunks(size_of::<L::Vector>())) {
            *symbols = lanes.import(lanes.load(bytes));
        }
        let Some(first_syndrome) = self.load_syndromes(lanes, shape) else { return Outcome::CLEAN };
        let Some(degree) = self.register.solve(lanes, &self.erasures[..count]) else {
            return Outcome::FAILED;
        };
        if self.find_errors(lanes, shape, degree, first_syndrome) != degree {
            return Outcome::FAILED;
        }
        let mut changed = 0;
        for (index, bytes) in word.chunks_mut(size_of::<L::Vector>()).enumerate() {
            let errors = lanes.mul(self.terms[index], self.rows[index].unweight);
            changed += lanes.simd().mask_bits(lanes.is_nonzero(errors)).count_ones();
            lanes.store(lanes.export(lanes.sub(self.word[index], errors)), bytes);
        }
        Outcome::decoded(changed as usize)
    }

    fn decode_group(
        &mut self,
        lanes: &L,
        shape: &Shape,
        (words, erased): (&mut [u8], Option<&[bool]>),
        outcomes: &mut [Outcome],
        fewest: usize,
    ) -> u64 {
        let (simd, layout) =
            (lanes.simd(), Layout::packed(shape.length * L::WIDTH, outcomes.len()));
        let Some(batch) = self.batch.as_mut().filter(|_| outcomes.len() >= fewest) else {
            return layout.members;
        };
        lanes.load_rows(words, layout, &mut batch.rows);
        let (decoded, changed) = vectorized!(simd, {
            let overfull =
                shape.load_erasures(lanes, erased, &mut self.erasures, &mut batch.locators);
            batch.sum_syndromes(lanes);
            batch.locators.solve(lanes, &batch.syndromes);
            let (decoded, changed) = batch.correct(lanes, self.zero);
            (decoded & !overfull & layout.members, changed)
        });
        lanes.store_rows(&batch.rows, Layout { members: decoded, ..layout }, words);
        outcomes.fill(Outcome::FAILED);
        for lane in set_bits(decoded) {
            outcomes[lane] = Outcome::decoded(bytes_of(&changed)[lane].into());
        }
        0
    }
}

impl<L: Lanes> Scattered<L> {
    /// Puts the syndromes into the register. Returns the first, unless they are all zero.
    #[inline(always)]
    fn load_syndromes(&mut self, lanes: &L, shape: &Shape) -> Option<Scalar> {
        for ((term, &symbols), row) in self.terms.iter_mut().zip(&self.word).zip(&self.rows) {
            *term = lanes.mul(symbols, row.weight);
        }
        for sum in &mut self.sums[..shape.checks] {
            *sum = lanes.zero();
            for (term, row) in self.terms.iter_mut().zip(&self.rows) {
                *sum = lanes.add(*sum, *term);
                *term = lanes.mul(*term, row.x);
            }
        }
        let cells = self.register.syndromes();
        for (cell, sums) in cells.iter_mut().zip(self.sums.chunks(L::LANES)) {
            *cell = lanes.sum_lanes(sums.as_chunks().0);
        }
        lanes.simd().any(lanes.any_nonzero(cells)).then_some(L::get(&cells[0], 0))
    }

    /// Leaves uₚ times each error in `terms`, and returns how many roots there are.
    #[inline(always)]
    fn find_errors(&mut self, lanes: &L, shape: &Shape, degree: usize, first: Scalar) -> usize {
        let (simd, (cells, start)) = (lanes.simd(), self.register.solution());
        let (mut count, mut total) = (0, lanes.zero());
        for (index, (term, row)) in self.terms.iter_mut().zip(&self.rows).enumerate() {
            let (roots, quotient) = forney(
                lanes,
                degree,
                #[inline(always)]
                |j| lanes.splat(L::at(cells, start + j)),
                #[inline(always)]
                |j| lanes.splat(L::at(cells, j)),
                #[inline(always)]
                |value| lanes.mul(value, row.x),
            );
            let roots = simd.and(roots, simd.first_lanes(shape.length - index * L::LANES));
            count += simd.mask_bits(roots).count_ones() as usize;
            *term = lanes.keep(roots, lanes.mul(quotient, row.undo_power));
            total = lanes.add(total, *term);
        }
        if let Some(zero) = self.zero.filter(|_| L::at(cells, start + degree).is_zero()) {
            let mut rest = lanes.splat(first);
            for lane in 0..L::LANES {
                rest = lanes.sub(rest, lanes.splat(L::get(&total, lane)));
            }
            L::set(&mut self.terms[zero / L::LANES], zero, L::get(&rest, 0));
        }
        count
    }
}

/// A word in each lane.
#[derive(Clone)]
struct Batch<L: Lanes> {
    /// xₚ, uₚ and 1/uₚ.
    positions: Vec<[L::Factor; 3]>,
    rows: Vec<L::Vector>,
    syndromes: Vec<L::Vector>,
    locators: Locators<L>,
}

impl<L: Lanes> Batch<L> {
    #[inline(always)]
    fn sum_syndromes(&mut self, lanes: &L) {
        /// Positions that run side by side, to hide the latency of a product.
        const CHAINS: usize = 4;
        self.syndromes.fill(lanes.zero());
        for (positions, rows) in self.positions.chunks(CHAINS).zip(self.rows.chunks(CHAINS)) {
            let (mut terms, mut xs) = ([lanes.zero(); CHAINS], [&positions[0][0]; CHAINS]);
            for (i, [x, weight, _]) in positions.iter().enumerate() {
                (terms[i], xs[i]) = (lanes.scale(lanes.import(rows[i]), weight), x);
            }
            for syndrome in &mut self.syndromes {
                for (term, x) in terms.iter_mut().zip(xs) {
                    *syndrome = lanes.add(*syndrome, *term);
                    *term = lanes.scale(*term, x);
                }
            }
        }
    }

    /// Corrects the rows. Returns the set of the words that decoded, and their counts of changes.
    #[inline(always)]
    fn correct(&mut self, lanes: &L, zero: Option<usize>) -> (u64, Bytes<L>) {
        let (simd, locators) = (lanes.simd(), &self.locators);
        let (mut count, mut changed, mut rest) = (simd.zero(), simd.zero(), self.syndromes[0]);
        let nonzero = (0..self.positions.len()).filter(|&position| Some(position) != zero);
        for position in nonzero.chain(zero) {
            let [x, _, unweight] = &self.positions[position];
            let (roots, quotient) = if Some(position) == zero {
                let mut top = lanes.zero();
                for (j, &term) in locators.locator[..=locators.degree].iter().enumerate() {
                    top =
                        lanes.select(simd.equal(locators.lengths, simd.splat(j as u8)), term, top);
                }
                (lanes.is_zero(top), rest)
            } else {
                forney(
                    lanes,
                    locators.degree,
                    #[inline(always)]
                    |j| locators.locator[j],
                    #[inline(always)]
                    |j| locators.numerator[j],
                    #[inline(always)]
                    |value| lanes.scale(value, x),
                )
            };
            let term = lanes.keep(roots, quotient);
            rest = lanes.sub(rest, term);
            // A set mask is −1, so subtracting it counts.
            (count, changed) = (simd.sub(count, roots), simd.sub(changed, lanes.is_nonzero(term)));
            let row = &mut self.rows[position];
            *row = lanes.export(lanes.sub(lanes.import(*row), lanes.scale(term, unweight)));
        }
        let decoded = simd.and(locators.within_radius, simd.equal(count, locators.lengths));
        (simd.mask_bits(decoded), changed)
    }
}

/// Reads both polynomials from their lowest coefficient as if it were the highest. Returns where
/// the locator is zero, and the numerator over the locator's derivative.
#[inline(always)]
fn forney<L: Lanes>(
    lanes: &L,
    degree: usize,
    locator: impl Fn(usize) -> L::Vector,
    numerator: impl Fn(usize) -> L::Vector,
    times_x: impl Fn(L::Vector) -> L::Vector,
) -> (Bytes<L>, L::Vector) {
    let (mut value, mut slope, mut above) = (locator(0), lanes.zero(), lanes.zero());
    for j in 0..degree {
        slope = lanes.add(times_x(slope), value);
        value = lanes.add(times_x(value), locator(j + 1));
        above = lanes.add(times_x(above), numerator(j));
    }
    (lanes.is_zero(value), lanes.mul(above, lanes.inv(slope)))
}
