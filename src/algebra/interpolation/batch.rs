//! Many problems at a time, with one in each lane. They share their xs and multiplicities.
//!
//! Each lane has a pivot of its own, so masks take the place of the choice. That costs several
//! times the operations of the single form, but no lane idles and no step waits for the last one.

use bytemuck::{cast_slice, cast_slice_mut};
use dyn_clone::DynClone;
use fecund_kernels::{Bytes, Lanes, LanesVisitor, Layout, Simd, plain::Unsigned, vectorized};

use super::constraints::{Constraints, next_binomials};
use super::{Bivariate, Bounds, Point};
use crate::{Backend, field::Field};

/// Degrees are bytes, and one past the bound marks a dropped row.
const MAX_DEGREE: usize = u8::MAX as usize - 1;

/// The most discrepancies in a lane. Beyond, the table is megabytes for each thread.
const MAX_TABLE: usize = 1 << 16;

trait Kernel: DynClone + Send + Sync {
    /// Takes the ys of `count` problems, and writes the columns of each result back to back.
    fn run(&mut self, ys: &[u8], count: usize, results: &mut [u8]);
}

dyn_clone::clone_trait_object!(Kernel);

#[derive(Clone)]
pub(crate) struct BatchInterpolator<T> {
    kernel: Box<dyn Kernel>,
    lanes: usize,
    points: usize,
    bounds: Bounds,
    packed: Vec<T>,
    result: Bivariate<T>,
}

/// For the xs and multiplicities of `points`, unless the problem is too large for this form. The
/// bounds must hold more monomials than there are constraints.
pub(crate) fn batch_interpolator<T: Unsigned>(
    field: &Field,
    backend: Backend,
    points: &[Point<T>],
    bounds: Bounds,
) -> Option<BatchInterpolator<T>> {
    if bounds.degree > MAX_DEGREE || bounds.rows() * monomials(bounds) > MAX_TABLE {
        return None;
    }
    // With its index as each point's y, the layout tells which point each constraint belongs to.
    let numbered = points.iter().zip(0..);
    let numbered: Vec<_> = numbered
        .map(|(point, y)| Point { x: point.x.into(), y, multiplicity: point.multiplicity })
        .collect();
    let mut constraints = Constraints::default();
    constraints.lay_out(&numbered, bounds.rows(), 1);
    let build = Build { field, constraints: &constraints, points: points.len(), bounds };
    let (kernel, lanes) = field.with_lanes(backend, build);
    let packed = vec![T::default(); lanes * monomials(bounds)];
    Some(BatchInterpolator {
        kernel,
        lanes,
        points: points.len(),
        bounds,
        packed,
        result: Bivariate::default(),
    })
}

fn monomials(bounds: Bounds) -> usize {
    bounds.monomials() as usize
}

impl<T: Unsigned> BatchInterpolator<T> {
    /// The most problems in one call.
    pub(crate) fn lanes(&self) -> usize {
        self.lanes
    }

    /// Solves the problems whose ys lie back to back.
    pub(crate) fn interpolate(&mut self, ys: &[T]) {
        self.kernel.run(cast_slice(ys), ys.len() / self.points, cast_slice_mut(&mut self.packed));
    }

    /// The least Q of problem `index` of the last call.
    pub(crate) fn result(&mut self, index: usize) -> &Bivariate<T> {
        self.result.reset(self.bounds);
        let mut packed = &self.packed[index * monomials(self.bounds)..];
        for (b, column) in self.result.columns_mut().enumerate() {
            let (coefficients, rest) = packed.split_at(self.bounds.column_length(b));
            column[..coefficients.len()].copy_from_slice(coefficients);
            packed = rest;
        }
        &self.result
    }
}

struct Build<'a> {
    field: &'a Field,
    constraints: &'a Constraints<u32>,
    points: usize,
    bounds: Bounds,
}

