//! Arrays, KISS, layouts and several inputs, through the command.

use std::fs;

use crate::command::{run, run_in};
use crate::common::captures;
use crate::tables::{read_json_lines, read_table};

fn crc(bytes: &[u8]) -> u16 {
    let shift = |sum: u16, _| sum << 1 ^ if sum >> 15 == 1 { 0x1021 } else { 0 };
    bytes.iter().fold(0xFFFF, |sum, &byte| (0..8).fold(sum ^ u16::from(byte) << 8, shift))
}

#[test]
fn every_block_of_the_radiosonde_passes_its_crc() {
    let Some(folder) = captures().map(|folder| folder.join("rs41_radiosonde")) else { return };
    let ended = run_in(folder, "decode -c rs41 --layout rs41 --format f32 air_soft.f32");
    let mut passed = 0;
    for frame in ended.expect(0, "60 frames, 120 codewords: 120 clean").output.chunks(264) {
        let mut blocks = &frame[1..];
        while let [_, length, rest @ ..] = blocks {
            let (data, rest) = rest.split_at((*length).into());
            passed += usize::from(rest[..2] == crc(data).to_le_bytes());
            blocks = &rest[2..];
        }
    }
    assert_eq!(passed, 360);
}

#[test]
fn cubesat_frames_of_mixed_lengths_decode_from_one_kiss_file() {
    let Some(folder) = captures().map(|folder| folder.join("ax100_cubesats")) else { return };
    let [received, truth] =
        ["cw_rx.bin", "cw_true.bin"].map(|name| fs::read(folder.join(name)).unwrap());
    let (mut file, mut messages) = (Vec::new(), Vec::<u8>::new());
    for row in read_table(&folder.join("index.tsv")) {
        let [offset, n] = ["offset", "n"].map(|key| row[key].parse::<usize>().unwrap());
        file.extend(b"\xC0\x09\0\0\x01\x70\0\0\0\0\xC0\xC0\0");
        file.extend(received[offset..][..n].iter().flat_map(|&byte| match byte {
            0xC0 | 0xDB => vec![0xDB, 0xDC + u8::from(byte == 0xDB)],
            _ => vec![byte],
        }));
        file.push(0xC0);
        messages.extend(&truth[offset..][..n - 32]);
    }
    let ended = run("decode -c ccsds:basis=conventional --format kiss --shorten", file);
    assert!(ended.expect(0, "82 codewords: 76 clean, 6 corrected, 0 failed").output == messages);
}

#[test]
fn arrays_are_written_to_files_and_pipes_and_their_type_picks_the_decoder() {
    let (folder, message) = (tempfile::tempdir().unwrap(), [7, 1].repeat(2 * 514));
    let array = run("encode -c kp4 --output-format npy", &message).expect(0, "2 frames").output;
    let header = "{'descr': '<u2', 'fortran_order': False, 'shape': (2, 544)}";
    assert!(array[10..].starts_with(header.as_bytes()) && array.len() == 128 + 4 * 544);
    fs::write(folder.path().join("hard"), &array).unwrap();

    let mut values = run("encode -c kp4 --output-format f32", &message).output;
    // Twenty weak bits are wrong, which only a soft decoder mends.
    values.chunks_mut(400).take(20).for_each(|values| values[3] ^= 0x88);
    let header =
        format!("{:117}\n", "{'descr': '<f4', 'fortran_order': False, 'shape': (2, 5440)}");
    fs::write(folder.path().join("soft"), [&array[..10], header.as_bytes(), &values].concat())
        .unwrap();
    run_in(&folder, "decode -c kp4 --format npy hard soft --output-format npy -o out")
        .expect(0, "4 frames");
    let output = fs::read(folder.path().join("out")).unwrap();
    assert!(String::from_utf8_lossy(&output[..128]).contains("(4, 514)"));
    assert_eq!(output[128..], message.repeat(2));
    run("decode -c kp4 --format npy -d soft", &array).expect(2, "needs soft input");
}

#[cfg(unix)]
#[test]
fn several_inputs_are_read_in_turn_and_a_fault_in_one_loses_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["a", "b\"\\é", "c"];
    for (name, text) in
        names.iter().zip(["Title\n1 2 3 0 0 1 3", "0 0 0 0 0 0 0\n1", "Other\n1 2 3 0 0 1 7"])
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let arguments = format!("decode -c rs:n=7,k=3 --format text --report rows {}", names.join(" "));
    let ended = run_in(&folder, &arguments).expect(2, "b\"\\é: line 2").expect(2, "3 frames");
    assert_eq!(ended.text(), "1 2 3\n0 0 0\n1 2 3\n");
    for (index, row) in read_json_lines(&folder.path().join("rows")).iter().enumerate() {
        assert!(row["frame"] == index && row["file"] == names[index], "{row}");
    }
    assert!(
        run_in(&folder, &format!("{arguments} absent"))
            .expect(2, "cannot open absent")
            .output
            .is_empty()
    );
}

#[test]
fn completions_know_the_options_and_every_help_has_examples() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            run(&format!("completions {shell}"), "").expect(0, "").text().contains("interleave")
        );
    }
    for command in ["", "decode", "encode", "simulate", "merge", "info", "bench", "completions"] {
        let help = run(&format!("{command} --help"), "").expect(0, "");
        assert!(help.text().contains(&format!("Examples:\n  fecund {command}")), "{command}");
    }
}
