//! Finding a code of the catalogue by decoding, which needs no clean word.

use std::{cmp::Reverse, ops::Range};

use rayon::prelude::*;

use super::{
    Scene,
    cut::{Cut, Guess, Places},
    evidence::{is_dull, word_bits},
    mask::Mask,
    padded::Padded,
    roots::{ORDER, Roots},
};

/// The words that a thread takes at a time.
const CHUNK: usize = 256;

/// The evidence of one word that earns a closer look.
const TELLING_BITS: f32 = 20.0;

/// Some words of a cut, by their turns in the order that spreads them.
#[derive(Clone)]
pub(super) struct Picks<'a> {
    pub cut: &'a Cut,
    pub turns: Range<usize>,
    pub has_inverted: bool,
}

/// Decodes the picked words under each mask, in each of the `families` that is long enough.
pub(super) fn search(
    scene: &Scene<'_>,
    picks: &[Picks<'_>],
    families: &[(Roots, usize)],
) -> Vec<Guess> {
    let turns = picks.iter().flat_map(|picks| picks.turns.clone().map(move |turn| (picks, turn)));
    let turns: Vec<_> = turns.collect();
    let decoders = || -> Vec<_> {
        let with_decoder = |&(roots, length)| Some((Padded::new(roots, scene.backend)?, length));
        families.iter().filter_map(with_decoder).collect()
    };
    let chunks = turns.par_chunks(CHUNK).with_min_len(2);
    chunks
        .map_init(decoders, |decoders, turns| probe(scene, decoders, turns))
        .flatten_iter()
        .collect()
}

/// Tries each code of the catalogue at its own length and at every offset, `passes` times.
pub(super) fn search_offsets(scene: &Scene<'_>, passes: usize) -> Vec<Guess> {
    let air = &scene.air;
    let mut found = Vec::new();
    for entry in &scene.catalogue.0 {
        let is_ccsds = entry.roots.spelling.modulus == 0x187 && entry.length == ORDER;
        let depths: &[usize] = if is_ccsds { &[1, 2, 3, 4, 5, 8] } else { &[1] };
        let cut = |&depth| Cut { places: Places::Drifting, length: entry.length, depth };
        let cuts: Vec<_> = depths.iter().map(cut).collect();
        let picks = cuts.iter().map(|cut| {
            let turns = 0..(passes * cut.frame_bits() / air.unit).min(cut.count(air));
            Picks { cut, turns, has_inverted: false }
        });
        found.extend(search(scene, &picks.collect::<Vec<_>>(), &[(entry.roots, entry.length)]));
    }
    found
}

/// The best guess for each cut among `turns` that has any.
fn probe(
    scene: &Scene<'_>,
    decoders: &mut [(Padded, usize)],
    turns: &[(&Picks<'_>, usize)],
) -> Vec<Guess> {
    let (air, mut buffer) = (&scene.air, [0; ORDER]);
    let mut words = Vec::new();
    for (group, turns) in turns.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).enumerate() {
        let Picks { cut, has_inverted, .. } = *turns[0].0;
        let (frames, spread) = (cut.count(air), cut.spread(air));
        for &(_, turn) in turns {
            let Some(place) = spread(turn % frames) else { continue };
            let lane = (turn / frames + turn % frames) % cut.depth;
            cut.read(air, place, lane, &mut buffer);
            for mask in Mask::all(has_inverted) {
                let mut word = buffer;
                scene.sequences.apply(mask, lane, cut.depth, &mut word[..place.length]);
                words.push((group, cut, place, mask, word));
            }
        }
    }
    let mut found = Vec::new();
    for (decoder, longest) in decoders {
        let roots = decoder.roots;
        let fitting = words
            .iter()
            .filter(|(_, _, place, ..)| place.length <= *longest && roots.suit(place.length));
        fitting.clone().for_each(|(_, _, place, _, word)| decoder.push(&word[..place.length]));
        let mut fitting = fitting;
        decoder.decode(|word, changed| {
            if let (Some(&(group, cut, place, mask, _)), Some(changed)) = (fitting.next(), changed)
            {
                let bits = word_bits(word.len(), roots.parity, 8.0, changed);
                if bits >= TELLING_BITS && !is_dull(word) {
                    found.push((group, bits as u32, cut, roots, mask, place.start));
                }
            }
        });
    }
    found.sort_by_key(|&(group, bits, ..)| (group, Reverse(bits)));
    found.dedup_by_key(|&mut (group, ..)| group);
    let guess = |(_, _, cut, roots, mask, start)| Guess::new(air, cut, roots, mask, start);
    found.into_iter().map(guess).collect()
}
