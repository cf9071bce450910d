//! Yasunaga's generalised Plotkin decoder, and that of Gopalan, Klivans and Zuckerman.
//!
//! Order the slices along the last variable as b₀, b₁, ... by rising errors. A codeword is the sum
//! of pieces pᵢ·(x − b₀)···(x − bᵢ₋₁), and pᵢ fixes slice bᵢ. Both decoders try every order, and drop
//! a choice as soon as its errors contradict the order or pass the radius E. `gkz` finds each pᵢ
//! from slice bᵢ less the earlier pieces, within E/(q − i). `plotkin` finds it from the divided
//! difference over b₀ to bᵢ, within (i + 1)·E/q. That depends only on the set of those slices, so
//! there is one call for each set, and the calls are independent.

use std::collections::HashMap;

use fecund_kernels::plain;

use super::Method;
use super::codebook::{Codebook, Tables, is_small};
use super::meter::{Meter, Near};
use crate::algebra::Arithmetic;
use crate::code::{Grid, Shape};
use crate::{Backend, Symbol};

/// What a call or a step costs before it touches any symbol.
pub(super) const OVERHEAD: usize = 100;

/// The most sets of slices, and the most symbols of all the steps that are open at once.
const MOST_SETS: usize = 1 << 20;
const MOST_OPEN: usize = 1 << 28;

#[derive(Clone)]
pub(super) struct Slicing<T> {
    arithmetic: Arithmetic<T>,
    backend: fecund_kernels::Backend,
    method: Method,
    codebooks: Tables<Codebook<T>>,
}

/// One call that splits.
struct Call<'a, T> {
    shape: &'a Shape,
    word: &'a [T],
    erased: &'a [bool],
    radius: usize,
    /// For `plotkin`, the candidates for the last piece of each set of slices.
    lists: HashMap<Vec<u32>, Near<T>>,
}

/// Where some choices of slices and pieces lead.
struct Step<T> {
    /// The word less the pieces.
    residual: Vec<T>,
    /// The product of x − bᵢ at each slice, which is zero at those that are chosen.
    basis: Vec<u32>,
    chosen: usize,
    errors: usize,
    /// The errors and the number of the latest slice. The next must come later in this order.
    latest: (usize, usize),
}

fn weight<T: Symbol>(errors: &[T], erased: &[bool]) -> usize {
    errors
        .iter()
        .zip(erased)
        .map(|(&error, &is_erased)| u32::from((error != T::default()) & !is_erased))
        .sum::<u32>() as usize
}

impl<T: Symbol> Slicing<T> {
    pub(super) fn new(grid: &Grid, backend: Backend, method: Method) -> Self {
        let arithmetic = Arithmetic::new(&grid.field, backend);
        Self { arithmetic, backend: backend.0, method, codebooks: Tables::new() }
    }

    /// The codewords within `radius`. The shape must be closed under division.
    pub(super) fn list(
        &self,
        shape: &Shape,
        word: &[T],
        erased: &[bool],
        radius: usize,
        meter: &mut Meter,
    ) -> Near<T> {
        let (q, mut near) = (self.arithmetic.field.size(), Near::default());
        if !meter.spend(OVERHEAD + word.len()) {
            return near;
        }
        if is_small(shape, q) {
            self.look_up(shape, word, erased, radius, meter, &mut near);
        } else if shape.dimension() == 1 {
            list_constants(q as usize, word, erased, radius, meter, &mut near);
        } else if meter.spend(if word.len() * shape.pieces.len() > MOST_OPEN {
            usize::MAX
        } else {
            0
        }) {
            let mut call = Call { shape, word, erased, radius, lists: HashMap::new() };
            if self.method == Method::Plotkin {
                self.list_differences(&mut call, meter);
            }
            let start = Step {
                residual: word.to_vec(),
                basis: vec![1; q as usize],
                chosen: 0,
                errors: 0,
                latest: (0, 0),
            };
            self.extend(&call, &start, meter, &mut near);
        }
        near
    }

    fn look_up(
        &self,
        shape: &Shape,
        word: &[T],
        erased: &[bool],
        radius: usize,
        meter: &mut Meter,
        near: &mut Near<T>,
    ) {
        let (book, mut found) =
            (self.codebooks.get(shape, || Codebook::new(shape, &self.arithmetic)), Vec::new());
        plain::near_columns(self.backend, &book.groups, word, erased, radius, &mut found);
        meter.spend(book.groups.len() + 4 * found.len());
        for (index, distance) in found {
            if let Some(codeword) = book.words.get(index * word.len()..(index + 1) * word.len()) {
                near.words.extend_from_slice(codeword);
                near.distances.push(distance);
            }
        }
    }

