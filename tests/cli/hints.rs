//! The summary says when the input seems to be read wrongly, and only then.

use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::{
    command::run,
    soft::{encode, floats, messages},
};

/// Twelve frames as a demodulator gives them, of size 1 with noise that flips a few bits.
fn levels(code: &str) -> Vec<f32> {
    let dimension = if code.starts_with("dvb") { 188 } else { 223 };
    let bits = encode(&format!("-c {code} --output-format bits"), &messages(12 * dimension));
    let mut random = StdRng::seed_from_u64(1);
    let mut noise = || 0.33 * ((0..12).map(|_| random.random::<f32>()).sum::<f32>() - 6.0);
    bits.iter().map(|&bit| f32::from(bit) * 2.0 - 1.0 + noise()).collect()
}

fn signed(levels: &[f32], amplitude: f32) -> Vec<u8> {
    levels.iter().map(|level| (amplitude * level).round() as i8 as u8).collect()
}

fn unsigned(levels: &[f32], amplitude: f32) -> Vec<u8> {
    signed(levels, amplitude).iter().map(|byte| byte ^ 128).collect()
}

fn hint(arguments: &str, input: &[u8]) -> String {
    // The hints do not depend on the decoder, and this one spends no time on hopeless words.
    let said = run(&format!("decode -d hard -c {arguments}"), input).said;
    said.lines().find_map(|line| line.strip_prefix("hint: ")).unwrap_or_default().into()
}

#[track_caller]
fn assert_hint(arguments: &str, input: &[u8], phrase: &str) {
    let hint = hint(arguments, input);
    assert!(hint.contains(phrase), "{arguments}: `{phrase}` is not in `{hint}`");
}

#[test]
fn values_that_are_read_rightly_get_no_hint() {
    for code in ["ccsds", "ccsds --cadu", "dvb"] {
        let levels = levels(code);
        for amplitude in [3.0, 20.0, 48.0, 64.0, 100.0, 400.0] {
            let scaled = floats(levels.iter().map(|level| level * amplitude));
            for (format, input) in [
                ("f32", scaled),
                ("i8", signed(&levels, amplitude)),
                ("u8", unsigned(&levels, amplitude)),
            ] {
                assert_eq!(hint(&format!("{code} --format {format}"), &input), "", "{amplitude}");
            }
        }
    }
}

#[test]
fn inverted_signs_show_in_a_shortened_code_or_in_the_markers() {
    let input = floats(levels("dvb"));
    assert_hint(
        "dvb --format f32 --positive 0",
        &input,
        "negated; the input may need --positive 1",
    );
    let input = signed(&levels("ccsds --cadu"), -40.0);
    assert_hint("ccsds --cadu --format i8", &input, "every marker is inverted");
    assert_hint("ccsds --cadu --format i8", &input, "--positive 0 or --format u8");
}

#[test]
fn each_format_is_told_from_the_others() {
    for code in ["ccsds", "ccsds --cadu", "dvb"] {
        let levels = levels(code);
        let sent = messages(188 * 223);
        let hard = |format| encode(&format!("-c {code} --output-format {format}"), &sent);
        for (input, wrong_formats, phrase) in [
            (hard("bits"), &["f32", "i8", "u8"][..], "--format bits"),
            (hard("bytes"), &["f32", "i8", "u8"], "--format bytes"),
            (hard("text"), &["f32", "i8", "u8"], "looks like text"),
            (hard("hex"), &["f32", "i8"], "looks like text"),
            (floats(levels.clone()), &["bytes", "i8", "u8"], "--format f32"),
            (hard("f32"), &["bytes", "i8"], "--format f32"),
            (signed(&levels, 30.0), &["bytes", "f32", "u8"], "--format i8"),
            (signed(&levels, 90.0), &["bytes", "f32", "u8"], "--format i8"),
            (unsigned(&levels, 48.0), &["bytes", "i8"], "--format u8"),
        ] {
            for format in wrong_formats {
                assert_hint(&format!("{code} --format {format}"), &input, phrase);
            }
        }
    }
}

#[test]
fn values_without_information_are_named() {
    let levels = levels("dvb");
    let bits = floats(levels.iter().map(|&level| f32::from(level > 0.0)));
    assert_hint("dvb --format f32", &bits, "one sign only");
    assert_hint("dvb --format f32", &floats([f32::NAN; 1632]), "mostly zero or NaN");
    let uncoded: Vec<_> = levels.into_iter().step_by(3).collect();
    assert_hint("ccsds --cadu --format i8", &signed(&uncoded, 40.0), "convolutional decoder");
}

#[test]
fn an_index_column_that_decodes_as_an_error_gets_a_hint() {
    let rows: String = (1..5).map(|index| format!("{index},0,0,0,0,0\n")).collect();
    run("decode -c rs:n=7,k=3 --format text --shorten", rows)
        .expect(0, "hint: the first symbol of");
}
