//! Real captures and published vectors give their known answers through the command.

use std::{collections::BTreeMap, fs};

use serde_json::Value;

use crate::{
    command::{run, run_in},
    common::captures,
    tables::{from_hex, number, read_json_lines, read_table, symbols},
};

fn line(symbols: &[u32]) -> String {
    symbols.iter().map(u32::to_string).collect::<Vec<_>>().join(" ") + "\n"
}

#[test]
fn snpp_and_astrocast_give_the_true_frames() {
    let Some(folder) = captures() else { return };
    for (set, depth, summary) in [
        ("snpp_cadu", 4, "65 frames, 260 codewords: 260 clean"),
        ("astrocast_ccsds_i5", 5, "3 frames, 15 codewords: 15 clean"),
    ] {
        let arguments = format!("decode -c ccsds --cadu --interleave {depth} cadu_hard.bin");
        let ended = run_in(folder.join(set), &arguments).expect(0, summary);
        assert!(ended.output == fs::read(folder.join(set).join("frames_true.bin")).unwrap());
    }
}

#[test]
fn meteor_gives_each_known_word_and_reports_it() {
    let Some(folder) = captures().map(|folder| folder.join("meteor_m2_2_lrpt")) else { return };
    let read = |name| fs::read(folder.join(name)).unwrap();
    let (received, truth) = (read("cw_rx.bin"), read("cw_true.bin"));
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("in"), read("cadu_hard.bin")).unwrap();
    let arguments = "decode -c ccsds:basis=conventional --cadu --interleave 4 in \
                     --emit codeword --report report";
    let summary = "102 frames, 408 codewords: 156 clean, 198 corrected, 54 failed";
    let output = run_in(&scratch, arguments).expect(1, summary).output;

    let report = read_json_lines(&scratch.path().join("report"));
    assert_eq!((report.len(), output.len()), (408, 408 * 255));
    for (index, (row, known)) in
        report.iter().zip(read_table(&folder.join("index.tsv"))).enumerate()
    {
        let has_failed = known["hard"] == "-1";
        let expected = &(if has_failed { &received } else { &truth })[index * 255..][..255];
        let word = output[index / 4 * 1020 + index % 4..].iter().step_by(4).take(255);
        assert!(word.eq(expected), "word {index}");
        let changed = (0..255).filter(|&at| expected[at] != received[index * 255 + at]);
        assert_eq!(row["positions"], changed.collect::<Value>());
        assert_eq!([&row["frame"], &row["lane"]], [index / 4, index % 4]);
        assert_eq!(row["status"] == "failed", has_failed);
    }
}

#[test]
fn queqiao_decodes_only_with_the_marker_bytes_that_it_encodes() {
    let Some(folder) = captures().map(|folder| folder.join("queqiao")) else { return };
    for (arguments, summary, answer) in [
        ("ccsds cw_rx.bin", "0 clean, 3032 corrected, 250 failed", "cw_true.bin"),
        ("ccsds:n=252 frames_252.bin", "0 clean, 0 corrected, 3282 failed", "frames_252.bin"),
    ] {
        let ended = run_in(&folder, &format!("decode --emit codeword -c {arguments}"));
        assert!(ended.expect(1, summary).output == fs::read(folder.join(answer)).unwrap());
    }
}

#[test]
fn rs41() {
    let Some(folder) = captures().map(|folder| folder.join("rs41_radiosonde")) else { return };
    let ended = run_in(&folder, "decode -c rs41 --emit codeword cw_rx.bin").expect(0, "120 clean");
    assert!(ended.output == fs::read(folder.join("cw_true.bin")).unwrap());
}

#[test]
fn ax100() {
    let Some(folder) = captures().map(|folder| folder.join("ax100_cubesats")) else { return };
    let [words, truths] = ["cw_rx.bin", "cw_true.bin"].map(|name| fs::read(folder.join(name)));
    let (words, truths) = (words.unwrap(), truths.unwrap());
    let rows = read_table(&folder.join("index.tsv"));
    assert_eq!(rows.len(), 82);
    for row in rows {
        let [offset, n] = ["offset", "n"].map(|column| row[column].parse::<usize>().unwrap());
        let ended =
            run(&format!("decode -c ccsds:basis=conventional,n={n}"), &words[offset..][..n]);
        let changed = format!("0 failed; {} symbol", row["hard"]);
        assert_eq!(ended.expect(0, &changed).output, truths[offset..][..n - 32]);
    }
}

