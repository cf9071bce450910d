//! The `soft` decoder: cheap searches first, and dear ones only for the words that need them.
//!
//! The work for a word is bounded, in operations and not in time, so results never depend on load.

use super::test_patterns::{Chase, Gmd};
use super::{Stage, binary, kv::Kv, patterns::Patterns, trials::Trials};
use crate::{Backend, Code, Symbol};

/// The multiply-adds of all test patterns of a word at each effort. Normal is 10,000 on CCSDS.
pub(super) const EFFORTS: [(&str, f64); 3] = [("low", 4e6), ("normal", 1e8), ("high", 2.5e9)];

/// Trials that come before the bit-level search, because they settle most bursts.
const EARLY_TRIALS: usize = 256;

/// With this little parity, the bit-level search proves its answer sooner than patterns find it.
const SHORT_PARITY_BITS: usize = 40;

pub(super) fn stages<T: Symbol>(code: &Code, backend: Backend, work: f64) -> Vec<Box<dyn Stage>> {
    let (n, checks) = (code.length(), code.distance() - 1);
    let pattern_cost = (n * checks * code.field().width().pow(2) + 1840) as f64;
    let count = (work / pattern_cost) as usize;
    let early = count.min(EARLY_TRIALS);
    let patterns = Patterns::<T>::new(code, backend);
    let mut stages: Vec<Box<dyn Stage>> = vec![
        Box::new(Chase {
            patterns: patterns.clone(),
            symbols: (count.max(1).ilog2() as usize).min(5).min(n),
        }),
        Box::new(Gmd { patterns, most: count.clamp(2, 64) }),
        Box::new(Trials::<T>::new(code, backend, 0..early)),
    ];
    // An operation of this search takes as long as some dozens of vector multiply-adds. Odd fields
    // and very long codes go without it.
    if let Ok(bit_level) = binary::bounded(code, backend, work / 50.0) {
        let is_short = checks * code.field_size().ilog2() as usize <= SHORT_PARITY_BITS;
        stages.insert(if is_short { 0 } else { stages.len() }, bit_level);
    }
    // At a high rate, interpolation adds next to nothing to the test patterns.
    if 3 * checks >= n {
        stages.extend(Kv::<T>::within(code, backend, work / 4.0).map(|kv| Box::new(kv) as _));
    }
    stages.push(Box::new(Trials::<T>::new(code, backend, early..count)));
    stages
}
