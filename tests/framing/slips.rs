//! Bits that are lost, gained or inverted never give a wrong frame as good.

use fecund::Status;

use crate::link::{FRAMES, Gaps, Link, MARKER, Transmission, pack, randomiser, unpack};

/// In bits; the whole bytes are the ones after which a frame still decodes.
const SLIPS: [isize; 14] = [-320, -64, -32, -24, -16, -8, -3, 1, 8, 16, 24, 32, 64, 320];

/// Whether the air now holds an intact marker and a rotation of the frame `before` the slip, apart
/// from its `last` bytes. Nothing in it tells it from a frame that was sent so.
fn passes_for_sent(
    before: &[u8],
    air: &Transmission,
    frame: usize,
    slip: isize,
    last: usize,
) -> bool {
    let mut rotated = before.to_vec();
    rotated.rotate_right(slip.rem_euclid(before.len() as isize) as usize);
    rotated.truncate(before.len() - 8 * last);
    air.bits[air.starts[frame]..].starts_with(&[unpack(&MARKER), rotated].concat())
}

/// The wrong bytes at the end of a frame that are ordinary errors, if no rhythm shows a slip.
fn ordinary_tail(has_rhythm: bool, errors: usize) -> usize {
    if has_rhythm { 0 } else { 1 + errors.min(1) }
}

#[test]
fn slips_just_after_the_marker() {
    let mut seed = 0;
    for link in Link::all() {
        for (victim, errors) in [(0, 0), (3, 0), (3, 3), (FRAMES - 1, 0)] {
            for (offset, slip) in
                [0, 1, 2, 5, 14].into_iter().flat_map(|at| SLIPS.map(|slip| (at, slip)))
            {
                let has_rhythm =
                    link.gaps == Gaps::None || link.gaps == Gaps::Steady && victim == 3;
                seed += 1;
                let mut air = link.transmit(seed);
                air.add_errors(errors, 0..255);
                let sent = air.bits[air.body(victim)].to_vec();
                air.slip(air.body(victim).start + 8 * offset, slip);
                if !passes_for_sent(&sent, &air, victim, slip, ordinary_tail(has_rhythm, errors)) {
                    let case =
                        format!("{slip} bits at byte {offset} of frame {victim}, seed {seed}");
                    air.assert_survives(&[victim], &case);
                }
            }
        }
    }
}

#[test]
fn a_frame_with_a_slip_is_reported_failed_and_left_as_received() {
    for link in Link::all() {
        for slip in [-40, 40] {
            let mut air = link.transmit(1);
            air.slip(air.body(3).start + 16, slip);
            let reception = air.assert_survives(&[3], "five bytes");
            let mut received = air.bits[air.body(3)].to_vec();
            let masks = randomiser(link.body_bits()).into_iter().filter(|_| link.is_scrambled);
            received.iter_mut().zip(masks).for_each(|(bit, mask)| *bit ^= mask);
            assert_eq!(reception.frames.len(), FRAMES, "{link:?}");
            assert_eq!(reception.frames[3].statuses, vec![Status::Failed; link.depth]);
            assert_eq!(reception.frames[3].codewords, pack(&received));
        }
    }
}

#[test]
fn slips_in_the_middle_and_at_the_end_of_a_frame() {
    for link in Link::all() {
        for (seed, slip) in (0..).zip(SLIPS) {
            for before_end in [link.body_bits() / 2, 400] {
                let mut air = link.transmit(seed);
                air.slip(air.body(3).end - before_end, slip);
                let case = format!("{slip} bits, {before_end} before the end");
                assert_eq!(air.assert_survives(&[3], &case).frames.len(), FRAMES, "{case}");
            }
        }
    }
}

#[test]
fn bits_gained_between_frames_lose_nothing() {
    for link in Link::all() {
        for gained in (1..=40).chain([64, 320, 5000, link.body_bits() as isize + 32]) {
            let mut air = link.transmit(gained as u64);
            air.add_errors(4, 2..253);
            air.slip(air.starts[4], gained);
            air.assert_intact(&format!("{gained} bits"));
        }
    }
}

#[test]
fn slips_inside_a_marker() {
    for link in Link::all() {
        for offset in [0, 1, 8, 16, 24, 29, 31] {
            for (seed, slip) in (100 * offset as u64..).zip(SLIPS) {
                let mut air = link.transmit(seed);
                air.add_errors(2, 2..253);
                let before = air.bits[air.body(4)].to_vec();
                air.slip(air.starts[4] + offset, slip);
                let tail = ordinary_tail(link.gaps != Gaps::Varying, 2);
                if !passes_for_sent(&before, &air, 4, slip, tail) {
                    air.assert_survives(
                        &[4],
                        &format!("{slip} bits at bit {offset} of the marker"),
                    );
                }
            }
        }
    }
}

#[test]
fn a_damaged_marker_after_a_slip_gives_no_shifted_frame() {
    for link in Link::all() {
        for (seed, slip) in (0..).zip(SLIPS) {
            let mut air = link.transmit(seed);
            air.invert(air.starts[4] + 9..air.starts[4] + 15);
            air.slip(air.starts[4] - slip.min(0).unsigned_abs(), slip);
            air.assert_survives(&[3, 4], &format!("{slip} bits"));
        }
    }
}

