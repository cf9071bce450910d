//! Soft values come through every shape of frame, whatever the chunks and threads.

use fecund::{Code, Decoder, Format, FrameDecoder, FrameEncoder, Framing, Positive, SoftFormat};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::{
    link::{FRAMES, Gaps, Link, MARKER, noise, unpack},
    receiver::{decoder, receive_in_chunks},
    soft_link::{SoftAir, bytes_of, levels, receive_soft, soft_decoder},
};

/// Three random messages of a code over GF(2^m), and their frames, both in the format `bits`.
fn transmit(code: &Code, framing: &Framing, depth: usize) -> [Vec<u8>; 2] {
    let length = 3 * depth * code.dimension() * code.field_size().ilog2() as usize;
    let (messages, mut bits) = (unpack(&noise(1, length))[..length].to_vec(), Vec::new());
    let mut encoder = FrameEncoder::new(code, framing, Format::Bits, Format::Bits).unwrap();
    encoder.push(&messages, &mut bits).unwrap();
    [messages, bits]
}

#[test]
fn every_field_and_shape_decodes_beyond_the_radius() {
    let mut random = StdRng::seed_from_u64(1);
    for (name, errors) in [
        ("kp4", 20),
        ("grs:q=32,n=32,k=12", 13),
        ("rs:n=63,k=45,copies=3", 40),
        ("rs:n=300,k=280,q=4096", 14),
    ] {
        let code: Code = name.parse().unwrap();
        let width = code.field_size().ilog2() as usize;
        let scrambled = Framing::new().with_scrambler("ccsds-long".parse().unwrap());
        for (framing, marker) in [(scrambled, 0), (Framing::cadu(), 32)] {
            let framing = framing.with_interleave(3);
            let [_, bits] = transmit(&code, &framing, 3);
            let sent = receive_in_chunks(decoder(&code, &framing, Format::Bits), &bits, 1 << 20);
            let mut values = levels(&bits, &mut random);
            for frame in values.chunks_mut(bits.len() / 3) {
                (0..3 * errors)
                    .for_each(|error| frame[marker + (error + 9) * width + error % width] *= -0.05);
            }
            let reception = receive_soft(&code, &framing, &values);
            assert_eq!(reception.totals(), [0, 9, 0], "{name}");
            assert_eq!(reception.messages(), sent.messages(), "{name}");
            assert!(reception.frames[1].positions[2].iter().copied().eq(3..3 + errors));
        }
    }
}

#[test]
fn values_for_symbols_are_descrambled_and_deinterleaved() {
    let code: Code = "rs:n=31,k=11".parse().unwrap();
    let framing = Framing::new().with_scrambler("ccsds".parse().unwrap()).with_interleave(2);
    let [messages, bits] = transmit(&code, &framing, 2);
    let mut powers = vec![0.0; bits.len() / 5 * 32];
    for (position, (bits, tones)) in bits.chunks(5).zip(powers.chunks_mut(32)).enumerate() {
        let sent = bits.iter().fold(0, |symbol, &bit| symbol << 1 | usize::from(bit));
        tones[sent] = 9.0;
        tones[sent ^ (1 + position % 31)] = if position % 62 < 26 { 9.5 } else { 1.0 };
    }
    let decoder = Decoder::new(&code, "gmd").unwrap();
    let mut stream =
        FrameDecoder::soft(decoder, &framing, SoftFormat::symbols(Format::F32)).unwrap();
    let mut received = Vec::new();
    let mut keep = |frame: fecund::Frame<'_>| {
        assert!(frame.positions(1).eq(0..13));
        frame.write_message(Format::Bits, &mut received);
    };
    stream.push(&bytes_of(&powers), &mut keep).unwrap();
    assert_eq!(received, messages);
}

/// Descrambling changes what a zero slices to, and here that would add a seventeenth error.
#[test]
fn zeros_lose_no_frame_that_their_hard_decisions_give() {
    let link = Link { depth: 1, length: 255, is_scrambled: true, gaps: Gaps::None };
    let mut air = link.transmit(2);
    air.add_errors(16, 3..100);
    let levels = air.bits.iter().enumerate().map(|(at, &bit)| match bit {
        0 if at % 2072 > 1000 && at % 20 == 0 => 0,
        _ => 2 * bit as i8 - 1,
    });
    let input: Vec<u8> = levels.map(|level| level as u8).collect();
    for name in ["hard", "gmd"] {
        let (decoder, format) =
            (Decoder::new(&air.code, name).unwrap(), SoftFormat::bits(Format::I8, Positive::One));
        let decoder = FrameDecoder::soft(decoder, &link.framing(), format).unwrap();
        assert!(receive_in_chunks(decoder, &input, 999) == air.receive(), "{name}");
    }
}

#[test]
fn threads_do_not_matter() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let link = Link { depth: 4, length: 255, is_scrambled: true, gaps: Gaps::None };
    let mut soft = SoftAir::new(link, 3);
    (0..FRAMES).for_each(|frame| soft.add_weak_errors(frame, 5 * frame));
    soft.slip(soft.air.body(4).start, -48);
    let input = bytes_of(&soft.values).repeat(8);
    for framing in [link.framing(), Framing::new().with_interleave(4)] {
        let new = || soft_decoder(&soft.air.code, &framing);
        let parallel = pool.install(|| receive_in_chunks(new().parallel(), &input, usize::MAX));
        assert!(parallel == receive_in_chunks(new(), &input, 4999));
    }
}

#[test]
fn a_frame_waits_for_the_next_marker_only_if_it_needed_the_soft_values() {
    let link = Link { depth: 1, length: 255, is_scrambled: true, gaps: Gaps::None };
    let mut soft = SoftAir::new(link, 4);
    (0..FRAMES).for_each(|frame| soft.add_weak_errors(frame, if frame == 2 { 20 } else { 10 }));
    let (mut decoder, mut arrivals) = (soft_decoder(&soft.air.code, &link.framing()), Vec::new());
    for (at, value) in soft.values.iter().enumerate() {
        decoder.push(&value.to_le_bytes(), |_| arrivals.push(at + 1)).unwrap();
    }
    assert_eq!(arrivals.len(), FRAMES);
    for (frame, arrival) in arrivals.into_iter().enumerate() {
        assert!(
            arrival - soft.air.body(frame).end <= if frame == 2 { 48 } else { 0 },
            "frame {frame}"
        );
    }
}

/// The soft decoder sees only the frames that come out, so their number bounds its work.
#[test]
fn false_markers_give_no_more_frames_than_the_stream_has_room_for() {
    let (code, mut random) = ("ccsds".parse().unwrap(), StdRng::seed_from_u64(5));
    let hiss: Vec<f32> = (0..40 * 2072).map(|_| random.random_range(-1.0..1.0)).collect();
    let markers = levels(&unpack(&MARKER.repeat(40 * 2072 / 32)), &mut random);
    for (marker, values) in [("1ACFFC1D", markers), ("1A", hiss)] {
        let framing = Framing::cadu().with_marker(marker.parse().unwrap());
        let [clean, corrected, failed] = receive_soft(&code, &framing, &values).totals();
        assert!(clean + corrected == 0 && (30..=41).contains(&failed), "{failed} frames");
    }
}

#[test]
fn soft_input_must_name_its_sign() {
    let decoder = Decoder::new(&"dvb".parse().unwrap(), "soft").unwrap();
    let refusal = FrameDecoder::new(decoder, &Framing::new(), Format::I8).unwrap_err();
    assert!(refusal.to_string().contains("`FrameDecoder::soft`"));
}
