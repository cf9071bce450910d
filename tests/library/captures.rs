//! Real received words and published vectors give their known answers.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::channel::Channel;
use crate::common::captures;
use crate::paths::{assert_decodes, assert_decodes_in_lanes, assert_encodes, parse, widen};
use crate::reference::{Decoded, Received, Reference, Spec};
use crate::tables::{from_hex, number, read_json_lines, read_table, symbols};

fn read_symbols(path: &Path) -> Vec<u32> {
    widen(&fs::read(path).unwrap())
}

/// Words and their known answers, grouped by code.
#[derive(Default)]
struct Answers(BTreeMap<String, (Vec<Received>, Vec<Decoded>)>);

impl Answers {
    /// `hard` is the number of symbols that a decoder changes, or -1 if it must fail.
    fn add(&mut self, code: String, word: &[u32], hard: &str, truth: &[u32]) {
        let changed = hard.parse::<i32>().unwrap().try_into().ok();
        let (received, expected) = self.0.entry(code).or_default();
        received.push(Received::without_erasures(word.to_vec()));
        expected.push(Decoded { word: changed.map_or(word, |_| truth).to_vec(), changed });
    }

    /// Checks every word, and the totals of clean, corrected and failed ones.
    fn assert_hold(&self, totals: [usize; 3]) {
        let mut counts = [0; 3];
        for (code, (received, expected)) in &self.0 {
            assert_decodes_in_lanes(&parse(code), received, expected);
            expected.iter().for_each(|word| counts[word.changed.map_or(2, |c| c.min(1))] += 1);
        }
        assert_eq!(counts, totals);
    }
}

/// `code` lacks only the length, which each row gives.
fn check_indexed_set(set: &str, code: &str, totals: [usize; 3]) {
    let Some(folder) = captures().map(|folder| folder.join(set)) else { return };
    let words = read_symbols(&folder.join("cw_rx.bin"));
    let truths = read_symbols(&folder.join("cw_true.bin"));
    let mut answers = Answers::default();
    for row in read_table(&folder.join("index.tsv")) {
        let [offset, n] = ["offset", "n"].map(|column| row[column].parse::<usize>().unwrap());
        let (word, truth) = (&words[offset..offset + n], &truths[offset..offset + n]);
        answers.add(format!("{code}n={n}"), word, &row["hard"], truth);
    }
    answers.assert_hold(totals);
}

#[test]
fn snpp() {
    check_indexed_set("snpp_cadu", "ccsds:", [260, 0, 0]);
}

#[test]
fn astrocast() {
    check_indexed_set("astrocast_ccsds_i5", "ccsds:", [15, 0, 0]);
}

#[test]
fn meteor() {
    check_indexed_set("meteor_m2_2_lrpt", "ccsds:basis=conventional,", [156, 198, 54]);
}

#[test]
fn ax100() {
    check_indexed_set("ax100_cubesats", "ccsds:basis=conventional,", [76, 6, 0]);
}

#[test]
fn cz02() {
    check_indexed_set("cz02_u482c", "ccsds:basis=conventional,", [0, 12, 3]);
}

#[test]
fn rs41() {
    check_indexed_set("rs41_radiosonde", "rs41:", [120, 0, 0]);
}

#[test]
fn queqiao() {
    check_indexed_set("queqiao", "ccsds:", [0, 3032, 250]);
}

/// The spacecraft encodes three marker bytes too, so the nearest codeword is not zero in the padding.
#[test]
fn queqiao_read_as_a_shortened_code_always_fails() {
    let Some(folder) = captures() else { return };
    let mut answers = Answers::default();
    for word in read_symbols(&folder.join("queqiao/frames_252.bin")).chunks(252) {
        answers.add("ccsds:n=252".into(), word, "-1", word);
    }
    answers.assert_hold([0, 0, 3282]);
}

#[test]
fn qr_photos() {
    let Some(folder) = captures() else { return };
    let mut answers = Answers::default();
    for row in read_table(&folder.join("qr_photos/blocks.tsv")) {
        let code = format!("qr:n={},k={}", row["n"], row["k"]);
        answers.add(code, &from_hex(&row["rx_hex"]), &row["hard"], &from_hex(&row["true_hex"]));
    }
    answers.assert_hold([479, 245, 114]);
}