impl LanesVisitor for Build<'_> {
    type Output = (Box<dyn Kernel>, usize);

    fn visit<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self { field, constraints, points, bounds } = self;
        let (rows, sections) = (bounds.rows(), &constraints.sections);
        let mut cells = Vec::new();
        for (s, section) in sections.iter().enumerate().rev() {
            cells.extend(section.clone().map(|cell| Cell {
                x: lanes.constant(constraints.xs[cell]),
                point: constraints.ys[cell] as usize,
                s,
                is_linked: constraints.linked[cell] != 0,
            }));
        }
        let mut row: Vec<u32> = (0..sections.len()).map(|s| (s == 0).into()).collect();
        let mut binomials = Vec::new();
        for _ in 0..rows {
            binomials.extend(row.iter().map(|&binomial| lanes.constant(binomial)));
            next_binomials(field, &mut row);
        }
        let vectors = |count: usize| vec![lanes.zero(); count];
        let kernel = InLanes {
            bounds,
            points,
            binomials,
            ys: vectors(points.max(L::LANES)),
            table: vectors(cells.len() * rows),
            pivots: vec![lanes.simd().zero(); (cells.len() + 1) * rows],
            degrees: vec![lanes.simd().zero(); rows],
            columns: vectors(monomials(bounds).max(L::LANES)),
            sums: vectors(bounds.degree + 2),
            cells,
            lanes,
        };
        (Box::new(kernel), L::LANES)
    }
}

#[derive(Clone)]
struct Cell<L: Lanes> {
    x: L::Factor,
    point: usize,
    s: usize,
    is_linked: bool,
}

#[derive(Clone)]
struct InLanes<L: Lanes> {
    lanes: L,
    bounds: Bounds,
    points: usize,
    cells: Vec<Cell<L>>,
    /// C(b, s), by b and then s.
    binomials: Vec<L::Factor>,
    ys: Vec<L::Vector>,
    /// The discrepancies, by constraint and then row. An imposed constraint keeps its multiples.
    table: Vec<L::Vector>,
    /// In the same order, where each row was the pivot; and last, where it is the result.
    pivots: Vec<Bytes<L>>,
    degrees: Vec<Bytes<L>>,
    columns: Vec<L::Vector>,
    sums: Vec<L::Vector>,
}

impl<L: Lanes> Kernel for InLanes<L> {
    fn run(&mut self, ys: &[u8], count: usize, results: &mut [u8]) {
        let simd = self.lanes.simd();
        self.lanes.load_rows(ys, Layout::packed(self.points * L::WIDTH, count), &mut self.ys);
        vectorized!(simd, {
            self.start_rows();
            self.impose_constraints();
            self.replay_steps();
        });
        let layout = Layout::packed(monomials(self.bounds) * L::WIDTH, count);
        self.lanes.store_rows(&self.columns, layout, results);
    }
}

impl<L: Lanes> InLanes<L> {
    /// Row b starts as yᵇ.
    #[inline(always)]
    fn start_rows(&mut self) {
        let (lanes, rows) = (&self.lanes, self.bounds.rows());
        let sections = self.binomials.len() / rows;
        self.table.fill(lanes.zero());
        for (cell, discrepancies) in self.cells.iter().zip(self.table.chunks_exact_mut(rows)) {
            if !cell.is_linked {
                let y = lanes.import(self.ys[cell.point]);
                let mut power = lanes.splat(lanes.scalar(1));
                for (b, discrepancy) in discrepancies.iter_mut().enumerate().skip(cell.s) {
                    *discrepancy = lanes.scale(power, &self.binomials[b * sections + cell.s]);
                    power = lanes.mul(power, y);
                }
            }
        }
        for (b, degree) in self.degrees.iter_mut().enumerate() {
            *degree = lanes.simd().splat((b * self.bounds.weight) as u8);
        }
    }

