//! The soft decoder of binary Reed-Muller, polar and monomial codes: recursive list decoding.

use std::sync::Arc;

use super::{Stage, word::Word};
use crate::code::{Grid, Shape};
use crate::{Backend, decode::successive::Successive};

#[derive(Clone)]
pub(super) struct Recursive {
    grid: Arc<Grid>,
    decoder: Successive,
    codeword: Vec<u8>,
}

impl Recursive {
    pub(super) fn new(grid: &Arc<Grid>, backend: Backend, paths: usize) -> Self {
        let decoder = Successive::new(Shape::new(grid), backend, paths);
        Self { grid: grid.clone(), decoder, codeword: vec![0; grid.length()] }
    }
}

impl Stage for Recursive {
    fn search(&mut self, word: &mut Word) {
        let (grid, evidence, values) = (&*self.grid, &word.evidence, self.decoder.values());
        for position in 0..evidence.length {
            values[grid.point(position)] =
                (evidence.cost(position, 1) - evidence.cost(position, 0)) as f32;
        }
        for bits in self.decoder.decode() {
            self.codeword
                .iter_mut()
                .enumerate()
                .for_each(|(position, bit)| *bit = bits[grid.point(position)]);
            word.offer(&self.codeword);
        }
    }

    /// These codes have far more near neighbours than random ones, so a margin settles nothing.
    fn is_exact(&self) -> bool {
        true
    }
}