#[test]
fn the_jt65_word_is_past_the_radius_until_ten_errors_are_erased() {
    let Some(folder) = captures() else { return };
    let file = fs::read(folder.join("jt65_eme/words.json")).unwrap();
    let entry = &serde_json::from_slice::<Value>(&file).unwrap()["words"][0];
    let (word, truth) = (symbols(&entry["rx"]), symbols(&entry["true"]));
    let erasures = (0..63).filter(|&at| word[at] != truth[at]).take(10).collect();
    let helped = Received { word: word.clone(), erasures };
    let plain = Received::without_erasures(word);
    let expected = [plain.failed(), helped.corrected_to(truth)];
    assert_decodes_in_lanes(&parse("jt65"), &[plain, helped], &expected);
}

/// Each byte column is a word. The first k pages to arrive must give the message and all the others.
#[test]
fn galileo_pages_are_recovered_from_erasures() {
    const PAGE_BYTES: usize = 53;
    let Some(folder) = captures() else { return };
    let reference = Reference::new(Spec::new(255, 32, 0x11d, 1));
    let messages = read_json_lines(&folder.join("galileo_has/messages.jsonl"));
    assert_eq!(messages.len(), 9);
    let (mut received, mut expected) = (Vec::new(), Vec::new());
    for message in messages {
        let (k, truth) =
            (number(&message["k"]), from_hex(message["message_hex"].as_str().unwrap()));
        let page = |page: &Value| (number(&page[0]) - 1, from_hex(page[1].as_str().unwrap()));
        let pages: Vec<_> = message["pages"].as_array().unwrap().iter().map(page).collect();
        for column in 0..PAGE_BYTES {
            let mut data: Vec<_> = truth.chunks(PAGE_BYTES).map(|row| row[column]).collect();
            data.resize(32, 0);
            let codeword = reference.encode(&data);
            assert!(pages.iter().all(|(position, bytes)| codeword[*position] == bytes[column]));

            let mut partial =
                Received { word: vec![0; 255], erasures: (0..k).chain(32..255).collect() };
            for (position, bytes) in &pages[..k] {
                partial.word[*position] = bytes[column];
                partial.erasures.retain(|erased| erased != position);
            }
            expected.push(partial.corrected_to(codeword));
            received.push(partial);
        }
    }
    assert_decodes(&parse(reference.spec), &received, &expected);
}

#[test]
fn published_codewords() {
    let Some(folder) = captures() else { return };
    let vectors = read_json_lines(&folder.join("kat/codewords.jsonl"));
    assert_eq!(vectors.len(), 15);
    for vector in vectors {
        let data = symbols(&vector["data"]);
        let codeword = [data.clone(), symbols(&vector["parity"])].concat();
        let (n, k) = (codeword.len(), data.len());
        let [first, step] = ["first_root", "root_step"].map(|key| number(&vector[key]) as u32);
        let spec = if let Some(prime) = vector["prime"].as_u64() {
            assert_encodes(&parse(format!("pdf417:n={n},k={k}")), std::slice::from_ref(&codeword));
            Spec { first, step, ..Spec::over_prime(n, k, prime, number(&vector["alpha"]) as u32) }
        } else {
            let modulus = u64::from_str_radix(&vector["poly"].as_str().unwrap()[2..], 16).unwrap();
            Spec { step, ..Spec::new(n, k, modulus, first) }
        };
        let reference = Reference::new(spec);
        assert_eq!(reference.encode(&data), codeword, "{}", vector["name"]);

        let mut channel = Channel::new(&reference, 1);
        let received = [0, spec.redundancy() / 2].map(|count| channel.damage(&codeword, count, 0));
        let expected = received.each_ref().map(|word| word.corrected_to(codeword.clone()));
        assert_decodes(&parse(spec), &received, &expected);
        assert_encodes(&parse(spec), &[codeword]);
    }
}

/// A receiver tries the long code and then the short one, and keeps a frame whose type field fits.
#[test]
fn uat_vectors() {
    let Some(folder) = captures() else { return };
    let rows = read_table(&folder.join("kat/uat_do282b.tsv"));
    assert_eq!(rows.len(), 98);
    for (name, n, k, frame_type, totals) in
        [("uat-long", 48, 34, "2", [2, 46, 50]), ("uat-short", 30, 18, "1", [3, 26, 69])]
    {
        let reference = Reference::new(Spec::new(n, k, 0x187, 120));
        let mut answers = Answers::default();
        for row in &rows {
            let word = &from_hex(&row["rx_hex"])[..n];
            // The table gives the data only for the code that the receiver settles on.
            let truth = if row["type"] == frame_type {
                reference.encode(&from_hex(&row["expected_hex"]))
            } else {
                reference.decode(&Received::without_erasures(word.to_vec())).word
            };
            answers.add(name.into(), word, &row[&format!("hard_{n}_{k}")], &truth);
        }
        answers.assert_hold(totals);
    }
}
