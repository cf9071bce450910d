//! What the encoder writes, and that the decoder reads it back.

use fecund::{Backend, Code, Encoder, Format, FrameEncoder, Framing};

use crate::{
    link::{FRAMES, Gaps, Link, lane_of, noise, pack, randomiser, unpack},
    receiver::receive,
};

fn encode(code: &Code, framing: &Framing, output: Format, messages: &[u8]) -> Vec<u8> {
    let mut encoder = FrameEncoder::new(code, framing, Format::Bytes, output).unwrap();
    let mut stream = Vec::new();
    messages.chunks(333).for_each(|chunk| encoder.push(chunk, &mut stream).unwrap());
    encoder.finish(&mut stream).unwrap();
    stream
}

fn scrambled(name: &str) -> Framing {
    Framing::new().with_scrambler(name.parse().unwrap())
}

#[test]
fn the_encoder_agrees_with_the_plain_transmitter() {
    for link in Link::all().filter(|link| link.gaps == Gaps::None) {
        let air = link.transmit(1);
        let messages: Vec<u8> =
            (0..FRAMES).flat_map(|at| air.sent[at][..223 * link.depth].to_vec()).collect();
        assert_eq!(encode(&air.code, &link.framing(), Format::Bits, &messages), air.bits);
        assert_eq!(encode(&air.code, &link.framing(), Format::Bytes, &messages), pack(&air.bits));
    }
}

#[test]
fn scramblers_start_as_published_and_again_in_each_frame() {
    let code = "ccsds".parse().unwrap();
    for (name, start, period) in [
        ("ccsds", [0xFF, 0x48, 0x0E, 0xC0, 0x9A], 255),
        ("ccsds-long", [0x1C, 0x71, 0xB9, 0x1B, 0xA9], 131_071),
        ("0xA1b2C3", [0xA1, 0xB2, 0xC3, 0xA1, 0xB2], 24),
    ] {
        let stream =
            encode(&code, &scrambled(name).with_interleave(70), Format::Bytes, &[0; 2 * 70 * 223]);
        let (first, second) = stream.split_at(70 * 255);
        assert_eq!((&first[..5], first), (&start[..], second));
        let bits = unpack(first);
        assert_eq!(bits[period..], bits[..bits.len() - period]);
    }
}

#[test]
fn a_wide_symbol_takes_its_own_number_of_bits() {
    let code = "kp4".parse().unwrap();
    let mut message = [0; 2 * 514];
    message[..2].copy_from_slice(&0b10_0000_0011_u16.to_le_bytes());
    let marked = Framing::new().with_marker("E".repeat(3).parse().unwrap());
    let stream = encode(&code, &marked, Format::Bytes, &message);
    assert_eq!(
        (&stream[..3], stream.len()),
        (&[0xEE, 0xE8, 0x0C][..], (12 + 5440_usize).div_ceil(8))
    );
    assert!(encode(&code, &Framing::new(), Format::Hex, &message).starts_with(b"02030000"));

    let sequence = encode(&code, &scrambled("ccsds"), Format::Bits, &[0; 2 * 514]);
    assert_eq!(sequence, randomiser(5440)[..5440]);
}

#[test]
fn every_depth_interleaves_on_every_backend() {
    for (backend, name) in Backend::available()
        .into_iter()
        .flat_map(|backend| [(backend, "dvb"), (backend, "uat-short")])
    {
        let code = name.parse::<Code>().unwrap().with_backend(backend);
        let (n, k) = (code.length(), code.dimension());
        for depth in 1..=17 {
            let (framing, message) = (Framing::new().with_interleave(depth), noise(2, k * depth));
            let mut frame = encode(&code, &framing, Format::Bytes, &message);
            for lane in 0..depth {
                let mut word = vec![0; n];
                Encoder::new(&code)
                    .unwrap()
                    .encode(&lane_of(&message, depth, lane), &mut word)
                    .unwrap();
                assert_eq!(lane_of(&frame, depth, lane), word);
                frame[lane * depth + lane] ^= 1;
            }
            let reception = receive(&code, &framing, Format::Bytes, &frame);
            assert_eq!(reception.messages(), message);
            assert!((0..depth).all(|lane| reception.frames[0].positions[lane] == [lane]));
        }
    }
}

#[test]
fn every_combination_round_trips() {
    let codes = ["rs:n=7,k=3", "rs:n=15,k=9", "jt65", "ccsds:n=60", "kp4", "rs:n=40,k=30,q=65536"];
    for code in codes.map(|code| code.parse::<Code>().unwrap()) {
        let mask = ((code.field_size() - 1) as u16).to_le_bytes();
        let mask = &mask[..if code.field_size() > 256 { 2 } else { 1 }];
        for marker in ["", "47", "EB90", "FAF32", "1ACFFC1D", "034776C7272895B0"] {
            for (scrambler, depth) in [("none", 1), ("none", 3), ("ccsds-long", 1), ("96833E", 4)] {
                let framing = scrambled(scrambler).with_interleave(depth);
                let framing = marker.parse().into_iter().fold(framing, Framing::with_marker);
                let mut messages = noise(3, 5 * depth * code.dimension() * mask.len());
                messages.iter_mut().zip(mask.iter().cycle()).for_each(|(byte, mask)| *byte &= mask);
                for format in [Format::Bytes, Format::Text, Format::Hex, Format::Bits] {
                    let stream = encode(&code, &framing, format, &messages);
                    let reception = receive(&code, &framing, format, &stream);
                    let case = format!("{code}, {framing:?}, {format}");
                    assert_eq!(
                        (reception.totals(), &reception.fault),
                        ([5 * depth, 0, 0], &None),
                        "{case}"
                    );
                    assert_eq!(reception.messages(), messages, "{case}");
                }
            }
        }
    }
}

#[test]
fn other_markers_and_symbol_widths_are_found_inverted_at_any_offset() {
    for (code, marker) in [("kp4", "EB90"), ("dvb", "FAF320"), ("jt65", "034776C7272895B0")] {
        let code: Code = code.parse().unwrap();
        let framing = scrambled("ccsds").with_marker(marker.parse().unwrap());
        let bytes = if code.field_size() > 256 { 2 } else { 1 };
        let messages: Vec<u8> =
            noise(4, 3 * bytes * code.dimension()).iter().map(|byte| byte & 3).collect();
        for offset in 0..8 {
            let mut bits = unpack(&noise(5, 200))[offset..].to_vec();
            bits.extend(encode(&code, &framing, Format::Bits, &messages).iter().map(|bit| bit ^ 1));
            bits[1800] ^= 1;
            let reception = receive(&code, &framing, Format::Bytes, &pack(&bits));
            assert_eq!((reception.totals(), reception.messages()), ([2, 1, 0], messages.clone()));
        }
    }
}
