//! The polynomials of a basis, stored densely in batches that share their monomials.

use fecund_kernels::plain::Unsigned;

use crate::algebra::{Matrix, Metered, Workbench};

/// No lead of a batch is in its support, so its elements can all reduce at once.
struct Batch<T> {
    support: Vec<u32>,
    /// What each element's lead equals.
    tails: Matrix<T>,
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) lead: u32,
    pub(super) batch: u32,
    row: u32,
    /// How much of the support is below the lead.
    pub(super) length: u32,
}

#[derive(Default)]
pub(super) struct Elements<T> {
    batches: Vec<Batch<T>>,
    pub(super) all: Vec<Element>,
}

impl<T: Unsigned> Elements<T> {
    #[inline]
    pub(super) fn get(&self, index: u32) -> Element {
        self.all[index as usize]
    }

    pub(super) fn support(&self, element: Element) -> &[u32] {
        &self.batches[element.batch as usize].support[..element.length as usize]
    }

    /// The coefficients on the whole support of its batch.
    #[inline]
    pub(super) fn tail(&self, element: Element) -> &[T] {
        self.batches[element.batch as usize].tails.row(element.row as usize)
    }

    /// Adds monic rows that end at their leads, and are zero at each other's.
    pub(super) fn add_batch(
        &mut self,
        bench: Workbench<'_, T>,
        rows: &[&[T]],
        monomial_of: impl Fn(usize) -> u32,
    ) -> Metered<()> {
        let Some(width) = rows.iter().map(|row| row.len()).max() else { return Ok(()) };
        let mut largest = vec![T::default(); width];
        for row in rows {
            largest.iter_mut().zip(&row[..row.len() - 1]).for_each(|(a, &b)| *a = b.max(*a));
        }
        let used: Vec<_> = (0..width).filter(|&column| largest[column] != T::default()).collect();
        let spans: Vec<_> = used.chunk_by(|a, b| a + 1 == *b).collect();
        let mut tails = bench.zeros(rows.len(), used.len())?;
        let batch = self.batches.len() as u32;
        for (index, row) in rows.iter().enumerate() {
            let (lead, tail, mut length) = (row.len() - 1, tails.row_mut(index), 0);
            for span in spans.iter().take_while(|span| span[0] < lead) {
                tail[length..][..span.len()].copy_from_slice(&row[span[0]..][..span.len()]);
                length += span.len();
            }
            let (lead, row, length) = (monomial_of(lead), index as u32, length as u32);
            self.all.push(Element { lead, batch, row, length });
        }
        bench.arithmetic.scale(&mut tails, bench.arithmetic.field.neg(1));
        self.batches.push(Batch { support: used.into_iter().map(monomial_of).collect(), tails });
        Ok(())
    }
}
