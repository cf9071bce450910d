//! `--report`: a line of JSON for each codeword.

use fecund::{Frame, Solve, Status};
use serde_json::{Value, json};

/// Appends the rows of a frame. They are written by hand, as they outweigh the decoding.
/// `file` is the name of the input as JSON, where there are several.
pub fn write_rows(frame: &Frame<'_>, index: u64, file: Option<&str>, output: &mut Vec<u8>) {
    for (lane, outcome) in frame.outcomes().iter().enumerate() {
        output.extend_from_slice(br#"{"frame":"#);
        write_number(index, output);
        output.extend_from_slice(br#","lane":"#);
        write_number(lane as u64, output);
        output.extend_from_slice(match outcome.status() {
            Status::Clean => br#","status":"clean","positions":"#,
            Status::Corrected => br#","status":"corrected","positions":"#,
            _ => br#","status":"failed","positions":"#,
        });
        write_array(frame.positions(lane), output, |position, output| {
            write_number(position as u64, output)
        });
        if outcome.is_undecided() {
            output.extend_from_slice(br#","undecided":true"#);
        }
        if let Some(margin) = outcome.margin() {
            output.extend_from_slice(br#","margin":"#);
            output.extend_from_slice(format!("{:?}", f64::from(margin)).as_bytes());
        }
        if let Some(list) = frame.list(lane) {
            output.extend_from_slice(br#","list":"#);
            write_array(list.codewords(), output, |codeword, output| {
                write_array(codeword.iter(), output, |&symbol, output| {
                    write_number(symbol.into(), output)
                });
            });
            output.extend_from_slice(br#","complete":"#);
            output.extend_from_slice(if list.is_complete() { b"true" } else { b"false" });
            if let Some(solve) = list.solve() {
                output.extend_from_slice(format!(r#","solve":{}"#, solve_json(solve)).as_bytes());
            }
        }
        if let Some(file) = file {
            output.extend_from_slice(br#","file":"#);
            output.extend_from_slice(file.as_bytes());
        }
        output.extend_from_slice(b"}\n");
    }
}

fn solve_json(solve: &Solve) -> Value {
    json!({
        "system": solve.system(),
        "variables": solve.variables(),
        "equations": solve.equations(),
        "degree": solve.degree(),
        "matrix": solve.largest_matrix(),
        "guesses": solve.guesses(),
        "stop": solve.stop(),
    })
}

#[inline]
fn write_array<T>(
    items: impl Iterator<Item = T>,
    output: &mut Vec<u8>,
    write: impl Fn(T, &mut Vec<u8>),
) {
    output.push(b'[');
    items.for_each(|item| {
        write(item, output);
        output.push(b',');
    });
    output.pop_if(|last| *last == b',');
    output.push(b']');
}

#[inline]
fn write_number(number: u64, output: &mut Vec<u8>) {
    output.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}
