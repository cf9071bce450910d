//! KISS, and frames of different lengths.

use fecund::{Code, Decoder, Encoder, Format, FrameDecoder, FrameEncoder, Framing};

use crate::link::noise;
use crate::receiver::receive;

fn kiss(command: u8, data: &[u8]) -> Vec<u8> {
    let escaped = data.iter().flat_map(|&byte| match byte {
        0xC0 => vec![0xDB, 0xDC],
        0xDB => vec![0xDB, 0xDD],
        _ => vec![byte],
    });
    [0xC0, command].into_iter().chain(escaped).chain([0xC0]).collect()
}

#[test]
fn each_packet_is_the_code_shortened_to_its_length() {
    let (mut messages, mut sent, mut received, mut all) = (vec![], vec![], vec![], vec![]);
    for (port, k) in [1, 223, 17, 17, 100, 222].into_iter().enumerate() {
        let message = [&[0xC0, 0xDB, 0xDC][..], &noise(k as u64, k)].concat()[..k].to_vec();
        let code: Code = format!("ccsds:n={}", k + 32).parse().unwrap();
        let mut word = vec![0; k + 32];
        Encoder::new(&code).unwrap().encode(&message, &mut word).unwrap();
        sent.extend(kiss(0, &word));
        word.iter_mut().step_by(2).take(16).for_each(|symbol| *symbol ^= 0x5A);
        received.extend([kiss(9, &[0xC0; 8]), kiss(16 * port as u8, &word)].concat());
        messages.extend(kiss(0, &message));
        all.extend(message);
    }
    let (code, framing) = ("ccsds".parse().unwrap(), Framing::new().with_shortening());
    let reception = receive(&code, &framing, Format::Kiss, &received);
    assert_eq!((reception.totals(), reception.messages(), reception.fault), ([0, 6, 0], all, None));
    let mut output = Vec::new();
    let mut encoder = FrameEncoder::new(&code, &framing, Format::Kiss, Format::Kiss).unwrap();
    encoder.push(&messages, &mut output).unwrap();
    assert_eq!((output, encoder.frames()), (sent, 6));
}

#[test]
fn shortening_goes_with_erasures_interleaving_and_scramblers() {
    let code = "rs:n=15,k=11".parse().unwrap();
    let framing = Framing::new().with_shortening().with_interleave(2);
    let (framing, mut air) = (framing.with_scrambler("ccsds".parse().unwrap()), Vec::new());
    let mut encoder = FrameEncoder::new(&code, &framing, Format::Text, Format::Hex).unwrap();
    encoder.push(b"1 2\n3 4 5 6 7 8\n", &mut air).unwrap();
    air[..12].fill(b'?');
    let reception = receive(&code, &framing, Format::Hex, &air);
    assert_eq!((reception.totals(), reception.messages()), ([2, 2, 0], (1..=8).collect()));
    for (length, cause) in [(11, "do not divide into 2"), (8, "leave no data"), (32, "is longer")] {
        let fault = receive(&code, &framing, Format::Hex, &b"00".repeat(length)).fault.unwrap();
        assert!(fault.contains("before frame 0") && fault.contains(cause), "{fault}");
    }
}

#[test]
fn odd_packets_are_a_fault_but_cost_no_other() {
    let (code, good) = ("rs:n=7,k=3".parse().unwrap(), kiss(0, &[1, 2, 3, 0, 0, 1, 3]));
    for (odd, cause) in [
        (kiss(0, &[1; 4]), "no data"),
        (kiss(0, &[1; 9]), "longer"),
        (vec![0x8A, 0xDB, 1], "3 bytes"),
    ] {
        let framing = Framing::new().with_shortening();
        let reception = receive(&code, &framing, Format::Kiss, &[&odd[..], &good, &good].concat());
        assert_eq!(reception.messages(), [1, 2, 3, 1, 2, 3]);
        assert!(reception.fault.unwrap().contains(cause), "{cause}");
    }
}

#[test]
fn a_malformed_kiss_file_is_refused_after_the_packets_before_the_fault() {
    let (code, first) = ("rs:n=7,k=3".parse().unwrap(), kiss(0, &[1, 2, 3, 0, 0, 1, 3]));
    for (rest, cause) in [
        (&b"\x00\x01\xDB\x01"[..], "packet at byte 10: DB must be followed by DC or DD"),
        (b"\x00\x01\x02\xC0", "if their lengths vary, give --shorten"),
        (b"\x00\x01\x02", "ends inside the KISS packet at byte 10"),
        (b"\x8A\x01\x02\xC0", "8A is no command"),
    ] {
        let reception = receive(&code, &Framing::new(), Format::Kiss, &[&first, rest].concat());
        assert_eq!(reception.messages(), [1, 2, 3]);
        assert!(reception.fault.unwrap().contains(cause), "{cause}");
    }
}

#[test]
fn a_monitor_reaches_the_decoders_of_shortened_frames() {
    let code = "rs:n=63,k=27".parse().unwrap();
    let noise: Vec<_> = (0..62_u32).map(|x| (x * x * x % 61).to_string()).collect();
    for name in ["groebner:radius=23,seconds=5", "list:radius=23,seconds=5"] {
        let decoder = Decoder::new(&code, name).unwrap();
        let (monitor, framing) = (decoder.monitor().unwrap(), Framing::new().with_shortening());
        let mut stream = FrameDecoder::new(decoder, &framing, Format::Text).unwrap();
        monitor.cancel();
        let mut outcomes = Vec::new();
        let line = noise.join(" ") + "\n";
        stream.push(line.as_bytes(), |frame| outcomes.extend_from_slice(frame.outcomes())).unwrap();
        assert!(matches!(outcomes[..], [outcome] if outcome.is_undecided()), "{name}");
        assert_eq!(monitor.last_undecided().unwrap().stop(), Some("it was cancelled"));
    }
}
