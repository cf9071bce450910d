//! SplitMix64. The simulator's frames and the trials' patterns depend on it, so it must not change.

const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// The output that follows `state`.
#[inline]
pub(crate) fn split_mix(state: u64) -> u64 {
    let value = state.wrapping_add(GOLDEN_RATIO);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

/// Output number `counter` from the state zero, counting from 1.
#[inline]
pub(crate) fn mixed(counter: u64) -> u64 {
    split_mix(counter.wrapping_sub(1).wrapping_mul(GOLDEN_RATIO))
}
