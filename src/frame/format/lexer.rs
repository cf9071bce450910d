//! Cutting text and hex into symbols, a byte at a time, so that no line is ever held whole.

use super::{Alphabet, Format};
use crate::error::{Error, Result};

const BYTE_ORDER_MARK: [u8; 3] = [0xEF, 0xBB, 0xBF];

pub(super) enum Token {
    Symbol(u32),
    Erasure,
    EndOfLine,
}

/// The cause of a fault, to which the lexer adds the place.
pub(super) type Verdict = std::result::Result<(), String>;

pub(super) struct Lexer {
    alphabet: Alphabet,
    radix: u32,
    /// The characters of a symbol, where they are fixed.
    symbol_width: Option<u64>,
    value: u64,
    digits: u64,
    question_marks: u64,
    line: u64,
    column: u64,
    /// How much of a byte-order mark the line has begun with.
    mark_length: usize,
    after_return: bool,
    encoding: Encoding,
}

/// What the first bytes have shown. Windows shells redirect text as UTF-16.
#[derive(Clone, Copy)]
enum Encoding {
    Unknown,
    Utf8,
    /// `first` is the first byte of an unfinished unit.
    Utf16 {
        is_big_endian: bool,
        first: Option<u8>,
    },
}

impl Lexer {
    /// The lexer for `format`, if that is made of lines.
    pub fn new(format: Format, alphabet: Alphabet) -> Option<Self> {
        let (radix, symbol_width) = match format {
            Format::Text => (10, None),
            Format::Hex => (16, Some(2 * alphabet.bytes() as u64)),
            _ => return None,
        };
        Some(Self {
            alphabet,
            radix,
            symbol_width,
            value: 0,
            digits: 0,
            question_marks: 0,
            line: 1,
            column: 0,
            mark_length: 0,
            after_return: false,
            encoding: Encoding::Unknown,
        })
    }

    pub fn feed(&mut self, input: &[u8], mut take: impl FnMut(Token) -> Verdict) -> Result<()> {
        if let (Encoding::Unknown, Some(&first)) = (self.encoding, input.first()) {
            self.encoding = match first {
                0xFE | 0xFF => Encoding::Utf16 { is_big_endian: first == 0xFE, first: None },
                _ => Encoding::Utf8,
            };
        }
        match self.encoding {
            Encoding::Utf16 { .. } => {
                input.iter().try_for_each(|&byte| self.step_16(byte, &mut take))
            }
            _ => input.iter().try_for_each(|&byte| self.step(byte, &mut take)),
        }
        .map_err(|cause| self.place(&cause))
    }

    /// Ends the last line.
    pub fn finish(&mut self, mut take: impl FnMut(Token) -> Verdict) -> Result<()> {
        match self.encoding {
            Encoding::Utf16 { first: Some(byte), .. } => Err(self.stranger(byte)),
            _ => self.step(b'\n', &mut take),
        }
        .map_err(|cause| self.place(&cause))
    }

    fn place(&self, cause: &str) -> Error {
        Error::Input(format!("line {}, column {}: {cause}", self.line, self.column.max(1)))
    }

    fn step_16(&mut self, byte: u8, take: &mut impl FnMut(Token) -> Verdict) -> Verdict {
        let Encoding::Utf16 { is_big_endian, first } = &mut self.encoding else { return Ok(()) };
        let Some(first) = first.take() else {
            *first = Some(byte);
            return Ok(());
        };
        match if *is_big_endian { [first, byte] } else { [byte, first] } {
            [0, ascii] => self.step(ascii, take),
            [0xFE, 0xFF] if self.column == 0 => Ok(()),
            _ => {
                self.column += 1;
                Err(format!(
                    "the bytes {first:#04x} {byte:#04x} are no digit; the file must be text"
                ))
            }
        }
    }

    fn step(&mut self, byte: u8, take: &mut impl FnMut(Token) -> Verdict) -> Verdict {
        if self.column == 0 && self.skips_byte_order_mark(byte)? {
            return Ok(());
        }
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        if matches!(byte, b'\n' | b'\r') {
            self.end_symbol(take)?;
            take(Token::EndOfLine)?;
            self.line += u64::from(!(after_return && byte == b'\n'));
            self.column = 0;
            return Ok(());
        }
        self.column += 1;
        match (byte, char::from(byte).to_digit(self.radix)) {
            (b' ' | b'\t', _) => return self.end_symbol(take),
            (b'?', _) => self.question_marks += 1,
            (_, Some(digit)) => {
                self.value = self.value * u64::from(self.radix) + u64::from(digit);
                self.digits += 1;
                if self.value > u32::MAX.into() {
                    return Err(self.alphabet.outsider("this number"));
                }
            }
            (_, None) => return Err(self.stranger(byte)),
        }
        if Some(self.digits + self.question_marks) == self.symbol_width {
            self.end_symbol(take)?;
        }
        Ok(())
    }

    /// A mark may start any line, as it does in files that were joined.
    fn skips_byte_order_mark(&mut self, byte: u8) -> std::result::Result<bool, String> {
        if byte == BYTE_ORDER_MARK[self.mark_length] {
            self.mark_length = (self.mark_length + 1) % BYTE_ORDER_MARK.len();
            Ok(true)
        } else if self.mark_length > 0 {
            Err(self.stranger(BYTE_ORDER_MARK[0]))
        } else {
            Ok(false)
        }
    }

    fn end_symbol(&mut self, take: &mut impl FnMut(Token) -> Verdict) -> Verdict {
        let (value, digits, question_marks) = (self.value, self.digits, self.question_marks);
        (self.value, self.digits, self.question_marks) = (0, 0, 0);
        match (digits, question_marks, self.symbol_width) {
            (0, 0, _) => Ok(()),
            (0, _, width) if question_marks == width.unwrap_or(1) => take(Token::Erasure),
            (_, 0, width) if width.is_none_or(|width| digits == width) => {
                if value >= self.alphabet.size {
                    return Err(self.alphabet.outsider(value));
                }
                take(Token::Symbol(value as u32))
            }
            (_, _, Some(width)) => Err(format!(
                "a symbol is {width} hex digits, or {width} question marks for an erasure"
            )),
            (_, _, None) => Err("an erasure is one `?`, with spaces around it".into()),
        }
    }

    fn stranger(&self, byte: u8) -> String {
        let digit = if self.radix == 16 { "a hex digit" } else { "a decimal digit" };
        if byte.is_ascii_graphic() {
            format!("`{}` is not {digit}, a space or `?`", char::from(byte))
        } else {
            format!("the byte {byte:#04x} is not {digit}; the file must be text")
        }
    }
}
