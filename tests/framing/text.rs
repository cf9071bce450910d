//! Text and hex as people save them.

use fecund::{Format, Framing};

use crate::link::noise;
use crate::receiver::{Reception, receive};

type Spelling = fn(u8) -> String;

const CODE: &str = "rs:n=7,k=3,q=256";

fn read(format: Format, input: impl AsRef<[u8]>) -> Reception {
    receive(&CODE.parse().unwrap(), &Framing::new(), format, input.as_ref())
}

/// The symbols as they were read: random words fail, and so stay as received.
#[track_caller]
fn assert_reads(format: Format, input: impl AsRef<[u8]>, expected: &[u8]) {
    let (reception, text) = (read(format, &input), String::from_utf8_lossy(input.as_ref()));
    let symbols: Vec<_> =
        reception.frames.iter().flat_map(|frame| frame.codewords.clone()).collect();
    assert_eq!((&symbols[..], reception.fault), (expected, None), "{text}");
}

/// Fills each `@` of a form with the next symbol.
fn spell(form: &str, symbols: &[u8], spelling: Spelling) -> String {
    let spelled = symbols.iter().map(|&symbol| spelling(symbol)).chain([String::new()]);
    form.split('@').zip(spelled).map(|(before, symbol)| before.to_owned() + &symbol).collect()
}

const FORMS: &[&str] = &[
    "@ @ @ @ @ @ @\n@ @ @ @ @ @ @",
    "\n\n@,@,@,@,@,@,@\r\n\r\n@, @, @, @, @, @, @,\r\n,,,,,,\r\n\x1a",
    "@;@;@;@;@;@;@;\r@\t@\t@\t@\t@\t@\t@\t\r",
    "\"@\",\"@\",\"@\",\"@\",\"@\",\"@\",\"@\"\n| @ | @ | @ | @ | @\u{a0}| @ | @ |\n",
    "[@, @, @, @, @, @, @]\n(@, @, @, @, @, @, @),\n",
    "[[@, @, @, @, @, @, @], [@, @, @, @, @, @, @]]",
    "[[ @ @ @ @\n   @ @ @]\n [ @ @ @ @\n   @ @ @]]\n",
    "words = np.array([[@, @, @, @, @, @, @],\n  [@, @, @, @, @, @, @]], dtype=np.uint8)\n",
    "[np.uint8(@), np.uint8(@), @, @, @, @, @]\nGF([@, @, @, @, @, @, @], order=2^8)",
    "uint8_t words[2][7] = {\n {@, @, @, @, @, @, @}, /* one */\n {@, @, @, @, @, @, @} // two\n};",
    "# 1 2 3 4 5 6 7\n@ @ @ @ @ @ @ # één\n% 12\n  // 13\n@ @ @ @ @ @ @#",
    "Übertragung vom 2024-01-05, pass 17\n\n@ @ @ @ @ @ @\n@ @ @ @ @ @ @\n",
    "sep=;\ns0;s1;s2;s3;s4;s5;s6\n-----\n@;@;@;@;@;@;@\ns0;s1;s2;s3;s4;s5;s6\n@;@;@;@;@;@;@\n",
    "[@ @ @ @ @ @ @; @, @, @, @, @, @, @;\n]",
    "2024-03-17 12:45:10|@ @ @ @ @ @ @\n[2024-03-17T12:45:11.25+01:00] @ @ @ @ @ @ @\n",
    "RS(7,3) frames\n```text\n@ @ @ @ @ @ @\n\u{feff}@ @ @ @ @ @ @\n```",
];

#[test]
fn every_form_in_every_spelling_and_encoding_reads_like_the_clean_file() {
    let symbols = [3, 200, 17, 0, 255, 10, 171, 9, 99, 100, 12, 205, 1, 64];
    let spellings: [(Format, Spelling); 7] = [
        (Format::Text, |at| format!("{at}")),
        (Format::Text, |at| format!("{at:#x}")),
        (Format::Text, |at| format!("{at}.0")),
        (Format::Hex, |at| format!("{at:02x}")),
        (Format::Hex, |at| format!("{at:02X}")),
        (Format::Hex, |at| format!("{at:#x}")),
        (Format::Hex, |at| format!("0X{at:02X}")),
    ];
    for (form, (format, spelling)) in FORMS.iter().flat_map(|form| spellings.map(|at| (form, at))) {
        let plain = spell(form, &symbols, spelling);
        for text in [format!("\u{feff}{plain}"), format!(" {plain}")] {
            assert_reads(format, &text, &symbols);
            for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
                let wide: Vec<_> = text.encode_utf16().flat_map(bytes_of).collect();
                assert_reads(format, wide, &symbols);
            }
        }
    }
    for form in ["@@@@@@@\n0x@@@@@@@", "@:@:@:@:@:@:@\n@-@-@-@-@-@-@"] {
        assert_reads(Format::Hex, spell(form, &symbols, |at| format!("{at:02x}")), &symbols);
    }
    let saved = "3.000000000000000000e+00 2.000000000000000000e+02 17. 0 255 10 171";
    assert_reads(Format::Text, [b"Titre \xe9crit\n", saved.as_bytes()].concat(), &symbols[..7]);
}

