//! Frames come promptly, and the same whatever the chunks, threads and backend.

use fecund::{Backend, Format, Framing};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::{
    link::{FRAMES, Gaps, Link, MARKER, pack, unpack},
    receiver::{decoder, receive_in_chunks},
};

#[test]
fn each_frame_is_delivered_with_its_last_bit() {
    for link in Link::all() {
        let mut air = link.transmit(1);
        air.add_errors(16, 3..252);
        (40..40 + 40 * link.depth).for_each(|position| air.corrupt(5, position));
        air.invert(air.starts[3] + 2..air.starts[3] + 4);
        let mut decoder = decoder(&air.code, &link.framing(), Format::Bits);
        let mut arrivals = Vec::new();
        for (at, &bit) in air.bits.iter().enumerate() {
            decoder.push(&[bit], |_| arrivals.push(at + 1)).unwrap();
        }
        let ends: Vec<_> = (0..FRAMES).map(|frame| air.body(frame).end).collect();
        assert_eq!(arrivals, ends, "{link:?}");
    }
}

#[test]
fn a_frame_in_doubt_waits_only_for_the_next_marker() {
    let link = Link { depth: 4, length: 255, is_scrambled: true, gaps: Gaps::None };
    let mut air = link.transmit(2);
    air.corrupt(0, 0);
    let (input, mut good) = (pack(&air.bits), Vec::new());
    let mut decoder = decoder(&air.code, &link.framing(), Format::Bytes);
    decoder.push(&input[..1027], |_| panic!("the frame is still in doubt")).unwrap();
    decoder.push(&input[1027..1028], |frame| good.push(frame.is_decoded())).unwrap();
    assert_eq!(good, [true]);
}

/// A stream with every kind of fault, at random places that favour the markers.
fn rough_stream(link: Link, seed: u64) -> Vec<u8> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut air = link.transmit(seed);
    air.add_errors(random.random_range(0..=17), 0..255);
    for frame in (0..FRAMES).rev() {
        let at = (air.starts[frame] + 8 * random.random_range(0..16)).saturating_sub(32);
        let end = air.bits.len().min(at + random.random_range(0..3000));
        match random.random_range(0..8) {
            0 => air.slip(at, 8 * random.random_range(-6..6_i32) as isize),
            1 => air.slip(at, random.random_range(-3000..3000_i32) as isize),
            2 => air.invert(at..end),
            3 => air.bits[at..end].fill(0),
            4 => air.insert(at, &unpack(&MARKER).repeat(random.random_range(1..4))),
            5 => air.invert(at..end.min(at + 5)),
            _ => {}
        }
    }
    air.bits
}

#[test]
fn chunks_and_backends_do_not_matter() {
    for link in Link::all() {
        let code = link.transmit(0).code;
        for seed in 0..40 {
            let bits = rough_stream(link, seed);
            let run = |backend, size| {
                let code = code.clone().with_backend(backend);
                receive_in_chunks(decoder(&code, &link.framing(), Format::Bits), &bits, size)
            };
            let expected = run(Backend::available()[0], usize::MAX);
            for (backend, size) in Backend::available().into_iter().zip([3, 4099, 61, 1 << 20, 8]) {
                assert!(run(backend, size) == expected, "{link:?}, seed {seed}, {backend}");
            }
        }
    }
}

#[test]
fn threads_do_not_matter() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for link in Link::all().filter(|link| link.is_scrambled && link.gaps == Gaps::None) {
        let mut air = link.transmit(3);
        air.add_errors(9, 0..255);
        let steady = pack(&air.bits).repeat(600 / link.depth);
        let input = [&steady[..], &pack(&rough_stream(link, 4)), &steady].concat();
        for framing in [link.framing(), Framing::new().with_interleave(link.depth)] {
            let new = || decoder(&air.code, &framing, Format::Bytes);
            let parallel = pool.install(|| receive_in_chunks(new().parallel(), &input, usize::MAX));
            assert!(parallel == receive_in_chunks(new(), &input, 5000));
        }
    }
}

#[test]
fn a_stream_of_nothing_but_markers_ends() {
    let link = Link { depth: 4, length: 255, is_scrambled: true, gaps: Gaps::None };
    let code = link.transmit(0).code;
    for marker in [&MARKER[..], &[0x1A, 0xCF, 0xFC, 0x1E, 0x77, 0x01, 0x02]] {
        let decoder = decoder(&code, &link.framing(), Format::Bytes);
        let reception = receive_in_chunks(decoder, &marker.repeat(10_000), 1);
        assert!(reception.frames.iter().all(|frame| !frame.is_good()));
    }
}

#[test]
fn an_ended_stream_takes_no_more() {
    let mut decoder = decoder(&"dvb".parse().unwrap(), &Framing::new(), Format::Hex);
    assert!(decoder.push(b"01 02 0z\n", |_| {}).is_err());
    assert!(decoder.push(b"00", |_| {}).unwrap_err().to_string().contains("has ended"));
}