#[test]
fn qr_blocks() {
    let Some(folder) = captures() else { return };
    let rows = read_table(&folder.join("qr_photos/blocks.tsv"));
    assert_eq!(rows.len(), 838);
    let mut by_code = BTreeMap::<_, (String, String, usize)>::new();
    for row in rows {
        let (input, expected, failed) =
            by_code.entry(format!("qr:n={},k={}", row["n"], row["k"])).or_default();
        let has_failed = row["hard"] == "-1";
        *input += &format!("{}\n", row["rx_hex"]);
        *expected += &format!("{}\n", row[if has_failed { "rx_hex" } else { "true_hex" }]);
        *failed += usize::from(has_failed);
    }
    for (code, (input, expected, failed)) in by_code {
        let ended = run(&format!("decode -c {code} --format hex --emit codeword"), input);
        assert_eq!(
            ended.expect((failed > 0).into(), &format!(" {failed} failed")).text(),
            expected
        );
    }
}

/// A page is a row of 53 interleaved words. The first k to arrive must give the message.
#[test]
fn galileo_pages_are_recovered_from_erasures() {
    let Some(folder) = captures() else { return };
    let (mut input, mut expected) = (String::new(), String::new());
    for message in read_json_lines(&folder.join("galileo_has/messages.jsonl")) {
        let k = number(&message["k"]);
        let mut pages = vec!["??".repeat(53); 255];
        pages[k..32].fill("00".repeat(53));
        for page in &message["pages"].as_array().unwrap()[..k] {
            pages[number(&page[0]) - 1] = page[1].as_str().unwrap().into();
        }
        input += &(pages.concat() + "\n");
        expected += &format!("{:0<1$}\n", message["message_hex"].as_str().unwrap(), 2 * 32 * 53);
    }
    let ended = run("decode -c rs:n=255,k=32,poly=0x11d --interleave 53 --format hex", input);
    assert_eq!(ended.expect(0, "9 frames, 477 codewords").text(), expected);
}

#[test]
fn published_codewords_encode_and_decode() {
    let Some(folder) = captures() else { return };
    let vectors = read_json_lines(&folder.join("kat/codewords.jsonl"));
    let binary: Vec<_> =
        vectors.iter().filter_map(|vector| Some((vector, vector["poly"].as_str()?))).collect();
    assert_eq!(binary.len(), 14);
    for (vector, poly) in binary {
        let (data, parity) = (symbols(&vector["data"]), symbols(&vector["parity"]));
        let mut word = [&data[..], &parity].concat();
        let (n, k, first) = (word.len(), data.len(), &vector["first_root"]);
        let options = format!("-c rs:n={n},k={k},poly={poly},first={first} --format text");
        assert_eq!(
            run(&format!("encode {options}"), line(&data)).expect(0, "").text(),
            line(&word)
        );
        word.iter_mut().take(parity.len() / 2).for_each(|symbol| *symbol ^= 1);
        let ended = run(&format!("decode {options}"), line(&word));
        assert_eq!(ended.expect(0, "1 corrected").text(), line(&data));
    }
}

#[test]
fn uat_vectors() {
    let Some(folder) = captures() else { return };
    let rows = read_table(&folder.join("kat/uat_do282b.tsv"));
    for (name, n, frame_type, summary) in [
        ("uat-long", 48, "2", "2 clean, 46 corrected, 50 failed"),
        ("uat-short", 30, "1", "3 clean, 26 corrected, 69 failed"),
    ] {
        let input: String =
            rows.iter().map(|row| format!("{}\n", &row["rx_hex"][..2 * n])).collect();
        let ended = run(&format!("decode -c {name} --format hex"), input).expect(1, summary);
        let lines = ended.text().lines().zip(&rows);
        for (line, row) in lines.filter(|(_, row)| row["type"] == frame_type) {
            assert_eq!(from_hex(line), from_hex(&row["expected_hex"]), "{}", row["name"]);
        }
    }
}
