//! Wrong arguments and malformed data give status 2, and a message with the cause and the place.

use crate::command::run;

#[test]
fn impossible_parameters() {
    for (arguments, cause) in [
        ("-c rs:n=256,k=200,q=256", "n=256 is too long"),
        ("-c rs:n=15,k=15", "k=15 must be at least 1 and less than n=15"),
        ("-c rs:n=15,k=0", "k=0"),
        ("-c rs:n=255,k=223,poly=0x100", "0x100"),
        ("-c rs:n=255,k=223,step=5", "step=5"),
        ("-c rs:n=255,k=223,colour=7", "colour"),
        ("-c ccsds:n=32", "n=32 leaves no data"),
        ("-c qr", "needs n and k"),
        ("-c rs:n=15,k=9,q=100", "q=97 or q=101 would work"),
        ("-c pdf417:n=9,k=4 --format bits", "a field GF(2^m)"),
        ("-c pdf417:n=9,k=4 --output-format bits", "a field GF(2^m)"),
        ("-c rs:n=26,k=14,q=27 --scramble ccsds", "a field GF(2^m)"),
        ("-c rs:n=26,k=14,q=27 --sync 1ACF", "a field GF(2^m)"),
        ("-c ccsd", "ccsd"),
        ("-c ccsds --interleave 0", "the interleave must be from 1"),
        ("-c ccsds --interleave 18446744073709551615", "the interleave must be from 1"),
        ("-c ccsds --sync 1ACFFC1G", "a marker is 2 to 16 hex digits"),
        ("-c ccsds --scramble ABC", "whole hex bytes, not `ABC`"),
        ("-c ccsds --format octal", "no format `octal`"),
        ("-c ccsds --threads 0", "--threads"),
        ("-c ccsds --backend mmx", "no backend `mmx`"),
        ("", "--code"),
    ] {
        for command in ["decode", "encode"] {
            let ended = run(&format!("{command} {arguments}"), [0; 255]).expect(2, cause);
            assert!(ended.output.is_empty());
        }
    }
    run("decode -c ccsds -d guess", [0; 255]).expect(2, "`guess`");
}

#[test]
fn frames_before_a_fault_are_written() {
    for (format, input, place) in [
        (
            "bytes",
            "\x01\x02\x03\0\0\x01\x03\x01\x02\x09\0\0\x01\x03",
            "standard input: frame 1, symbol 2 (byte 9): 9 is outside the field",
        ),
        (
            "bytes",
            "\x01\x02\x03\0\0\x01\x03\x01\x02",
            "partial frame: frame 1, at byte 7, has 2 of",
        ),
        ("text", "1 2 3 0 0 1 3\n1 2 8 0 0 1 3\n", "line 2, column 5: 8 is outside the field"),
        ("text", "1 2 3 0 0 1 3\n1 2 3\n", "line 2, column 5: a partial frame"),
        ("hex", "01020300000103\n0102x3", "line 2, column 5: `x` is not a hex digit"),
    ] {
        let arguments = format!("decode -c rs:n=7,k=3 --format {format} --output-format text");
        assert_eq!(run(&arguments, input).expect(2, place).expect(2, "1 clean").text(), "1 2 3\n");
    }
}

#[test]
fn a_stream_that_ends_inside_a_marked_frame() {
    let frames = run("encode -c ccsds --cadu", [7; 3 * 223]).expect(0, "").output;
    let ended = run("decode -c ccsds --cadu", &frames[..600]);
    let place = "partial frame: frame 2, at bit 4144 of the stream (byte 518)";
    assert_eq!(ended.expect(2, place).output, [7; 2 * 223]);
}

#[test]
fn a_fault_far_into_the_input_loses_no_frame_on_any_number_of_threads() {
    let mut input = vec![0; 3000 * 1088];
    input[2500 * 1088 + 7] = 4;
    for threads in [1, 2] {
        let ended = run(&format!("decode -c kp4 --threads {threads}"), &input);
        let place = "frame 2500, symbol 3 (byte 2720006): 1024 is outside the field";
        assert_eq!(ended.expect(2, place).output.len(), 2500 * 1028);
    }
}

#[test]
fn messages_before_a_fault_are_encoded() {
    for (rest, cause) in [
        ("1 2", "line 2, column 3: a partial message"),
        ("1 ? 3", "a message cannot have erasures"),
        ("1 2 8", "8 is outside the field"),
    ] {
        let ended = run("encode -c rs:n=7,k=3 --format text", format!("1 2 3\n{rest}"));
        assert_eq!(ended.expect(2, cause).text(), "1 2 3 0 0 1 3\n");
    }
}
