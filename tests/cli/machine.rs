//! `info`, `bench`, and the choice of backend and threads.

use fecund::{Backend, Preset};
use serde_json::{Value, json};

use crate::command::{fecund, finish, run};

fn info(arguments: &str) -> Value {
    let ended = run(&format!("info --json {arguments}"), "").expect(0, "");
    serde_json::from_slice(&ended.output).unwrap()
}

#[test]
fn info_lists_every_preset_and_backend() {
    let ended = run("info", "").expect(0, "");
    let backends = Backend::available().into_iter().map(Backend::name);
    assert_eq!(info("")["backends"], json!(backends.clone().collect::<Vec<_>>()));
    for name in Preset::all().iter().map(Preset::name).chain(backends) {
        assert!(ended.text().contains(name), "{name}");
    }
}

#[test]
fn info_describes_a_code() {
    let code = info("-c ccsds:n=121");
    assert_eq!(["n", "k", "q", "distance"].map(|key| &code[key]), [121, 89, 256, 33]);
    assert_eq!(code["decoders"][0], json!({ "name": "hard", "radius": 16, "erasures": 32 }));
    assert!(run("info -c kp4", "").expect(0, "").text().contains("GF(1024)"));
}

#[test]
fn the_option_overrides_the_variable() {
    let with_variable = |arguments, name| {
        finish(fecund(arguments).env("FECUND_BACKEND", name).spawn().unwrap(), b"")
    };
    for (arguments, name) in [("info", "portable"), ("info --backend portable", "mmx")] {
        assert!(with_variable(arguments, name).expect(0, "").text().contains("In use: portable"));
    }
    with_variable("decode -c dvb", "mmx").expect(2, "FECUND_BACKEND: no backend `mmx`");
}

#[test]
fn backends_and_threads_do_not_change_the_output() {
    let options = "-c ccsds --cadu --interleave 4";
    let messages: Vec<u8> = (0..1500 * 892_u64).map(|at| (at * at % 65521) as u8).collect();
    let mut stream = run(&format!("encode {options}"), &messages).expect(0, "").output;
    stream.iter_mut().step_by(37).for_each(|byte| *byte ^= 0x21);
    stream.drain(700 * 1024 + 6..700 * 1024 + 9);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), stream).unwrap();

    let decode = |machine: String| {
        let arguments = format!("decode in {options} --failed drop {machine}");
        crate::command::run_in(&folder, &arguments).expect(1, "0 clean, 5996 corrected, 4 failed")
    };
    let expected = [&messages[..700 * 892], &messages[701 * 892..]].concat();
    for backend in Backend::available() {
        for threads in [1, 2] {
            assert!(decode(format!("--backend {backend} --threads {threads}")).output == expected);
        }
    }
}

#[test]
fn bench_prints_a_row_for_each_kind_of_work() {
    let ended = run("bench -c p25 --threads 1", "").expect(0, "");
    for work in ["clean", "6 errors", "encode"] {
        assert_eq!(ended.text().lines().filter(|row| row.starts_with(work)).count(), 2);
    }
}
