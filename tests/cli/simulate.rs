//! `fecund simulate`.

use std::fs;

use serde_json::{Value, json};
use tempfile::tempdir;

use crate::command::{fecund, finish, run, run_in};

const SHORT: &str = "simulate -c rs:n=15,k=11 --channel symmetric";

fn parse(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn rows(arguments: &str) -> Vec<Value> {
    parse(run(&format!("{arguments} --json"), "").expect(0, "").text())
}

fn column(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row[key].clone()).collect()
}

/// Checks that a plot is well formed, and returns its texts and its number of dots.
fn read_plot(path: std::path::PathBuf) -> (Vec<String>, usize) {
    let svg = fs::read_to_string(path).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.root_element().has_tag_name("svg"));
    let texts = document.descendants().filter_map(|node| Some(node.text()?.trim().to_owned()));
    (texts.collect(), document.descendants().filter(|node| node.has_tag_name("circle")).count())
}

#[test]
fn json_has_a_line_for_each_point_and_decoder() {
    let rows = rows(
        "simulate -c jt65 -d hard -d list:radius=28 --channel errors --at 25,26:29:3 --frames 50",
    );
    assert_eq!(column(&rows, "at"), json!([25, 25, 26, 26, 29, 29]));
    assert_eq!(column(&rows[..2], "decoder"), json!(["hard", "list:radius=28"]));
    assert_eq!(column(&rows, "failures"), json!([0, 0, 50, 0, 50, 50]));
    assert!(rows.iter().all(|row| row["frames"] == 50 && row["finished"] == true));
    assert_eq!((&rows[0]["interval"][0], &rows[2]["interval"][1]), (&json!(0.0), &json!(1.0)));
}

#[test]
fn the_table_has_the_counts_of_the_json() {
    let arguments = format!("{SHORT} --at 0.1 --failures 30");
    let table = run(&arguments, "").expect(0, "");
    let lines: Vec<_> = table.text().lines().filter(|line| !line.starts_with('#')).collect();
    let cells: Vec<_> = lines[0].split('|').map(str::trim).collect();
    let row = &rows(&arguments)[0];
    assert_eq!((lines.len(), cells[0], cells[1], cells[3]), (1, "0.1", "hard", "30"));
    assert_eq!(cells[2..5], ["frames", "failures", "undetected"].map(|key| row[key].to_string()));
}

#[test]
fn ranges_hit_their_decimal_points() {
    let points = |at: &str| column(&rows(&format!("{SHORT} --frames 1 --at {at}")), "at");
    assert_eq!(points("0.1:0.4:0.1"), json!([0.1, 0.2, 0.3, 0.4]));
    assert_eq!(points("0.3:0:-0.1"), json!([0.3, 0.2, 0.1, 0.0]));
    assert_eq!(points("1e-20:3.5e-20:1e-20,1:1:5"), json!([1e-20, 2e-20, 3e-20, 1.0]));
}

#[test]
fn the_seed_alone_chooses_the_frames() {
    let with = |options: &str| rows(&format!("{SHORT} --at 0.03,0.2 --failures 500 {options}"));
    let first = with("--seed 7");
    assert_eq!(with("--seed 7 --threads 1 --backend portable"), first);
    assert_ne!(column(&with("--seed 8"), "frames"), column(&first, "frames"));
    // If these change, so must the version in the JSON: old shards would no longer add up.
    assert_eq!(column(&first, "frames"), json!([53_130, 822]));
}

#[test]
fn shards_add_up_and_name_themselves() {
    let shard =
        |name: &str| rows(&format!("{SHORT} --at 0.2 --frames 1e4 --shard {name}")).remove(0);
    let (whole, parts) = (shard("0/1"), ["1/3", "2/3", "3/3"].map(shard));
    assert_eq!(column(&parts, "shard"), json!([[1, 3], [2, 3], [0, 3]]));
    for key in ["frames", "failures", "undetected"] {
        assert_eq!(whole[key], parts.iter().map(|part| part[key].as_u64().unwrap()).sum::<u64>());
    }
}

