//! `fecund identify`, and what `decode` says when it needs it.

use std::{fs, process::Command};

use serde_json::{Value, json};

use crate::{
    command::{fecund, finish, run, run_in},
    common::captures,
    soft::{encode, messages},
};

/// Messages whose statistics show the scrambler and the polarity.
fn letters(count: usize) -> Vec<u8> {
    messages(count).iter().map(|byte| b'a' + byte % 26).collect()
}

#[track_caller]
fn found(options: &str, input: &[u8]) -> String {
    let ended = run(&format!("identify --json {options}"), input).expect(0, "");
    let answer: Value = serde_json::from_slice(&ended.output).unwrap();
    let arguments = answer["args"].as_array().unwrap().iter().map(|at| at.as_str().unwrap());
    arguments.collect::<Vec<_>>().join(" ")
}

#[test]
fn real_captures_get_their_arguments() {
    let Some(folder) = captures() else { return };
    let meteor = "-c ccsds:basis=conventional --interleave 4 --cadu";
    for (file, expected) in [
        ("snpp_cadu/cadu_hard.bin", "-c ccsds --interleave 4 --cadu"),
        ("astrocast_ccsds_i5/cadu_hard.bin", "-c ccsds --interleave 5 --cadu"),
        ("astrocast_ccsds_i5/cadu_soft.f32", "-c ccsds --interleave 5 --cadu --format f32"),
        ("meteor_m2_2_lrpt/cadu_hard.bin", meteor),
        ("meteor_m2_2_lrpt/cadu_soft.i8", &format!("{meteor} --format i8")),
        (
            "cz02_u482c/air_soft.f32",
            "-c ccsds:basis=conventional,n=121 --scramble ccsds --format f32",
        ),
        ("rs41_radiosonde/air_soft.f32", "-c rs41 --layout rs41 --format f32"),
    ] {
        assert_eq!(found("", &fs::read(folder.join(file)).unwrap()), expected, "{file}");
    }
}

#[test]
fn the_format_is_guessed() {
    for format in ["bits", "f32", "i8", "u8", "text", "hex", "kiss"] {
        let input = encode(&format!("-c dvb --output-format {format}"), &letters(188 * 7));
        assert_eq!(found("", &input), format!("-c dvb --format {format}"));
    }
}

#[test]
fn layouts_and_other_fields_are_among_the_presets() {
    for (arguments, symbols) in [("-c dvb --layout dvb-ts", 188 * 40), ("-c p25", 12 * 40)] {
        let mut sent: Vec<u8> = messages(symbols).iter().map(|byte| byte % 64).collect();
        if arguments.contains("dvb") {
            sent.iter_mut().step_by(188).for_each(|sync| *sync = 0x47);
        }
        assert_eq!(found("--format bytes", &encode(arguments, &sent)), arguments);
    }
}

#[test]
fn lines_of_mixed_lengths_need_shortening() {
    let code = "poly=0x171,first=4";
    let line =
        |k| encode(&format!("-c rs:n={},k={k},{code} --output-format hex", k + 12), &letters(k));
    let input = [30, 77, 41, 160].map(line).concat();
    assert_eq!(found("", &input), format!("-c rs:n=255,k=243,{code} --shorten --format hex"));
}

#[test]
fn nothing_fits_is_status_1_and_null() {
    let ended = run("identify --json", "").expect(1, "");
    let expected = json!({"args": null, "alternatives": [], "notes": ["the input is empty"]});
    assert_eq!(serde_json::from_slice::<Value>(&ended.output).unwrap(), expected);
    assert!(run("identify", [0; 40]).expect(1, "").text().starts_with("nothing fits"));
    run_in(".", "identify no-such-file").expect(2, "cannot open");
}

#[cfg(unix)]
#[test]
fn the_command_can_be_pasted_into_a_shell() {
    let (folder, name, sent) = (tempfile::tempdir().unwrap(), "it's a $pass", letters(188 * 9));
    fs::write(folder.path().join(name), &encode("-c dvb", &sent)[50..]).unwrap();
    let child = fecund("identify").arg(name).current_dir(&folder).spawn().unwrap();
    let ended = finish(child, b"").expect(0, "");
    assert!(ended.text().contains("skip its first 154 bytes"), "{}", ended.text());
    let line = ended.text().lines().next().unwrap().replace("fecund", "\"$0\"");
    let mut shell = Command::new("sh");
    shell.args(["-c", &line, env!("CARGO_BIN_EXE_fecund")]).current_dir(&folder);
    assert_eq!(shell.output().unwrap().stdout, sent[188..]);
}

#[test]
fn decode_says_what_it_suspects_and_points_here() {
    let input = encode("-c ccsds:basis=conventional --cadu --interleave 2", &letters(446 * 5));
    run("decode -c ccsds --cadu --interleave 2", input)
        .expect(1, "decode with `-c ccsds:basis=conventional --interleave 2 --cadu`")
        .expect(1, "fecund identify");
    run("decode -c dvb", messages(204)).expect(1, "hint: `fecund identify");
}

#[test]
fn text_and_containers_given_as_bytes_are_named() {
    let text = "# pass 12, \u{fc}ber Bonn\r\nframes\r\n1, 2, 3, 0, 0, 1, 3\r\n";
    let wide = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    for (input, phrase) in [
        (text.into(), "try --format text"),
        (format!("\u{feff}{text}").into(), "try --format text"),
        (wide(u16::to_le_bytes), "try --format text"),
        (wide(u16::to_be_bytes), "try --format text"),
        (b"pdu_length = 4\ncontents =\n0000: 89 00 1f c2\n".into(), "try --format hex"),
        (b"\xC0\x00abc\xDB\xDC\xC0".into(), "try --format kiss"),
        (b"\x93NUMPY\x01\x00".to_vec(), "try --format npy"),
    ] {
        run("decode -c ccsds", input).expect(2, phrase);
    }
}
