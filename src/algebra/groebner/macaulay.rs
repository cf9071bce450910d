//! One matrix of F4: the rows of some pairs, and a reducer for every reducible monomial they meet.
//!
//! The reducers stay sparse: each is a stored element and a map of its support to columns. Rows are
//! reduced a *strip* at a time, with a row in each lane and a vector for each column. A run of
//! reducers with one map is then a single matrix product.

use std::collections::HashMap;

use fecund_kernels::MatrixProduct;
use fecund_kernels::plain::Unsigned;

use super::Monomials;
use super::elements::{Element, Elements};
use super::staircase::{Multiple, Pair, Staircase};
use crate::algebra::meter::{Lease, reserve};
use crate::algebra::{Matrix, Metered, Workbench, live_length};
use crate::split_mix::mixed;

#[derive(Clone, Copy)]
struct Row {
    element: Element,
    map: u32,
    /// Reducers of one run are applied together, and the runs in descending order.
    run: u32,
    /// The lead, first as a monomial and then as a column.
    lead: u32,
}

pub(super) struct Macaulay<'a, T> {
    bench: Workbench<'a, T>,
    elements: &'a Elements<T>,
    /// The monomials that nothing reduces, which are the first columns.
    pub(super) free: Vec<u32>,
    /// One for each later column.
    reducers: Vec<Row>,
    pairs: Vec<Row>,
    maps: Vec<Vec<u32>>,
    /// The column of each monomial that has one.
    columns: Vec<u32>,
    leases: Vec<Lease>,
}

