//! The syndromes and the search of one short word, where a product of two vectors is dear.
//!
//! Both are sums of an element times a vector from a table, which takes byte shuffles. Where the
//! field has a cube root of unity, a transform of length 3 leaves a third of the positions.

mod search;
mod syndromes;

use fecund_kernels::{Lanes, MAX_LANES, Simd};

use self::{search::Search, syndromes::Syndromes};
use crate::code::Cyclic;

/// With more, the tables outgrow the first-level cache by too much.
const MOST_CHECKS: usize = 64;

/// More than the longest word, and the same with room for vectors that pass its end.
const SPAN: usize = 256;
const PADDED: usize = SPAN + 2 * MAX_LANES;

type Maps<L> = [<<L as Lanes>::Simd as Simd>::Linear; 256];

#[derive(Clone)]
pub(super) struct Tabled<L: Lanes> {
    pub(super) syndromes: Syndromes<L>,
    pub(super) search: Search<L>,
}

impl<L: Lanes> Tabled<L> {
    pub(super) const SUITS_LANES: bool = L::WIDTH == 1 && L::Simd::SPLITS;

    pub(super) fn new(lanes: &L, code: &Cyclic) -> Option<Box<Self>> {
        if !Self::SUITS_LANES || lanes.byte_maps().is_none() || code.parity() > MOST_CHECKS {
            return None;
        }
        let order = code.field.order(code.beta()) as usize;
        let pays = order.is_multiple_of(3) && code.n > (order / 2).max(2 * L::LANES);
        let third = pays.then_some(order / 3);
        let (syndromes, search) =
            (Syndromes::new(lanes, code, third), Search::new(lanes, code, third));
        Some(Box::new(Self { syndromes, search }))
    }
}

/// The transform of length 3, for this cube root of unity.
#[inline(always)]
fn transform<S: Simd>(simd: S, [a, b, c]: [S::Bytes; 3], root: &S::Linear) -> [S::Bytes; 3] {
    let sum = simd.xor(b, c);
    let shared = simd.xor(a, simd.apply(sum, root));
    [simd.xor(a, sum), simd.xor(shared, c), simd.xor(shared, b)]
}
