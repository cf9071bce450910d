//! A set of monomials, split by the power of the last variable, and so on down.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::Grid;

pub(crate) struct Shape {
    pub(crate) variables: u32,
    /// The number of points.
    pub(crate) length: usize,
    pub(crate) monomials: Arc<[u32]>,
    /// What multiplies each power of the last variable, up to the highest that occurs. Equal pieces
    /// are shared, and one in the middle may be empty.
    pub(crate) pieces: Vec<Arc<Shape>>,
    joined: OnceLock<Arc<Shape>>,
}

type Known = HashMap<(u32, Arc<[u32]>), Arc<Shape>>;

impl Shape {
    pub(crate) fn new(grid: &Grid) -> Arc<Self> {
        Self::build(
            grid.field.size() as usize,
            grid.variables,
            grid.monomials[..].into(),
            &mut Known::new(),
        )
    }

    fn build(q: usize, variables: u32, monomials: Arc<[u32]>, known: &mut Known) -> Arc<Self> {
        let key = (variables, monomials.clone());
        if let Some(shape) = known.get(&key) {
            return shape.clone();
        }
        let (length, mut pieces, mut rest) = (q.pow(variables), Vec::new(), &monomials[..]);
        while variables > 0 && !rest.is_empty() {
            let (start, slice) = ((pieces.len() * length / q) as u32, (length / q) as u32);
            let piece;
            (piece, rest) =
                rest.split_at(rest.partition_point(|&monomial| monomial < start + slice));
            pieces.push(Self::build(
                q,
                variables - 1,
                piece.iter().map(|monomial| monomial - start).collect(),
                known,
            ));
        }
        let shape =
            Arc::new(Self { variables, length, monomials, pieces, joined: OnceLock::new() });
        known.entry(key).or_insert(shape).clone()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.monomials.len()
    }

    /// For a binary shape with pieces, that of the half where the last variable is 1. It is the
    /// first piece itself if that holds the second.
    pub(crate) fn joined(&self) -> &Arc<Self> {
        self.joined.get_or_init(|| {
            let mut union: Vec<u32> =
                self.pieces.iter().flat_map(|piece| piece.monomials.to_vec()).collect();
            union.sort_unstable();
            union.dedup();
            match union.len() == self.pieces[0].dimension() {
                true => self.pieces[0].clone(),
                false => Self::build(2, self.variables - 1, union.into(), &mut Known::new()),
            }
        })
    }
}
