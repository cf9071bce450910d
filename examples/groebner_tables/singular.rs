//! Runs Singular (Debian's `singular-ui`) on a row. It builds the equations itself, from the same
//! word, and only its Gröbner basis is timed.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::Result;
use crate::paper::Row;

/// The seconds that each of its algorithms gets.
pub const PATIENCE: f64 = 30.0;

const BUILD: &str = include_str!("build.sing");

/// The time of the quicker of `std` and `slimgb`, unless neither ends.
pub fn seconds(row: Row) -> Result<Option<f64>> {
    let times = [run(row, "std")?, run(row, "slimgb")?];
    Ok(times.into_iter().flatten().reduce(f64::min))
}

fn run(row: Row, algorithm: &str) -> Result<Option<f64>> {
    let ([_, word], code) = (row.words(row.errors)?, row.code()?);
    let (n, k, t, q) = (code.length(), code.dimension(), row.errors, code.field_size());
    let (field, base) =
        if q.is_power_of_two() { (format!("({q},a)"), "a") } else { (q.to_string(), "2") };
    let word = word.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
    let families = if row.families.is_empty() { "bilinear()" } else { row.families };
    let script = format!(
        "int n = {n}; int k = {k}; int t = {t}; intvec word = {word};
        ring wide = {field}, (X, p(0..k-1), l(0..t-1)), (dp(1), dp); number base = {base};
        {BUILD}
        ideal equations = {families};
        ring narrow = {field}, (p(0..k-1), l(0..t-1)), dp;
        ideal equations = simplify(imap(wide, equations), 2);
        system(\"--ticks-per-sec\", 1000000); system(\"alarm\", {PATIENCE}); int start = rtimer;
        ideal basis = {algorithm}(equations);
        int taken = rtimer - start;
        if (basis[1] != 1) {{ \"taken\", taken; }}
        quit;"
    );
    let mut command = Command::new("Singular");
    let command = command.args(["-q", "--no-rc"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command
        .stderr(Stdio::null())
        .spawn()
        .map_err(|error| format!("cannot run Singular: {error}"))?;
    child.stdin.take().ok_or("no pipe")?.write_all(script.as_bytes())?;
    let ended = child.wait_with_output()?;
    let said = String::from_utf8_lossy(&ended.stdout);
    match said.trim().strip_prefix("taken ") {
        Some(microseconds) => Ok(Some(microseconds.parse::<f64>()? / 1e6)),
        None if !ended.status.success() && !said.contains('?') => Ok(None),
        None => Err(format!("Singular did not solve it: {said}").into()),
    }
}
