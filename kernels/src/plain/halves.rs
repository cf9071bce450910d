//! The two steps of recursive decoding on words (u, u + v), from costs in which positive means 0.

/// The sign bit of an `f32`.
const SIGN: u32 = 1 << 31;

plain_loop! {
    /// For each word of 2·`half` values, the values for v: the weaker of the two, with both signs.
    pub fn values_of_sum(words: &[f32], half: usize, sums: &mut [f32]) {
        for (word, sums) in words.chunks_exact(2 * half.max(1)).zip(sums.chunks_exact_mut(half.max(1))) {
            for (sum, (a, b)) in sums.iter_mut().zip(word.iter().zip(&word[half..])) {
                let weaker = a.abs().to_bits().min(b.abs().to_bits());
                *sum = f32::from_bits(weaker | (a.to_bits() ^ b.to_bits()) & SIGN);
            }
        }
    }
}

plain_loop! {
    /// The values for u of one word, given the bits of v.
    pub fn values_given_sum(word: &[f32], sum: &[u8], values: &mut [f32]) {
        let (first, second) = word.split_at(word.len() / 2);
        for ((value, &bit), (a, b)) in values.iter_mut().zip(sum).zip(first.iter().zip(second)) {
            *value = a + f32::from_bits(b.to_bits() ^ u32::from(bit) << 31);
        }
    }
}