    #[inline(always)]
    fn impose_constraints(&mut self) {
        let (lanes, simd, rows) = (&self.lanes, self.lanes.simd(), self.bounds.rows());
        let past_bound = simd.splat(self.bounds.degree as u8 + 1);
        for (index, cell) in self.cells.iter().enumerate() {
            let (multiples, later) = self.table[index * rows..].split_at_mut(rows);
            let pivots = &mut self.pivots[index * rows..][..rows];
            for ((pivot, &discrepancy), &degree) in
                pivots.iter_mut().zip(&*multiples).zip(&self.degrees)
            {
                *pivot = simd.select(lanes.is_zero(discrepancy), past_bound, degree);
            }
            mark_least(simd, pivots, past_bound);
            let mut before = pivot_of(lanes, pivots, multiples);
            let scale = lanes.sub(lanes.zero(), lanes.inv(before));
            for ((multiple, degree), &pivot) in
                multiples.iter_mut().zip(&mut self.degrees).zip(&*pivots)
            {
                *multiple = lanes.keep(simd.not(pivot), lanes.mul(*multiple, scale));
                // A set mask is −1.
                *degree = simd.sub(*degree, pivot);
            }
            for (other, discrepancies) in
                self.cells[index + 1..].iter().zip(later.chunks_exact_mut(rows))
            {
                let value = pivot_of(lanes, pivots, discrepancies);
                let mut moved =
                    lanes.sub(lanes.scale(value, &other.x), lanes.scale(value, &cell.x));
                if other.is_linked {
                    moved = lanes.add(moved, before);
                }
                for ((discrepancy, &multiple), &pivot) in
                    discrepancies.iter_mut().zip(&*multiples).zip(&*pivots)
                {
                    let mended = lanes.add(*discrepancy, lanes.mul(multiple, value));
                    *discrepancy = lanes.select(pivot, moved, mended);
                }
                before = value;
            }
        }
        let results = &mut self.pivots[self.cells.len() * rows..];
        results.copy_from_slice(&self.degrees);
        mark_least(simd, results, past_bound);
    }

    #[inline(always)]
    fn replay_steps(&mut self) {
        let (lanes, bounds, rows) = (&self.lanes, self.bounds, self.bounds.rows());
        self.columns.fill(lanes.zero());
        let mut start = 0;
        for (b, &is_result) in self.pivots[self.cells.len() * rows..].iter().enumerate() {
            self.columns[start] = lanes.keep(is_result, lanes.splat(lanes.scalar(1)));
            start += bounds.column_length(b);
        }
        // No factor has more terms than this.
        let mut terms = 1;
        let log = self.table.chunks_exact(rows).zip(self.pivots.chunks_exact(rows));
        for (cell, (multiples, pivots)) in self.cells.iter().zip(log).rev() {
            let sums = &mut self.sums[..=terms];
            sums.fill(lanes.zero());
            let minus_x =
                lanes.sub(lanes.zero(), lanes.scale(lanes.splat(lanes.scalar(1)), &cell.x));
            let mut start = 0;
            for (b, (&multiple, &pivot)) in multiples.iter().zip(pivots).enumerate() {
                let column = &self.columns[start..][..bounds.column_length(b).min(terms)];
                let (multiple, mut carry) = (lanes.select(pivot, minus_x, multiple), lanes.zero());
                for (sum, &term) in sums.iter_mut().zip(column) {
                    *sum = lanes.add(lanes.add(*sum, carry), lanes.mul(term, multiple));
                    carry = lanes.keep(pivot, term);
                }
                sums[column.len()] = lanes.add(sums[column.len()], carry);
                start += bounds.column_length(b);
            }
            terms += usize::from(
                terms <= bounds.degree && lanes.simd().any(lanes.is_nonzero(sums[terms])),
            );
            let mut start = 0;
            for (b, &pivot) in pivots.iter().enumerate() {
                let column = &mut self.columns[start..][..bounds.column_length(b)];
                for (term, &sum) in column.iter_mut().zip(&*sums) {
                    *term = lanes.select(pivot, sum, *term);
                }
                start += bounds.column_length(b);
            }
        }
        for term in &mut self.columns {
            *term = lanes.export(*term);
        }
    }
}

/// Replaces each row's degrees by the mask of the lanes where it is the first least one, and
/// below `limit`.
#[inline(always)]
fn mark_least<S: Simd>(simd: S, rows: &mut [S::Bytes], limit: S::Bytes) {
    let mut least = limit;
    for &degree in &*rows {
        least = simd.select(simd.at_most(degree, least), degree, least);
    }
    let mut open = simd.not(simd.equal(least, limit));
    for row in rows {
        *row = simd.and(open, simd.equal(*row, least));
        open = simd.xor(open, *row);
    }
}

/// In each lane, the value of the row that is the pivot there, or zero.
#[inline(always)]
fn pivot_of<L: Lanes>(lanes: &L, pivots: &[Bytes<L>], values: &[L::Vector]) -> L::Vector {
    let mut chosen = lanes.zero();
    for (&pivot, &value) in pivots.iter().zip(values) {
        chosen = lanes.select(pivot, value, chosen);
    }
    chosen
}
