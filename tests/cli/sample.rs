//! How the sample was made, and that it decodes as the README says.

use std::{fs, path::Path};

use crate::command::{run, run_in};

const MESSAGE: &[u8] = include_bytes!("../../samples/message.txt");

fn damaged_stream() -> Vec<u8> {
    let encode = "encode -c ccsds --cadu --output-format bits";
    let mut bits = run(encode, MESSAGE).expect(0, "2 frames encoded").output;
    for frame in bits.chunks_mut(8 * 259) {
        for (error, byte) in frame[32..].chunks_mut(8).skip(7).step_by(15).take(16).enumerate() {
            byte[..=error % 8].iter_mut().for_each(|bit| *bit ^= 1);
        }
    }
    for in_marker in [3, 17] {
        bits[8 * 259 + in_marker] ^= 1;
    }
    let late = [&[0; 3], &bits[..], &[0; 5]].concat();
    late.chunks(8).map(|byte| !byte.iter().fold(0, |byte, bit| byte << 1 | bit)).collect()
}

#[test]
fn the_sample_is_the_message_after_a_bad_link() {
    let fresh = Path::new(env!("CARGO_TARGET_TMPDIR")).join("damaged.cadu");
    let stream = damaged_stream();
    fs::write(&fresh, &stream).unwrap();
    let sample = fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/damaged.cadu")).ok();
    assert!(sample == Some(stream), "samples/damaged.cadu differs from {}", fresh.display());
}

#[test]
fn the_command_in_the_readme_gives_the_message() {
    let readme = include_str!("../../README.md");
    let arguments = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- "));
    let ended = run_in(env!("CARGO_MANIFEST_DIR"), arguments.unwrap());
    let ended = ended.expect(0, "0 clean, 2 corrected, 0 failed; 32 symbols changed");
    assert_eq!(ended.output, MESSAGE);
    assert!(ended.said.lines().all(|line| readme.contains(line)), "{}", ended.said);
}