#[test]
fn hex_dumps_hold_frames_back_to_back() {
    // The last row shows characters that look like digits.
    let symbols = [&noise(1, 16)[..], b"12 #abcdef01"].concat();
    for form in [
        "00000000: @@ @@ @@ @@ @@ @@ @@ @@  ..#[............\n\
         00000010: @@ @@ @@ @@ @@ @@            12 #abcdef01\n",
        "00000000  @ @ @ @ @ @ @ @  @ @ @ @ @ @ @ @  |................|\n\
         00000010  @ @ @ @ @ @ @ @  @ @ @ @              |12 #abcdef01|\n0000001c\n",
        "000000 @ @ @ @ @ @ @ @ @ @ @ @ @ @ @ @\n000010 @ @ @ @ @ @ @ @ @ @ @ @\n00001c\n",
        "A title\n0000   @ @ @ @ @ @ @ @ @ @ @ @ @ @   ..............\n\n\
         0000   @ @ @ @ @ @ @ @ @ @ @ @ @ @   ..............\n",
    ] {
        assert_reads(Format::Hex, spell(form, &symbols, |at| format!("{at:02x}")), &symbols);
    }
    let symbols = noise(2, 35);
    let wrapped = spell(&("@".repeat(30) + "\n@@@@@\n"), &symbols, |at| format!("{at:02x}"));
    assert_reads(Format::Hex, wrapped, &symbols);
    let repeated = "000000 01 09 04 10 19 24 77\n*\n000015\n";
    assert_reads(Format::Hex, repeated, &[1, 9, 4, 0x10, 0x19, 0x24, 0x77].repeat(3));
}

#[test]
fn gnu_radio_dumps_are_found_among_their_talk() {
    let form = "gr-satellites 5\n* MESSAGE DEBUG PRINT PDU VERBOSE *\n((transmitter . 9k6 FSK))\n\
                pdu_length = 7\ncontents = \n0000: @ @ @ @ \n0004: @ @ @ \n**********\n\
                -> Packet from 9k6 FSK\n    level = 12\n***** VERBOSE PDU DEBUG PRINT ******\n()\n\
                pdu length =          7 bytes\npdu vector contents = \n0000: @ @ @ @ @ @ @ \n*****\n";
    let symbols = noise(3, 14);
    assert_reads(Format::Hex, spell(form, &symbols, |at| format!("{at:02x}")), &symbols);
}

#[test]
fn what_is_ambiguous_or_damaged_is_named_with_its_line() {
    for (format, input, message) in [
        (Format::Text, "1,2,,4,5,6,7,8", "line 1, column 5: a cell is empty"),
        (Format::Text, "\n1 2 x 4 5 6 7\n1 2 3 4 5 6 7", "line 2, column 5: `x` is not a decimal"),
        (Format::Text, "nan 2 3 4 5 6 7\n1 2 3 4 5 6 7", "line 1, column 1: `n` is not"),
        (Format::Text, "1 2 3 4 5 6 7\nsecond pass\n", "line 2, column 1: `s` is not"),
        (Format::Text, "#REF!,2,3,4,5,6,7\n1,2,3,4,5,6,7", "line 1, column 1: a cell holds"),
        (Format::Text, "only\nwords\n", "line 1, column 1: `o` is not"),
        (Format::Text, "1.5 2 3 4 5 6 7", "line 1, column 1: 1.5 is not a whole number"),
        (Format::Text, "1f 02 03 04 05 06 07", "is the format hex?"),
        (Format::Text, "[1, 2, 3, ..., 5, 6, 7]", "`...` stands for symbols that were left out"),
        (Format::Text, "[[1, 2, 3, 4, 5, 6, 7]\n", "a bracket is still open"),
        (Format::Text, "1 2 3 4 5 6 7]", "line 1, column 14: this bracket closes nothing"),
        (Format::Text, "1 2\x003", "line 1, column 4: the byte 0x00 is not text"),
        (Format::Hex, "[1, 200, 3, 4, 5, 6, 7]", "decimal numbers need the text format"),
        (
            Format::Hex,
            "0000: 01 02\n0004: 05 06 07",
            "line 2, column 1: the offset is 0x4, but 0x2",
        ),
        (Format::Hex, "17,00112233445566778899", "line 1, column 4: the line has several"),
        (Format::Hex, "* DEBUG *\nO0000: 01 02 03 04 05 06 07", "line 2, column 1: `O` is not"),
        (Format::Hex, "0000: 01 0z", "line 1, column 10: a byte of a dump is two hex digits"),
        (Format::Hex, "pdu_length = 7\n0000: 01 02\n", "has 2 bytes, but its pdu length is 7"),
        (Format::Hex, "0000000 0201 0403", "the byte order of these words is unknown"),
        (Format::Hex, "0000: 01\n*\nffffffffffff:", "dump the file with -v"),
    ] {
        let fault = read(format, input).fault.unwrap_or_default();
        assert!(fault.contains(message), "{input}: {fault}");
    }
    let (code, free) = ("kp4".parse().unwrap(), Framing::new().with_shortening());
    for (input, message) in [
        ("7;1,023;5", "may be part of a number"),
        ("1.000 5", "1 or 1000"),
        ("[1 2\n3 4]", "may start a frame"),
    ] {
        let fault = receive(&code, &free, Format::Text, input.as_bytes()).fault.unwrap();
        assert!(fault.starts_with("line ") && fault.contains(message), "{fault}");
    }
}
