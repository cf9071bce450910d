//! A receiver that sticks at one value gives no good frame.

use fecund::{Format, Framing, Status};

use crate::{
    link::{FRAMES, Link, unpack},
    receiver::receive,
};

const FILLS: [u8; 4] = [0x00, 0xFF, 0x55, 0x37];

#[test]
fn whole_and_nearly_whole_frames() {
    for link in Link::all() {
        // Bytes of the frame that survive before the dropout, and after it.
        for (head, tail) in [(0, 0), (1, 0), (0, 1), (3, 0), (0, 9), (7, 7), (15 * link.depth, 0)] {
            // Without a scrambler, a constant frame with an error or none is ordinary data.
            if !link.is_scrambled && head + tail < 2 {
                continue;
            }
            for fill in FILLS {
                let mut air = link.transmit(fill.into());
                let body = air.body(3);
                let dropout = unpack(&vec![fill; 255 * link.depth - head - tail]);
                air.bits[body.start + 8 * head..body.end - 8 * tail].copy_from_slice(&dropout);
                let reception = air.assert_survives(&[3], &format!("{fill:#x} but {head}, {tail}"));
                assert_eq!(reception.frames.len(), FRAMES);
            }
        }
    }
}

#[test]
fn dropouts_that_cover_markers() {
    for link in Link::all() {
        for (fill, offset) in
            FILLS.into_iter().flat_map(|fill| [0, 16, 24, 800].map(|at| (fill, at)))
        {
            for last in [3, 5] {
                let mut air = link.transmit(1);
                let dropout = air.starts[3] + offset..air.body(last).end;
                let fill_bits = unpack(&[fill]).into_iter().cycle();
                air.bits[dropout].iter_mut().zip(fill_bits).for_each(|(bit, fill)| *bit = fill);
                air.assert_survives(
                    &[3, 4, 5],
                    &format!("{fill:#x} from bit {offset} to frame {last}"),
                );
            }
        }
    }
}

#[test]
fn each_word_is_judged_as_corrected_and_without_a_marker_too() {
    let framing = Framing::new().with_interleave(4).with_scrambler("ccsds".parse().unwrap());
    let mut input = [0x00, 0xFF, 0x12, 0x34].repeat(255);
    input[401] ^= 0x10;
    let reception = receive(&"ccsds".parse().unwrap(), &framing, Format::Bytes, &input);
    assert_eq!(reception.frames[0].statuses, [Status::Failed; 4]);
    assert_eq!(reception.frames[0].codewords[..4], [0xFF, 0xB7, 0x1C, 0xF4]);
}

#[test]
fn constant_messages_are_ordinary_data_without_a_scrambler() {
    for link in Link::all().filter(|link| !link.is_scrambled) {
        for fill in FILLS {
            let mut air = link.transmit_edited(2, |message| message.fill(fill));
            air.add_errors(4, 2..253);
            air.assert_intact(&format!("{fill:#x}"));
        }
    }
}