impl<'a, T: Unsigned> Macaulay<'a, T> {
    /// Symbolic preprocessing, for `pairs` and for other rows with the monomials in `seeds`.
    pub(super) fn new(
        bench: Workbench<'a, T>,
        (elements, monomials, staircase): (&'a Elements<T>, &Monomials, &Staircase),
        pairs: &[Pair],
        seeds: &[u32],
    ) -> Metered<Self> {
        let leads = || pairs.iter().map(|pair| pair.lead).chain(seeds.iter().copied());
        let (count, mut columns) = (leads().max().map_or(0, |last| last as usize + 1), Vec::new());
        reserve(&mut columns, count)?;
        columns.resize(count, 0);
        leads().for_each(|lead| columns[lead as usize] = 1);
        let (free, reducers, rows, maps, leases) = Default::default();
        let mut matrix =
            Self { bench, elements, free, reducers, pairs: rows, maps, columns, leases };
        let mut known = HashMap::new();
        for pair in pairs.iter().rev() {
            let row = matrix.row(monomials, &mut known, pair.lead, pair.multiple)?;
            matrix.pairs.push(row);
        }
        for monomial in (0..count as u32).rev() {
            if matrix.columns[monomial as usize] == 0 {
                continue;
            }
            match staircase.reducer(monomial as usize) {
                Some(multiple) => {
                    let row = matrix.row(monomials, &mut known, monomial, multiple)?;
                    matrix.reducers.push(row);
                }
                None => matrix.free.push(monomial),
            }
        }
        matrix.free.reverse();
        matrix.pairs.reverse();
        matrix.form_runs();
        matrix.number_columns();
        Ok(matrix)
    }

    /// Marks the monomials of a multiple.
    fn row(
        &mut self,
        monomials: &Monomials,
        known: &mut HashMap<u64, u32>,
        lead: u32,
        Multiple { element, multiplier }: Multiple,
    ) -> Metered<Row> {
        let element = self.elements.get(element);
        let key = u64::from(element.batch) << 32 | u64::from(multiplier);
        let index = *known.entry(key).or_insert(self.maps.len() as u32);
        self.maps.resize_with(self.maps.len().max(index as usize + 1), Vec::new);
        let map = &mut self.maps[index as usize];
        let (start, support) = (map.len(), self.elements.support(element));
        if start < support.len() {
            self.leases.push(self.bench.meter.lease(4.0 * (support.len() - start) as f64 + 99.0)?);
            reserve(map, support.len() - start)?;
            map.extend(&support[start..]);
            for variable in monomials.factors(multiplier as usize) {
                let products = monomials.times(variable);
                map[start..]
                    .iter_mut()
                    .for_each(|monomial| *monomial = products[*monomial as usize]);
            }
            map[start..].iter().for_each(|&monomial| self.columns[monomial as usize] = 1);
        }
        Ok(Row { element, map: index, run: 0, lead })
    }

    /// A reducer joins the last run of its map, unless it feeds a run that is applied before that.
    fn form_runs(&mut self) {
        let run_of = &mut self.columns;
        self.free.iter().for_each(|&monomial| run_of[monomial as usize] = 0);
        // For each map: its last run, and how much of it is known to feed only later ones.
        let (mut open, mut runs) = (vec![(0, 0); self.maps.len()], 0);
        self.reducers.reverse();
        for row in &mut self.reducers {
            let ((run, checked), length) = (open[row.map as usize], row.element.length as usize);
            let targets = &self.maps[row.map as usize][checked..length];
            let joins = run > 0 && targets.iter().all(|&target| run_of[target as usize] < run);
            runs += u32::from(!joins);
            row.run = if joins { run } else { runs };
            (open[row.map as usize], run_of[row.lead as usize]) = ((row.run, length), row.run);
        }
        self.reducers.sort_by_key(|row| row.run);
    }

    fn number_columns(&mut self) {
        let monomials = self.free.iter().chain(self.reducers.iter().map(|row| &row.lead));
        monomials.zip(0..).for_each(|(&monomial, column)| self.columns[monomial as usize] = column);
        let leads = self.reducers.iter_mut().chain(&mut self.pairs).map(|row| &mut row.lead);
        for place in self.maps.iter_mut().flatten().chain(leads) {
            *place = self.columns[*place as usize];
        }
    }

    /// Rows and columns.
    pub(super) fn shape(&self) -> (usize, usize) {
        (self.reducers.len() + self.pairs.len(), self.free.len() + self.reducers.len())
    }

    /// The multiply-adds that the reducers take for each row.
    pub(super) fn row_work(&self) -> f64 {
        self.reducers.iter().map(|row| f64::from(row.element.length)).sum()
    }

    /// Reduces some pairs to rows on the free columns. If they outnumber the `lanes`, it reduces so
    /// many random sums of them instead.
    pub(super) fn reduce(&self, members: &[u32], lanes: usize, seed: u64) -> Metered<Matrix<T>> {
        let pairs: Vec<_> = members.iter().map(|&member| self.pairs[member as usize]).collect();
        let is_direct = pairs.len() <= lanes;
        self.finish(if is_direct { self.load(&pairs) } else { self.load_sums(pairs, lanes, seed) }?)
    }

    /// The same for one polynomial on the seeds.
    pub(super) fn reduce_one(&self, seeds: &[u32], coefficients: &[T]) -> Metered<Matrix<T>> {
        let mut strip = self.bench.zeros(self.shape().1, 1)?;
        for (&monomial, &coefficient) in seeds.iter().zip(coefficients) {
            strip.row_mut(self.columns[monomial as usize] as usize)[0] = coefficient;
        }
        self.finish(strip)
    }

    fn load(&self, pairs: &[Row]) -> Metered<Matrix<T>> {
        let mut strip = self.bench.zeros(self.shape().1, pairs.len())?;
        let (stride, minus_one) = (strip.stride, T::truncate(self.bench.arithmetic.field.neg(1)));
        for (lane, row) in pairs.iter().enumerate() {
            let (lanes, length) = (&mut strip[lane..], row.element.length as usize);
            let terms = self.maps[row.map as usize].iter().zip(self.elements.tail(row.element));
            terms.take(length).for_each(|(&column, &term)| lanes[column as usize * stride] = term);
            lanes[row.lead as usize * stride] = minus_one;
        }
        Ok(strip)
    }

    /// The weights form a Hankel matrix, which keeps a rank as surely as a wholly random one.
    fn load_sums(&self, mut pairs: Vec<Row>, lanes: usize, seed: u64) -> Metered<Matrix<T>> {
        let arithmetic = self.bench.arithmetic;
        let (size, minus_one) = (arithmetic.field.size(), arithmetic.field.neg(1));
        let random = |index| T::truncate((((mixed(seed << 32 | index) >> 32) * size) >> 32) as u32);
        let weights: Vec<_> = (1..=(pairs.len() + lanes) as u64).map(random).collect();
        let mut strip = self.bench.zeros(self.shape().1, lanes)?;
        let (stride, mut used) = (strip.stride, 0);
        pairs.sort_by_key(|row| (row.map, row.element.length));
        for run in pairs.chunk_by(|a, b| a.map == b.map) {
            self.add_tails(&mut strip, run, &weights[used..], [stride, 1], lanes)?;
            for row in run {
                let lead = strip.row_mut(row.lead as usize);
                arithmetic.slices.mul_add(lead, &weights[used..], minus_one);
                used += 1;
            }
        }
        Ok(strip)
    }

    fn finish(&self, mut strip: Matrix<T>) -> Metered<Matrix<T>> {
        let stride = strip.stride;
        for run in self.reducers.chunk_by(|a, b| a.run == b.run).rev() {
            let (lower, leads) = strip.split_at_mut(run[0].lead as usize * stride);
            let live = live_length(&leads[..run.len() * stride]).div_ceil(stride);
            self.add_tails(lower, &run[..live], leads, [stride, stride], stride)?;
        }
        self.bench.transposed(&strip, self.free.len())
    }

    /// Adds the tails of rows with one map, each times its row of `terms`. The last is the longest.
    fn add_tails(
        &self,
        strip: &mut [T],
        run: &[Row],
        terms: &[T],
        [stride, terms_stride]: [usize; 2],
        width: usize,
    ) -> Metered<()> {
        let Some(last) = run.last() else { return Ok(()) };
        let targets = &self.maps[last.map as usize][..last.element.length as usize];
        let factors = &run.iter().map(|row| self.elements.tail(row.element)).collect::<Vec<_>>();
        let product = MatrixProduct { targets, stride, factors, terms, terms_stride, width };
        self.bench.scatter(strip, product)
    }
}
