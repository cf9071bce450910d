//! `soft` with its defaults, on real captures.

use std::{fs, path::Path};

use fecund::Soft;
use serde_json::Value;

use crate::channel::{decode, decode_bits, decoder, parse};
use crate::common::captures;
use crate::tables::{from_hex, read_table};

fn read_values(path: &Path) -> Vec<f32> {
    let bytes = fs::read(path).unwrap();
    match path.extension().is_some_and(|extension| extension == "i8") {
        true => bytes.into_iter().map(|byte| f32::from(byte as i8)).collect(),
        false => bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect(),
    }
}

/// Decodes a word whose truth is known, and returns whether that was beyond hard decoding.
fn is_recovered(code: &str, values: &[f32], truth: &[u32], is_hard: bool) -> bool {
    let (outcome, word) = decode_bits(&mut decoder(&parse(code), "soft"), values);
    let is_right = word == truth;
    assert_eq!(outcome.is_decoded(), is_right, "a wrong word of {code} was accepted");
    assert!(is_right || !is_hard, "a word of {code} that hard decoding gets was lost");
    is_right && !is_hard
}

fn recovered(folder: &Path, file: &str, code: &str) -> usize {
    let (values, truth) =
        (read_values(&folder.join(file)), fs::read(folder.join("cw_true.bin")).unwrap());
    let truth: Vec<u32> = truth.into_iter().map(u32::from).collect();
    let known =
        read_table(&folder.join("index.tsv")).into_iter().filter(|row| row["truth"] != "unknown");
    known
        .filter(|row| {
            let [start, n] = ["offset", "n"].map(|key| row[key].parse::<usize>().unwrap());
            is_recovered(
                code,
                &values[8 * start..][..8 * n],
                &truth[start..][..n],
                row["hard"] != "-1",
            )
        })
        .count()
}

#[test]
fn most_of_the_lost_meteor_words_are_recovered() {
    let Some(folder) = captures() else { return };
    let count =
        recovered(&folder.join("meteor_m2_2_lrpt"), "cw_soft.i8", "ccsds:basis=conventional");
    println!("{count} of 26");
    assert!(count >= 18);
}

#[test]
fn all_the_lost_cz02_words_are_recovered() {
    let Some(folder) = captures() else { return };
    assert_eq!(
        recovered(&folder.join("cz02_u482c"), "cw_soft.f32", "ccsds:n=121,basis=conventional"),
        3
    );
}

#[test]
fn qr_blocks_gain_more_than_plain_gmd_lists() {
    let Some(folder) = captures() else { return };
    let values = read_values(&folder.join("qr_photos/soft.i8"));
    let known = read_table(&folder.join("qr_photos/blocks.tsv"))
        .into_iter()
        .filter(|row| row["truth"] != "unknown");
    let gained = known.filter(|row| {
        let (truth, start) =
            (from_hex(&row["true_hex"]), row["soft_offset"].parse::<usize>().unwrap());
        let code = format!("qr:n={},k={}", row["n"], row["k"]);
        is_recovered(&code, &values[start..][..8 * truth.len()], &truth, row["hard"] != "-1")
    });
    let count = gained.count();
    println!("{count} of 94");
    assert!(count > 25);
}

#[test]
fn the_jt65_word_decodes_from_its_tone_powers() {
    let Some(folder) = captures() else { return };
    let words: Value =
        serde_json::from_slice(&fs::read(folder.join("jt65_eme/words.json")).unwrap()).unwrap();
    let truth: Vec<u32> = serde_json::from_value(words["words"][0]["true"].clone()).unwrap();
    let powers = read_values(&folder.join("jt65_eme/dl7uae_power.f32"));
    for name in ["soft", "kv", "trials"] {
        let (outcome, word) = decode(&mut decoder(&parse("jt65"), name), Soft::symbols(&powers));
        assert_eq!((outcome.changed(), &word), (30, &truth), "{name}");
    }
}