#[test]
fn a_slip_is_caught_when_the_word_that_shows_it_fails() {
    for link in Link::all().filter(|link| link.depth == 4 && link.gaps != Gaps::Varying) {
        for (slip, lane) in [(-8, 0), (8, 3)] {
            let mut air = link.transmit(5);
            (100..120).for_each(|row| air.corrupt(3, 4 * row + lane));
            air.slip(air.body(3).start, slip);
            air.assert_survives(&[3], &format!("{slip} bits"));
        }
    }
}

#[test]
fn slips_at_every_interleave_and_length() {
    for (seed, link) in (0..).zip(Link::every_shape().filter(|link| link.gaps == Gaps::None)) {
        for (offset, slip) in [1, 6].into_iter().flat_map(|at| SLIPS.map(|slip| (at, slip))) {
            let mut air = link.transmit(seed);
            air.add_errors(3, 0..link.length);
            air.slip(air.body(3).start + 8 * offset, slip);
            air.assert_survives(&[3], &format!("{slip} bits at byte {offset}, seed {seed}"));
        }
    }
}

#[test]
fn a_lost_symbol_that_equals_the_start_of_the_marker() {
    for link in Link::all().filter(|link| link.gaps == Gaps::None) {
        let mut air = link.transmit_edited(6, |air| air[0] = MARKER[0]);
        air.slip(air.body(3).start, -8);
        air.assert_survives(&[3], "the frame needs no correction");
    }
}

/// The fill of the next frame takes the place of what was lost, so the tail shows no burst.
#[test]
fn losses_from_the_fill_of_idle_frames() {
    for link in Link::all().filter(|link| link.gaps != Gaps::Varying) {
        for (header, lost) in [(0, 15), (0, 100), (1, 40), (1, 120)] {
            for victim in [0, 3] {
                let mut air = link.transmit_edited(7, |air| air[header..150].fill(0));
                air.slip(air.body(victim).start + 80, -8 * lost);
                air.assert_survives(&[victim], &format!("{lost} bytes of frame {victim}"));
            }
        }
    }
}

#[test]
fn an_error_on_the_first_bit_does_not_hide_a_polarity_flip() {
    for link in Link::all() {
        let mut air = link.transmit(8);
        air.invert(air.body(3).start + 32..air.bits.len());
        air.invert(air.body(3).start..air.body(3).start + 1);
        air.assert_survives(&[3], "a flip after four bytes");
    }
}

/// A shifted randomiser is a codeword, so an idle frame even survives a slip by a few bits.
#[test]
fn bit_slips_in_idle_frames() {
    for link in Link::all().filter(|link| link.is_scrambled && link.gaps != Gaps::Varying) {
        let sequence = pack(&randomiser(link.body_bits()));
        for slip in [-11, -3, -1, 1, 3, 11] {
            let mut air =
                link.transmit_edited(2, |air| air.copy_from_slice(&sequence[..air.len()]));
            air.slip(air.body(3).start + 40, slip);
            air.assert_survives(&[3], &format!("{slip} bits"));
        }
    }
}

#[test]
fn polarity_flips_between_frames_lose_nothing() {
    for link in Link::all() {
        let mut air = link.transmit(3);
        air.add_errors(5, 2..253);
        air.invert(air.starts[2]..air.starts[5]);
        air.invert(air.starts[6]..air.starts[7]);
        air.assert_intact("flips");
    }
}

#[test]
fn polarity_flips_inside_markers_and_frames() {
    for link in Link::all() {
        // A flip at bit 32, right between marker and frame, leaves no trace.
        for offset in (1..32).chain(33..50).chain([56, 64, 100, 152, 500, 1000, 2000, 2064]) {
            let mut air = link.transmit(offset as u64);
            air.invert(air.starts[3] + offset..air.bits.len());
            air.assert_survives(&[3], &format!("a flip at bit {offset}"));
        }
        for offset in [24, 48, 80] {
            let mut air = link.transmit(offset as u64);
            air.invert(air.starts[FRAMES - 1] + offset..air.bits.len());
            air.assert_survives(&[FRAMES - 1], &format!("a flip at bit {offset} of the last"));
        }
    }
}

#[test]
fn a_worse_marker_just_before_each_frame_is_passed_over() {
    for link in Link::all() {
        for (distance, errors) in [(0, 1), (0, 3), (8, 2), (48, 3), (5, 2)] {
            let mut air = link.transmit(distance as u64);
            let mut decoy = unpack(&MARKER);
            (0..errors).for_each(|error| decoy[3 + 5 * error] ^= 1);
            decoy.extend(&randomiser(100)[20..20 + distance]);
            (0..FRAMES).rev().for_each(|frame| air.insert(air.starts[frame], &decoy));
            air.assert_intact(&format!("{errors} errors, {distance} bits before"));
        }
    }
}

#[test]
fn a_doubled_marker_gives_no_shifted_frame() {
    for link in Link::all() {
        let mut air = link.transmit(4);
        (0..FRAMES).rev().for_each(|frame| air.insert(air.starts[frame], &unpack(&MARKER)));
        air.assert_survives(&[], "doubled");
    }
}
