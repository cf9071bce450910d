//! Real CADU files give their known answers.

use std::fs;

use fecund::{Format, Framing};

use crate::{
    common::captures,
    link::{pack, unpack},
    receiver::{Reception, receive},
};

/// A set's frames as received, and its true messages.
fn read(set: &str) -> Option<[Vec<u8>; 2]> {
    let folder = captures()?.join(set);
    Some(["cadu_hard.bin", "frames_true.bin"].map(|name| fs::read(folder.join(name)).unwrap()))
}

fn receive_cadus(code: &str, depth: usize, input: &[u8]) -> Reception {
    receive(&code.parse().unwrap(), &Framing::cadu().with_interleave(depth), Format::Bytes, input)
}

/// Checks a capture as it is, and inverted at an odd bit offset.
fn check(set: &str, code: &str, depth: usize, totals: [usize; 3]) {
    let Some([input, truth]) = read(set) else { return };
    let turned: Vec<u8> = [0, 1, 1].into_iter().chain(unpack(&input)).map(|bit| bit ^ 1).collect();
    for input in [input, pack(&turned)] {
        let reception = receive_cadus(code, depth, &input);
        assert_eq!((reception.totals(), &reception.fault), (totals, &None));
        for (frame, truth) in reception.frames.iter().zip(truth.chunks(223 * depth)) {
            assert!(!frame.is_good() || frame.message == truth);
        }
    }
}

#[test]
fn snpp() {
    check("snpp_cadu", "ccsds", 4, [260, 0, 0]);
}

#[test]
fn astrocast() {
    check("astrocast_ccsds_i5", "ccsds", 5, [15, 0, 0]);
}

#[test]
fn meteor() {
    check("meteor_m2_2_lrpt", "ccsds:basis=conventional", 4, [156, 198, 54]);
}

#[test]
fn an_snpp_frame_cut_late_or_early_fails() {
    let Some([input, truth]) = read("snpp_cadu") else { return };
    let (before, after) = input[..6 * 1024].split_at(3 * 1024 + 4);
    for slip in 1..=70 {
        for rest in [after[slip..].to_vec(), [&vec![0xA5; slip], after].concat()] {
            let frames = receive_cadus("ccsds", 4, &[before, &rest].concat()).frames;
            assert_eq!(frames.len(), 6);
            for (index, (frame, truth)) in frames.iter().zip(truth.chunks(892)).enumerate() {
                assert_eq!((frame.is_good(), frame.message == truth), (index != 3, index != 3));
            }
        }
    }
}
