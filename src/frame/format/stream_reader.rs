//! Reading a stream of bits, in which frames have yet to be found.

use fecund_kernels::{Backend, plain};

use super::{
    Alphabet, Format,
    lexer::{Expected, Lexer, Token, Verdict},
};
use crate::{
    error::{Result, refuse},
    frame::bit_buffer::BitBuffer,
};

pub(in crate::frame) struct StreamReader {
    backend: Backend,
    format: Format,
    lexer: Option<Lexer>,
}

impl StreamReader {
    pub fn new(backend: Backend, format: Format) -> Self {
        Self { backend, format, lexer: Lexer::new(format, Expected::stream(Alphabet::BYTE)) }
    }

    /// Appends `input` to `bits`, up to the first fault in it.
    pub fn feed(&mut self, input: &[u8], bits: &mut BitBuffer) -> Result<()> {
        match &mut self.lexer {
            Some(lexer) => lexer.feed(input, |token| append(token, bits)),
            None if self.format == Format::Bits => read_unpacked(self.backend, input, bits),
            None => {
                bits.push_bytes(input);
                Ok(())
            }
        }
    }

    /// Ends the last line.
    pub fn finish(&mut self, bits: &mut BitBuffer) -> Result<()> {
        self.lexer.as_mut().map_or(Ok(()), |lexer| lexer.finish(|token| append(token, bits)))
    }
}

fn append(token: Token, bits: &mut BitBuffer) -> Verdict {
    match token {
        Token::Symbol(byte) => bits.push(byte.into(), 8),
        Token::Erasure => return Err("a stream with markers takes no erasures".into()),
        Token::End => {}
    }
    Ok(())
}

/// Appends a bit for each byte of `input`, up to the first that is neither 0 nor 1.
pub(super) fn read_unpacked(backend: Backend, input: &[u8], bits: &mut BitBuffer) -> Result<()> {
    let has_fault = plain::largest(backend, input) > 1;
    let fault = has_fault.then(|| input.iter().position(|&byte| byte > 1)).flatten();
    bits.push_unpacked(backend, &input[..fault.unwrap_or(input.len())]);
    if let Some(fault) = fault {
        let (offset, byte) = (bits.end(), input[fault]);
        refuse!(Input, "byte {offset}: the bits format holds bytes 0 and 1 only, not {byte}");
    }
    Ok(())
}
