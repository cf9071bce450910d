//! Real soft captures give their known answers through the command.

use std::{fs, path::Path};

use fecund::{Decoder, Outcome, Positive, Soft};
use serde_json::Value;

use crate::{
    command::{run, run_in},
    common::captures,
    soft::decode_with_report,
    tables::{read_table, symbols},
};

const METEOR: &str = "ccsds:basis=conventional";

/// Checks the words of a set against its index, and counts those that hard decoding loses.
fn count_recovered(folder: &Path, words: &[Vec<u8>], report: &[Value]) -> usize {
    let read = |name| fs::read(folder.join(name)).unwrap();
    let (received, truth) = (read("cw_rx.bin"), read("cw_true.bin"));
    let index = read_table(&folder.join("index.tsv"));
    assert_eq!([words.len(), report.len()], [index.len(); 2]);
    let mut recovered = 0;
    for (at, ((word, row), known)) in words.iter().zip(report).zip(index).enumerate() {
        let place = at * word.len()..(at + 1) * word.len();
        if row["status"] == "failed" {
            assert_eq!(known["hard"], "-1", "word {at} is lost");
            assert!(word[..] == received[place], "word {at} is not its hard decisions");
        } else if known["truth"] != "unknown" {
            assert!(word[..] == truth[place], "word {at} is wrong");
            recovered += usize::from(known["hard"] == "-1");
        }
    }
    recovered
}

/// The library's outcomes for words that are already cut out and descrambled.
fn library_outcomes(code: &str, soft: Soft<'_>, count: usize) -> Vec<Outcome> {
    let mut decoder = Decoder::new(&code.parse().unwrap(), "soft").unwrap();
    let mut words = vec![0_u8; count * decoder.code().length()];
    let mut outcomes = vec![Outcome::default(); count];
    decoder.decode_soft_parallel(soft, &mut words, &mut outcomes).unwrap();
    outcomes
}

#[test]
fn meteor_loses_nothing_to_the_framing() {
    let Some(folder) = captures().map(|folder| folder.join("meteor_m2_2_lrpt")) else { return };
    let arguments = format!("-c {METEOR} --cadu --interleave 4 --format i8 --emit codeword");
    let (ended, report) =
        decode_with_report(&arguments, &fs::read(folder.join("cadu_soft.i8")).unwrap());
    let output = ended.expect(1, "102 frames, 408 codewords: 156 clean").output;
    let lanes = output.chunks(1020).flat_map(|frame| (0..4).map(move |lane| &frame[lane..]));
    let words: Vec<_> = lanes.map(|lane| lane.iter().step_by(4).copied().collect()).collect();
    let recovered = count_recovered(&folder, &words, &report);
    assert!(recovered >= 18, "{recovered} words are recovered");

    let values = fs::read(folder.join("cw_soft.i8")).unwrap();
    let soft = Soft::bits::<i8>(bytemuck::cast_slice(&values), Positive::One);
    for (row, outcome) in report.iter().zip(library_outcomes(METEOR, soft, 408)) {
        assert_eq!(row["status"], outcome.status().to_string(), "{row}");
        assert_eq!(row["margin"].as_f64(), outcome.margin().map(f64::from), "{row}");
    }
}

/// Its values fill the whole range of a byte, so only the errors show where the centre is.
#[test]
fn meteor_is_known_for_signed_bytes() {
    let Some(folder) = captures().map(|folder| folder.join("meteor_m2_2_lrpt")) else { return };
    let decode = |format| {
        run_in(&folder, &format!("decode -c {METEOR} -d hard --format {format} cw_soft.i8"))
    };
    assert!(!decode("i8").said.contains("hint"));
    decode("u8").expect(1, "hint: the input looks like i8");
    decode("bytes").expect(1, "it decodes with --format i8");
}

#[test]
fn astrocast_gives_the_true_frames() {
    let Some(folder) = captures().map(|folder| folder.join("astrocast_ccsds_i5")) else { return };
    let ended = run_in(&folder, "decode -c ccsds --cadu --interleave 5 --format f32 cadu_soft.f32");
    assert_eq!(
        ended.said,
        "3 frames, 15 codewords: 15 clean, 0 corrected, 0 failed; 0 symbols changed\n"
    );
    assert!(ended.expect(0, "").output == fs::read(folder.join("frames_true.bin")).unwrap());
}

#[test]
fn cz02_is_descrambled_and_recovered() {
    let Some(folder) = captures().map(|folder| folder.join("cz02_u482c")) else { return };
    let arguments = format!("-c {METEOR},n=121 --scramble ccsds --format f32 --emit codeword");
    let (ended, report) =
        decode_with_report(&arguments, &fs::read(folder.join("air_soft.f32")).unwrap());
    let words: Vec<_> = ended.output.chunks(121).map(Vec::from).collect();
    assert_eq!(count_recovered(&folder, &words, &report), 3);
}

#[test]
fn jt65_decodes_from_its_tone_powers() {
    let Some(folder) = captures().map(|folder| folder.join("jt65_eme")) else { return };
    let read = |name| fs::read(folder.join(name)).unwrap();
    let known: Value = serde_json::from_slice(&read("words.json")).unwrap();
    for (decoder, status, answer) in [("soft", 0, "true"), ("hard", 1, "rx")] {
        let arguments = format!("decode -c jt65 --soft symbols --emit codeword -d {decoder}");
        let output = run(&arguments, read("dl7uae_power.f32")).expect(status, "1 frame").output;
        assert!(output.into_iter().map(u32::from).eq(symbols(&known["words"][0][answer])));
    }
}
