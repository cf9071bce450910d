//! Pellikaan and Wu's list decoder, as in Santhi's Algorithm 1.
//!
//! GF(q)^m is the field GF(q^m), and there a polynomial in m variables is one in a single variable.
//! So the code lies inside a Reed-Solomon code over the large field. `gs` decodes that one, and the
//! words that are not in the small code are dropped.

use super::{Strategy, Word, engine};
use crate::code::{Grid, Membership, digits};
use crate::decode::Engine;
use crate::error::{Result, refuse};
use crate::{Backend, Code, Decoder, Symbol, field::Field};

/// The longest evaluation code, and the largest extension field of odd characteristic.
const MAX_POINTS: usize = 1 << 16;

/// `decoder` is a DECODER string for the outer code.
pub(in crate::decode) fn new<T: Symbol>(
    code: &Code,
    backend: Backend,
    decoder: &str,
) -> Result<Box<dyn Engine>> {
    let Some(grid) = code.grid() else {
        refuse!(Parameter, "`lift` needs an rm code, or a product that is given by q and k");
    };
    let Some(dimension) = grid.lifted_dimension() else {
        refuse!(
            Parameter,
            "`lift` corrects nothing on this code, whose degree is too high; `hard` would work"
        );
    };
    if grid.size() > MAX_POINTS {
        refuse!(
            Parameter,
            "`lift` takes up to {MAX_POINTS} points, and would need GF({}); `list` or `hard` would work",
            grid.size()
        );
    }
    let large = Field::new(Some(grid.size() as u64), None)?;
    let images = embedding(&grid.field, &large);
    let points =
        (0..grid.length()).map(|position| lifted_point(grid, &large, &images, position)).collect();
    let outer = code.with_points(large, dimension, points).with_backend(backend);
    let mut preimages: Vec<_> = images.iter().copied().zip(0..).collect();
    preimages.sort_unstable();
    let (outer, membership) =
        (Decoder::new(&outer, decoder)?, Membership::<T>::new(&code.block(), backend));
    Ok(engine(code, backend, Lift { outer, images, preimages, membership }))
}

/// The image of each element of the `small` field. It sends x to a root of that field's modulus.
fn embedding(small: &Field, large: &Field) -> Vec<u32> {
    let (p, q) = (small.characteristic(), small.size());
    let at = |polynomial: u64, x: u32| {
        let terms = digits(polynomial as u32, p, q.ilog(p) + 1).zip(large.geometric(1, x));
        terms.fold(0, |sum, (digit, power)| large.add(sum, large.mul(digit, power)))
    };
    let subfield = large.geometric(1, large.pow(large.generator(), (large.size() - 1) / (q - 1)));
    let root = subfield.take(q as usize).find(|&x| at(small.modulus(), x) == 0).unwrap_or(0);
    (0..q).map(|element| at(element, root)).collect()
}

/// The coordinates times the powers of a generator, which are a basis over the small field.
fn lifted_point(grid: &Grid, large: &Field, images: &[u32], position: usize) -> u32 {
    let coordinates = digits(grid.point(position) as u32, grid.field.size(), grid.variables);
    let terms = coordinates.zip(large.geometric(1, large.generator()));
    terms.fold(0, |sum, (x, power)| large.add(sum, large.mul(images[x as usize], power)))
}

#[derive(Clone)]
struct Lift<T> {
    outer: Decoder,
    images: Vec<u32>,
    /// Each image with its element, in order.
    preimages: Vec<(u32, u32)>,
    membership: Membership<T>,
}

impl<T: Symbol> Strategy<T> for Lift<T> {
    fn search(&mut self, words: &mut [Word<T>], _wants_list: bool) {
        let received = words
            .iter()
            .flat_map(|word| (0..word.tally.copies).flat_map(|copy| word.tally.copy(copy)));
        let (mut lifted, erased): (Vec<_>, Vec<_>) =
            received.map(|(symbol, flag)| (self.images[symbol.into() as usize], flag)).unzip();
        let lists = self.outer.decode_list_batch(&mut lifted, Some(&erased)).unwrap_or_default();
        for (word, list) in words.iter_mut().zip(lists) {
            word.is_complete = list.is_complete();
            for codeword in list.codewords() {
                let lowered = codeword[..word.tally.length].iter().map(|image| {
                    let place = self.preimages.binary_search_by_key(image, |entry| entry.0).ok()?;
                    Some(T::truncate(self.preimages[place].1))
                });
                if let Some(block) = lowered
                    .collect::<Option<Vec<_>>>()
                    .filter(|block| self.membership.contains(block))
                {
                    word.offer(&block);
                }
            }
        }
    }
}
