//! DVB's convolutional interleaver, with 12 branches in steps of 17 bytes, and its energy dispersal.

use crate::error::{Result, refuse};

pub(super) const WORD: usize = 204;
pub(super) const PACKET: usize = 188;
pub(super) const BRANCHES: usize = 12;

/// The first byte of a packet. That of the first in each group is inverted.
pub(super) const SYNC: u8 = 0x47;
pub(super) const GROUP: usize = 8;

/// The place on the air of symbol `at` of a word, counted from the word's first.
pub(super) fn place(at: usize) -> usize {
    at + WORD * (at % BRANCHES)
}

/// What is XORed over a group of packets: the sequence of 1 + x^14 + x^15, which runs on unused
/// during their sync bytes.
pub(super) fn dispersal() -> Vec<u8> {
    let mut register = 0b000_0000_1010_1001_u16;
    let mut next_bit = |byte: u8, _| {
        let bit = (register >> 13 ^ register >> 14) & 1;
        register = register << 1 | bit;
        byte << 1 | bit as u8
    };
    let rest = (1..GROUP * PACKET).map(|at| ((0..8).fold(0, &mut next_bit), at % PACKET));
    [0xFF].into_iter().chain(rest.map(|(byte, at)| if at == 0 { 0 } else { byte })).collect()
}

/// The transmitter's side. Its branches start full of zeros.
pub(in crate::frame) struct Interleaver {
    /// The air from the next word's first symbol on.
    ahead: Vec<u8>,
    dispersal: Option<Vec<u8>>,
    packets: usize,
}

impl Interleaver {
    pub fn new(disperses: bool) -> Self {
        Self { ahead: vec![0; BRANCHES * WORD], dispersal: disperses.then(dispersal), packets: 0 }
    }

    /// Prepares the next packet for the encoder.
    pub fn disperse(&mut self, packet: &mut [u8]) -> Result<()> {
        if let Some(dispersal) = &self.dispersal {
            if packet[0] != SYNC {
                let (index, first) = (self.packets, packet[0]);
                refuse!(Input, "transport packet {index} starts with {first:#04x}, not {SYNC:#x}");
            }
            let sequence = &dispersal[self.packets % GROUP * PACKET..];
            packet.iter_mut().zip(sequence).for_each(|(byte, mask)| *byte ^= mask);
        }
        self.packets += 1;
        Ok(())
    }

    /// Takes a word, and returns as many bytes of the air.
    pub fn send(&mut self, word: &[u8]) -> Vec<u8> {
        word.iter().enumerate().for_each(|(at, &symbol)| self.ahead[place(at)] = symbol);
        self.ahead.resize((BRANCHES + 1) * WORD, 0);
        self.ahead.drain(..WORD).collect()
    }

    /// The bytes that are still in the branches, if any word was sent.
    pub fn drain(&mut self) -> Vec<u8> {
        self.ahead.truncate(if self.packets > 0 { (BRANCHES - 1) * WORD } else { 0 });
        std::mem::take(&mut self.ahead)
    }
}
