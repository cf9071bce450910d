//! Spelling a frame in a format.

use super::{Alphabet, Format};
use crate::Symbol;

/// Appends one frame to `output`. Text and hex show the positions that are `unknown` as erasures.
pub(in crate::frame) fn write_frame<S: Symbol>(
    format: Format,
    alphabet: Alphabet,
    symbols: &[S],
    unknown: impl Fn(usize) -> bool,
    output: &mut Vec<u8>,
) {
    let values = symbols.iter().map(|&symbol| -> u32 { symbol.into() });
    let known = values.clone().enumerate().map(|(at, value)| (!unknown(at)).then_some(value));
    match format {
        Format::Bytes => output.extend_from_slice(bytemuck::cast_slice(symbols)),
        Format::Bits => {
            for value in values {
                output.extend((0..alphabet.bits()).rev().map(|bit| (value >> bit & 1) as u8));
            }
        }
        Format::Hex => {
            for value in known {
                output.extend((0..2 * size_of::<S>()).rev().map(|digit| match value {
                    Some(value) => b"0123456789abcdef"[(value >> (4 * digit) & 15) as usize],
                    None => b'?',
                }));
            }
            output.push(b'\n');
        }
        Format::Text => {
            let mut decimal = itoa::Buffer::new();
            for (at, value) in known.enumerate() {
                output
                    .extend_from_slice(value.map_or("?", |value| decimal.format(value)).as_bytes());
                output.push(if at + 1 == symbols.len() { b'\n' } else { b' ' });
            }
        }
    }
}