#[test]
fn list_counts_the_sent_word_anywhere_on_the_list() {
    let arguments = "simulate -c grs:q=8,n=8,k=2 -d list:radius=4 --channel errors --at 4";
    assert_eq!(rows(arguments)[0]["failures"], 100);
    assert_eq!(rows(&format!("{arguments} --list --frames 2000"))[0]["failures"], 0);
}

#[test]
fn the_plot_has_a_dot_for_each_rate_above_zero() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("p.svg"), "old".repeat(100_000)).unwrap();
    for (at, dots) in [("0,0.3,0.2", 4), ("0", 0), ("1", 2), ("1e-300,0.5", 2), ("1e-300", 0)] {
        let arguments = format!("{SHORT} -d hard -d list:radius=2 --frames 300 --plot p.svg");
        run_in(&folder, &format!("{arguments} --at {at}")).expect(0, "");
        let (texts, drawn) = read_plot(folder.path().join("p.svg"));
        assert_eq!(drawn, dots, "{at}");
        for text in ["hard", "list:radius=2", "symbol error probability", "frame error rate"] {
            assert!(texts.iter().any(|found| found == text), "{text}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_signal_keeps_the_results_so_far() {
    use std::{io::Read, process::Command};

    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let folder = tempdir().unwrap();
        // The second point never fails, so it never ends.
        let options = "--at 0.5,0,0.4 --failures 10 --frames 1e18 --json --plot p.svg";
        let mut child = fecund(&format!("{SHORT} {options}")).current_dir(&folder).spawn().unwrap();
        let mut first = [0];
        child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let ended = finish(child, b"").expect(status, "interrupted at 0;");
        let rows = parse(&format!("{}{}", char::from(first[0]), ended.text()));
        assert_eq!(column(&rows, "at"), json!([0.5, 0.0]));
        assert_eq!(column(&rows, "finished"), json!([true, false]));
        assert_eq!(column(&rows, "failures"), json!([10, 0]));
        assert_eq!(read_plot(folder.path().join("p.svg")).1, 1);
    }
}

#[test]
fn a_closed_pipe_is_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let child = fecund(&format!("{SHORT} --at 0:1:0.001")).stdout(writer).spawn().unwrap();
    finish(child, b"").expect(2, "cannot write to standard output");
}

#[test]
fn bad_options_are_refused_before_the_run() {
    let folder = tempdir().unwrap();
    for (options, phrase) in [
        ("errors --at 3,256 --plot p.svg", "to the length 255, not 256"),
        ("errors --at 1.5", "a whole number"),
        ("errors --at -1", "not -1"),
        ("symmetric --at 0.5:1.5:0.5", "from 0 to 1, not 1.5"),
        ("symmetric --at nan", "not a number"),
        ("symmetric --at 0.1,,0.2", "not a number"),
        ("symmetric --at 0:1", "FROM:TO:STEP"),
        ("symmetric --at 0:1:0", "must not be zero"),
        ("symmetric --at 0:1:-0.1", "change its sign"),
        ("symmetric --at 0:1:1e-300", "more than 10000 points"),
        ("errors --at -1e308:1e308:1", "more than 10000 points"),
        ("erasure --at 1", "use errors or symmetric"),
        ("errors --at 1 --frames 0", "at least 1"),
        ("errors --at 1 --failures 2.5", "at least 1"),
        ("errors --at 1 --shard 3", "such as 3/8"),
        ("errors --at 1 --shard 3/2", "no shard 3/2"),
        ("errors --at 1 --shard 0/0", "no shard 0/0"),
        ("errors --at 1 -d hard -d count", "copies="),
        ("errors --at 1 --plot missing/p.svg", "cannot open missing/p.svg"),
        ("errors --at 1 --plot p.png", "must end in .svg"),
    ] {
        let arguments = format!("simulate -c ccsds --channel {options}");
        assert_eq!(run_in(&folder, &arguments).expect(2, phrase).text(), "", "{options}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
