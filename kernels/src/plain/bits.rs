//! Loops over streams of bits, packed with the most significant bit first.

use super::Unsigned;

/// The bytes that one step handles. A fixed count leaves the compiler no scalar remainder.
const BLOCK: usize = 64;

/// The bytes that a marker of 64 bits can touch.
const MARKER_SPAN: usize = 9;

plain_loop! {
    /// Copies bytes that start `shift` bits into `from`, XORed with `sequence` and with `invert`.
    ///
    /// # Panics
    /// If `shift` is over 7, or `from` or `sequence` is too short to fill `to`.
    pub fn realign(from: &[u8], shift: u32, sequence: &[u8], invert: u8, to: &mut [u8]) {
        assert!(shift < 8);
        let length = to.len();
        let following = &from[usize::from(shift > 0)..][..length];
        let (from, sequence) = (&from[..length], &sequence[..length]);
        let low_bits = (1u8 << shift) - 1;
        let join = |first: u8, second: u8| first << shift | second >> ((8 - shift) & 7) & low_bits;
        if length < BLOCK {
            for i in 0..length {
                to[i] = join(from[i], following[i]) ^ sequence[i] ^ invert;
            }
            return;
        }
        for start in (0..length).step_by(BLOCK) {
            let start = start.min(length - BLOCK);
            let (first, second) = (&from[start..][..BLOCK], &following[start..][..BLOCK]);
            let mut block = [0; BLOCK];
            block.copy_from_slice(&sequence[start..][..BLOCK]);
            if shift == 0 {
                (0..BLOCK).for_each(|i| block[i] ^= first[i] ^ invert);
            } else {
                (0..BLOCK).for_each(|i| block[i] ^= join(first[i], second[i]) ^ invert);
            }
            to[start..][..BLOCK].copy_from_slice(&block);
        }
    }
}

plain_loop! {
    /// XORs `sequence` over `symbols`, as far as both slices reach.
    pub fn xor<T: Unsigned>(symbols: &mut [T], sequence: &[T]) {
        for (symbol, &mask) in symbols.iter_mut().zip(sequence) {
            *symbol = T::truncate((*symbol).into() ^ mask.into());
        }
    }
}

plain_loop! {
    /// Packs each eight bytes of `bits`, which are all 0 or 1, into one byte of `packed`.
    pub fn pack_bits(bits: &[u8], packed: &mut [u8]) {
        // The product moves the low bit of each byte into the top byte, first bit highest.
        const GATHER: u64 = 0x8040_2010_0804_0201;
        for (packed, &bits) in packed.iter_mut().zip(bits.as_chunks().0) {
            *packed = (u64::from_le_bytes(bits).wrapping_mul(GATHER) >> 56) as u8;
        }
    }
}

/// A marker laid out at each of the eight bit offsets in a byte, for [`skip_to_marker`].
#[derive(Clone, Debug)]
pub struct ShiftedMarker {
    bytes: [[u8; MARKER_SPAN]; 8],
    masks: [[u8; MARKER_SPAN]; 8],
    length: u8,
}

impl ShiftedMarker {
    /// The marker in the low `length` bits of `pattern`.
    ///
    /// # Panics
    /// Unless `length` is from 1 to 64.
    pub fn new(pattern: u64, length: u32) -> Self {
        assert!((1..=64).contains(&length));
        let lay_out = |bits: u64| {
            std::array::from_fn(|shift| {
                let bytes = (u128::from(bits) << (128 - length) >> shift).to_be_bytes();
                std::array::from_fn(|i| bytes[i])
            })
        };
        Self { bytes: lay_out(pattern), masks: lay_out(u64::MAX), length: length as u8 }
    }
}

plain_loop! {
    /// Counts the leading bytes in which no marker starts, of either polarity and with at most
    /// `max_errors` wrong bits. The last 72 bytes may be left uncounted.
    pub fn skip_to_marker(bytes: &[u8], marker: &ShiftedMarker, max_errors: u8) -> usize {
        let span = usize::from(marker.length + 7).div_ceil(8);
        let mut start = 0;
        while let Some(window) = bytes[start..].first_chunk::<{ BLOCK + MARKER_SPAN - 1 }>() {
            let mut fewest = [u8::MAX; BLOCK];
            for (pattern, mask) in marker.bytes.iter().zip(&marker.masks) {
                let mut errors = [0u8; BLOCK];
                for k in 0..span.min(MARKER_SPAN) {
                    for i in 0..BLOCK {
                        let wrong = (window[k + i] ^ pattern[k]) & mask[k];
                        errors[i] = errors[i].wrapping_add(wrong.count_ones() as u8);
                    }
                }
                for i in 0..BLOCK {
                    fewest[i] = fewest[i].min(errors[i]).min(marker.length.wrapping_sub(errors[i]));
                }
            }
            if fewest.iter().fold(u8::MAX, |least, &errors| least.min(errors)) <= max_errors {
                return start + fewest.iter().take_while(|&&errors| errors > max_errors).count();
            }
            start += BLOCK;
        }
        start
    }
}
