//! Whatever the code and the framing, the answer decodes to what was sent.

use std::env;

use fecund::Code;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use crate::link::{Link, assert_recovers, bits_of, pack};

/// A few seeds, or as many as `FECUND_SEEDS` asks for.
fn seeds() -> impl Iterator<Item = (u64, StdRng)> {
    let count = env::var("FECUND_SEEDS").map_or(2, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, StdRng::seed_from_u64(seed)))
}

fn random_link(random: &mut StdRng) -> Link {
    loop {
        let n = if random.random_bool(0.3) { 255 } else { random.random_range(24..255) };
        let k = n - random.random_range(4..=(n / 2).min(48));
        let (poly, alpha) = (random.random_range(256..512), random.random_range(2..8));
        let (first, step) = (random.random_range(0..255), random.random_range(1..255));
        let code = format!("rs:n={n},k={k},poly={poly},first={first},step={step},alpha={alpha}");
        if code.parse::<Code>().is_ok() {
            let depth = *[1, 1, 1, 2, 3, 4, 5, 8].choose(random).unwrap();
            let scrambler = ["none", "none", "ccsds", "ccsds-long"].choose(random).unwrap();
            return Link::new(&code, depth, scrambler);
        }
    }
}

/// Messages, and frames of which one in twelve is clean.
fn traffic(link: &Link, random: &mut StdRng) -> (Vec<u8>, Vec<Vec<u8>>) {
    let count = if link.code.distance() > 6 { 60 } else { 240 };
    let (messages, mut frames) = link.send(count + random.random_range(0..12), random);
    let damaged = frames.iter_mut().enumerate().filter(|(index, _)| index % 12 != 7);
    damaged.for_each(|(_, frame)| link.damage(frame, random));
    (messages, frames)
}

#[test]
fn frames_without_markers() {
    for (seed, mut random) in seeds() {
        let link = random_link(&mut random);
        let (messages, frames) = traffic(&link, &mut random);
        let case = format!("seed {seed}: {} x{} {}", link.code, link.depth, link.scrambler);
        assert_recovers(&frames.concat(), &messages, &case);
    }
}

#[test]
fn frames_after_unknown_markers() {
    for (seed, mut random) in seeds() {
        let link = random_link(&mut random);
        let (messages, frames) = traffic(&link, &mut random);
        let width = *[16, 24, 32, 32, 48, 64].choose(&mut random).unwrap();
        let marker: Vec<bool> = (0..width).map(|_| random.random()).collect();
        let (gaps, is_inverted) = ((3 * seed) % 4, random.random_bool(0.5));
        let mut bits: Vec<bool> =
            (0..random.random_range(0..99)).map(|_| random.random()).collect();
        for frame in &frames {
            bits.extend(marker.iter().copied().chain(bits_of(frame)));
            match gaps {
                0 => {}
                1 => bits.extend([false; 88]),
                2 => bits.extend((0..45).map(|_| random.random::<bool>())),
                _ => bits.extend((0..random.random_range(0..200)).map(|_| random.random::<bool>())),
            }
        }
        bits.iter_mut().for_each(|bit| *bit ^= is_inverted);
        let (code, depth, scrambler) = (&link.code, link.depth, link.scrambler);
        let case =
            format!("seed {seed}: {code} x{depth} {scrambler}, marker of {width}, gaps {gaps}");
        assert_recovers(&pack(&bits), &messages, &case);
    }
}