    fn list_differences(&self, call: &mut Call<'_, T>, meter: &mut Meter) {
        let Arithmetic { field, slices, .. } = &self.arithmetic;
        let (q, size) = (field.size() as u32, call.word.len() / field.size() as usize);
        let mut sets: Vec<Vec<u32>> = (0..q).map(|b| vec![b]).collect();
        let mut index = 0;
        while let Some(set) =
            sets.get(index).filter(|set| set.len() < call.shape.pieces.len()).cloned()
        {
            sets.extend((set[set.len() - 1] + 1..q).map(|b| [&set[..], &[b]].concat()));
            if !meter.spend(if sets.len() > MOST_SETS { usize::MAX } else { 0 }) {
                return;
            }
            index += 1;
        }
        let lists = meter.fork(sets.len(), |index, meter| {
            let set = &sets[index];
            if !meter.spend(set.len() * size / 8) {
                return Near::default();
            }
            let (mut difference, mut erased) = (vec![T::default(); size], vec![false; size]);
            for &b in set {
                let others = set.iter().filter(|&&other| other != b);
                let product =
                    others.fold(1, |product, &other| field.mul(product, field.sub(b, other)));
                slices.mul_add(
                    &mut difference,
                    &call.word[b as usize * size..],
                    field.inv(product),
                );
                erased
                    .iter_mut()
                    .zip(&call.erased[b as usize * size..])
                    .for_each(|(any, flag)| *any |= flag);
            }
            self.list(
                &call.shape.pieces[set.len() - 1],
                &difference,
                &erased,
                set.len() * call.radius / q as usize,
                meter,
            )
        });
        call.lists = sets.into_iter().zip(lists).collect();
    }

    /// Tries each slice as the next, with each piece that fits it.
    fn extend(&self, call: &Call<'_, T>, step: &Step<T>, meter: &mut Meter, near: &mut Near<T>) {
        let (q, size) = (step.basis.len(), call.word.len() / step.basis.len());
        let Some(piece) = call.shape.pieces.get(step.chosen) else {
            return self.finish(call, step, meter, near);
        };
        for (earlier, b) in (0..q).filter(|&b| step.basis[b] != 0).enumerate() {
            // The other slices have at least as many errors, and those of a lower number have more.
            let Some(left) = call.radius.checked_sub(step.errors + earlier) else { return };
            let allowed = step.latest.0 + usize::from(b < step.latest.1)..=left / (q - step.chosen);
            if allowed.is_empty() {
                continue;
            }
            let (slice, erased) =
                (&step.residual[b * size..][..size], &call.erased[b * size..][..size]);
            let (candidates, scale) = match self.method {
                Method::Gkz => (&self.list(piece, slice, erased, *allowed.end(), meter), 1),
                Method::Plotkin => {
                    let set: Vec<_> = (0..q as u32)
                        .filter(|&other| other == b as u32 || step.basis[other as usize] == 0)
                        .collect();
                    let Some(list) = call.lists.get(&set) else { return };
                    (list, step.basis[b])
                }
            };
            let (field, mut errors) = (&*self.arithmetic.field, slice.to_vec());
            for candidate in candidates.words.chunks_exact(size) {
                if !meter.spend(20 + size / 8) {
                    return;
                }
                errors.copy_from_slice(slice);
                self.arithmetic.slices.mul_add(&mut errors, candidate, field.neg(scale));
                let count = weight(&errors, erased);
                if allowed.contains(&count) && meter.spend(OVERHEAD + q * 10 + call.word.len() / 8)
                {
                    let next =
                        self.subtract(step, (count, b), candidate, field.div(scale, step.basis[b]));
                    self.extend(call, &next, meter, near);
                }
            }
        }
    }

    /// The step after `scale` times `piece` is chosen for the `latest` slice.
    fn subtract(&self, step: &Step<T>, latest: (usize, usize), piece: &[T], scale: u32) -> Step<T> {
        let Arithmetic { field, slices, .. } = &self.arithmetic;
        let (mut residual, mut basis) = (step.residual.clone(), step.basis.clone());
        for ((slice, basis), b) in residual.chunks_exact_mut(piece.len()).zip(&mut basis).zip(0..) {
            if *basis != 0 {
                slices.mul_add(slice, piece, field.neg(field.mul(scale, *basis)));
                *basis = field.mul(*basis, field.sub(b, latest.1 as u32));
            }
        }
        Step { residual, basis, chosen: step.chosen + 1, errors: step.errors + latest.0, latest }
    }

    /// With every piece chosen, the residual is the errors.
    fn finish(&self, call: &Call<'_, T>, step: &Step<T>, meter: &mut Meter, near: &mut Near<T>) {
        let (size, mut errors) = (call.word.len() / step.basis.len(), step.errors);
        for b in (0..step.basis.len()).filter(|&b| step.basis[b] != 0) {
            let count = weight(&step.residual[b * size..][..size], &call.erased[b * size..]);
            errors += count;
            if (count, b) < step.latest || errors > call.radius {
                return;
            }
        }
        let start = near.words.len();
        near.words.extend_from_slice(call.word);
        self.arithmetic.slices.mul_add(
            &mut near.words[start..],
            &step.residual,
            self.arithmetic.field.neg(1),
        );
        near.distances.push(errors);
        meter.hold(near);
    }
}

fn list_constants<T: Symbol>(
    q: usize,
    word: &[T],
    erased: &[bool],
    radius: usize,
    meter: &mut Meter,
    near: &mut Near<T>,
) {
    let mut votes = vec![0; q];
    word.iter()
        .zip(erased)
        .for_each(|(&symbol, &is_erased)| votes[symbol.into() as usize] += usize::from(!is_erased));
    let known: usize = votes.iter().sum();
    for (symbol, votes) in (0..).zip(votes) {
        if known - votes <= radius && meter.hold(near) {
            near.words.resize(near.words.len() + word.len(), T::truncate(symbol));
            near.distances.push(known - votes);
        }
    }
}
