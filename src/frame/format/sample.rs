//! Reading the start of a file whose code is not known.

use super::npy::{ArrayReader, row_length};
use super::{Alphabet, Format, PacketReader};

const ANY: Alphabet = Alphabet { size: 1 << 32 };

/// The lines, packets or rows of `input`, up to its first fault. Erasures are zeros.
pub(crate) fn records(format: Format, input: &[u8]) -> Vec<Vec<u32>> {
    if format == Format::Npy {
        let symbols = elements(input, Some(ANY), u32::from_le_bytes);
        let length = row_length(input).unwrap_or(symbols.len().max(1));
        return symbols.chunks_exact(length).map(<[u32]>::to_vec).collect();
    }
    let (alphabet, mut records) =
        (if format == Format::Text { ANY } else { Alphabet::BYTE }, vec![]);
    let mut keep = |symbols: &[u32], _: Option<&[bool]>| {
        records.push(symbols.to_vec());
        Ok(())
    };
    let reader = PacketReader::new(format, alphabet, usize::MAX >> 4);
    reader
        .and_then(|mut reader| {
            reader.feed(Some(input), &mut keep).and_then(|()| reader.feed(None, &mut keep))
        })
        .ok();
    records
}

/// The elements of the array that `input` begins, as soft values.
pub(crate) fn npy_values(input: &[u8]) -> Vec<f32> {
    elements(input, None, f32::from_le_bytes)
}

fn elements<T>(input: &[u8], alphabet: Option<Alphabet>, of: fn([u8; 4]) -> T) -> Vec<T> {
    let mut elements = Vec::new();
    let mut keep = |bytes: &[u8]| {
        elements.extend(bytes.as_chunks().0.iter().copied().map(of));
        Ok(())
    };
    ArrayReader::new(alphabet, None).feed(input, &mut keep).ok();
    elements
}
