//! Reed-Muller and monomial codes to half the distance. Punctured points are erasures.

use std::sync::Arc;

use super::stages::Stages;
use crate::code::{Grid, Membership, Shape};
use crate::decode::{Engine, Outcome, differences, replace, runs, successive::Successive};
use crate::{Backend, Code, Symbol};

#[derive(Clone)]
enum Method<T> {
    Binary(Successive),
    Stages(Stages<T>),
    /// For a code so punctured that it is only known to tell codewords from other words.
    Check(Box<Membership<T>>),
}

#[derive(Clone)]
pub(super) struct GridDecoder<T> {
    grid: Arc<Grid>,
    method: Method<T>,
    candidate: Vec<T>,
}

impl<T: Symbol> GridDecoder<T> {
    pub(super) fn new(code: &Code, grid: &Arc<Grid>, backend: Backend) -> Self {
        let method = match grid.field.size() {
            _ if grid.distance_left() == 0 => Method::Check(Membership::new(code, backend).into()),
            2 => Method::Binary(Successive::new(Shape::new(grid), backend, 1)),
            _ => Method::Stages(Stages::new(grid, backend)),
        };
        Self { grid: grid.clone(), method, candidate: Vec::new() }
    }

    fn propose(&mut self, word: &[T], erased: &[bool]) -> Option<()> {
        let grid = &*self.grid;
        let known = |position: usize| erased.get(position) != Some(&true);
        let points = (0..word.len()).map(|position| grid.point(position));
        self.candidate.clear();
        match &mut self.method {
            Method::Binary(decoder) => {
                let values = decoder.values();
                if grid.kept.is_none() && erased.is_empty() {
                    let signs = word.iter().map(|&bit| 1.0 - 2.0 * bit.into() as i32 as f32);
                    values.iter_mut().zip(signs).for_each(|(value, sign)| *value = sign);
                    let bits = decoder.decode().1.next()?;
                    self.candidate.extend(bits.iter().map(|&bit| T::truncate(bit.into())));
                    return Some(());
                }
                for (position, (point, &bit)) in points.clone().zip(word).enumerate() {
                    values[point] =
                        if known(position) { 1.0 - 2.0 * bit.into() as f32 } else { 0.0 };
                }
                let bits = decoder.decode().1.next()?;
                self.candidate.extend(points.map(|point| T::truncate(bits[point].into())));
            }
            Method::Stages(decoder) => {
                let (symbols, weights) = decoder.input();
                if grid.kept.is_none() && erased.is_empty() {
                    symbols.copy_from_slice(word);
                    weights.fill(1);
                    return decoder
                        .decode()
                        .map(|codeword| self.candidate.extend_from_slice(codeword));
                }
                for (position, (point, &symbol)) in points.clone().zip(word).enumerate() {
                    (symbols[point], weights[point]) = (symbol, known(position).into());
                }
                let codeword = decoder.decode()?;
                self.candidate.extend(points.map(|point| codeword[point]));
            }
            Method::Check(code) => {
                self.candidate.extend_from_slice(code.contains(word).then_some(word)?)
            }
        }
        Some(())
    }
}

/// The errors that turned `codeword` into `word`, and the erasures. `erased` may be empty.
pub(super) fn damage<T: Symbol>(word: &[T], erased: &[bool], codeword: &[T]) -> (usize, usize) {
    let changes = word.iter().zip(codeword).map(|(a, b)| u32::from(a != b));
    let hidden = changes.zip(erased).map(|(change, &is_erased)| change & u32::from(is_erased));
    let erasures = erased.iter().map(|&flag| u32::from(flag)).sum::<u32>();
    (differences(word, codeword) - hidden.sum::<u32>() as usize, erasures as usize)
}

impl<T: Symbol> Engine for GridDecoder<T> {
    fn decode(&mut self, words: &mut [u8], erased: Option<&[bool]>, outcomes: &mut [Outcome]) {
        let words =
            runs(bytemuck::cast_slice_mut(words), erased, outcomes, (self.grid.length(), 1), 1);
        for (word, erased, outcome) in words {
            let erased = erased.unwrap_or_default();
            let damage = self.propose(word, erased).map(|()| damage(word, erased, &self.candidate));
            let is_near = damage.is_some_and(|(errors, erasures)| {
                2 * errors + erasures < self.grid.distance_left().max(1)
            });
            outcome[0] = if is_near { replace(word, &self.candidate) } else { Outcome::FAILED };
        }
    }

    fn is_slow(&self) -> bool {
        true
    }
}
