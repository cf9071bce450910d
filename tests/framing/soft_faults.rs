//! Slips, dropouts and flips give no wrong frame as good, however far soft decoding reaches.

use fecund::{Code, Format, FrameEncoder, Framing, Status};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::{
    link::{FRAMES, Gaps, Link, noise},
    soft_link::{SoftAir, levels, receive_soft},
};

#[test]
fn frames_beyond_the_hard_radius_pass_in_either_polarity_and_at_any_offset() {
    for (seed, link) in (0..).zip(Link::all()) {
        let mut soft = SoftAir::new(link, seed);
        (0..FRAMES).for_each(|frame| soft.add_weak_errors(frame, 13 + 2 * frame));
        soft.values[soft.air.starts[3]..soft.air.starts[6]].iter_mut().for_each(|at| *at = -*at);
        soft.slip(0, seed as isize);
        assert_eq!(soft.assert_survives(&[], "no fault").frames.len(), FRAMES);
    }
}

#[test]
fn a_faded_edge_is_corrected_if_the_next_marker_is_on_time() {
    for link in Link::all().filter(|link| link.gaps != Gaps::Varying) {
        for at_head in [false, true] {
            let mut soft = SoftAir::new(link, 1);
            let (body, length) = (soft.air.body(3), 8 * 24 * link.depth);
            let start = if at_head { body.start } else { body.end - length };
            soft.slip(start, -(length as isize));
            soft.slip(start, length as isize);
            soft.assert_survives(&[], "a fade");
        }
    }
}

/// The symbols that the slip displaces are weak, so the rotated codeword is by far the likeliest.
#[test]
fn slips_that_only_soft_decoding_would_mend() {
    let mut seed = 0;
    for link in Link::all() {
        for (rows, errors) in [(1, 22), (2, 20), (5, 18), (20, 0), (26, 2)] {
            for (offset, sign, victim) in [(0, 1, 3), (0, -1, 3), (2, 1, 0), (2, -1, 0), (1, 1, 7)]
            {
                seed += 1;
                let mut soft = SoftAir::new(link, seed);
                soft.add_weak_errors(victim, errors);
                let (body, bits) = (soft.air.body(victim), 8 * rows * link.depth);
                soft.fade(body.start..body.start + 8 * offset);
                if sign < 0 {
                    soft.fade(body.end..body.end + bits);
                }
                soft.slip(body.start + 8 * offset, sign * bits as isize);
                // One symbol can look like an error, if no marker is due to show the slip.
                let has_rhythm = link.gaps == Gaps::None || link.gaps == Gaps::Steady && victim > 0;
                if has_rhythm || rows * link.depth + offset > 2 {
                    let case = format!("{sign} x {rows} rows at {offset} of frame {victim}");
                    soft.assert_survives(&[victim, victim + 1], &case);
                }
            }
        }
    }
}

/// With 24 errors in 63 symbols, a run of ten more at an edge is nothing unusual.
#[test]
fn slips_among_dense_errors() {
    let (code, framing): (Code, _) =
        ("jt65".parse().unwrap(), Framing::new().with_marker("1ACFFC1D".parse().unwrap()));
    let mut random = StdRng::seed_from_u64(1);
    for (case, slip) in (0..).zip([0, -10, -6, 0, 6, 10_isize].repeat(10)) {
        let message: Vec<u8> = noise(case, 12).iter().map(|byte| byte % 64).collect();
        let mut bits = Vec::new();
        let mut encoder = FrameEncoder::new(&code, &framing, Format::Bytes, Format::Bits).unwrap();
        encoder.push(&message, &mut bits).unwrap();
        let mut values = levels(&bits, &mut random);
        for row in rand::seq::index::sample(&mut random, 41, 26) {
            values[32 + 6 * (row + 11) + random.random_range(0..6)] *= -0.05;
        }
        let mut hiss =
            |count| (0..count).map(|_| random.random_range(-0.02..0.02)).collect::<Vec<f32>>();
        values.splice(32..32 + 6 * slip.min(0).unsigned_abs(), hiss(6 * slip));
        values.extend(hiss(500));
        let frames = receive_soft(&code, &framing, &values).frames;
        assert_eq!(frames.len(), 1);
        assert_eq!(
            [frames[0].is_good(), frames[0].message == message],
            [slip == 0; 2],
            "case {case}"
        );
    }
}

#[test]
fn a_flip_of_polarity_in_a_fade() {
    for link in Link::all() {
        for (rows, errors) in [(1, 22), (3, 20), (20, 0), (24, 3)] {
            for victim in [3, FRAMES - 1] {
                let mut soft = SoftAir::new(link, rows as u64);
                soft.add_weak_errors(victim, errors);
                let start = soft.air.body(victim).start;
                let flip = start + 8 * rows * link.depth;
                soft.fade(start..flip);
                soft.values[flip..].iter_mut().for_each(|value| *value = -*value);
                // At the end of the stream no marker shows the polarity, and one symbol is an error.
                if victim == 3 || rows * link.depth > 1 {
                    soft.assert_survives(&[victim], &format!("{rows} rows into frame {victim}"));
                }
            }
        }
    }
}

#[test]
fn dropouts_of_zeros_or_nan_or_one_value() {
    for link in Link::all().filter(|link| link.gaps != Gaps::Steady) {
        for fill in [0.0, f32::NAN, 30.0, -30.0, f32::NEG_INFINITY] {
            for rows in [0..128, 100..255, 0..230, 12..243, 25..255, 0..255] {
                // Without a scrambler, a whole frame of one value is ordinary data.
                if rows.len() == 255 && !link.is_scrambled && fill.abs() > 0.0 {
                    continue;
                }
                let mut soft = SoftAir::new(link, 2);
                let [start, end] =
                    [rows.start, rows.end].map(|row| soft.air.body(3).start + 8 * row * link.depth);
                soft.values[start..end].fill(fill);
                let reception = soft.assert_survives(&[3], &format!("{fill} in {rows:?}"));
                assert_eq!(reception.frames[3].statuses, vec![Status::Failed; link.depth]);

                let bare = Framing::new().with_interleave(link.depth);
                let scrambler = if link.is_scrambled { "ccsds" } else { "none" };
                let bare = bare.with_scrambler(scrambler.parse().unwrap());
                let alone = receive_soft(&soft.air.code, &bare, &soft.values[soft.air.body(3)]);
                assert_eq!(alone.totals(), [0, 0, link.depth], "{link:?}, {fill} in {rows:?}");
            }
        }
    }
}

#[test]
fn a_short_dropout_of_zeros_or_nan_is_filled_in() {
    for link in Link::all() {
        for fill in [0.0, f32::NAN] {
            let mut soft = SoftAir::new(link, 3);
            let start = soft.air.body(3).start + 400;
            soft.values[start..][..8 * 28 * link.depth].fill(fill);
            soft.assert_survives(&[], "28 symbols");
        }
    }
}

#[test]
fn constant_messages_with_scattered_errors_are_ordinary_data() {
    for link in Link::all().filter(|link| !link.is_scrambled) {
        let mut soft = SoftAir::of(link.transmit_edited(4, |message| message.fill(0)), 4);
        (0..FRAMES).for_each(|frame| soft.add_weak_errors(frame, 22));
        assert_eq!(soft.assert_survives(&[], "zeros").totals(), [0, FRAMES * link.depth, 0]);
    }
}
