//! Reproduces Tables 1 to 13 of "List decoding of repeated codes", and prints them as Markdown.
//!
//! `cargo run --release --example repeated_tables [TRIALS]`

mod paper;

use std::io::{self, Write};
use std::{env, error::Error, num::NonZeroU64, process::ExitCode};

use fecund::{Code, radius};
use paper::{BOUNDS, ROWS, Row, SUDAN, TRIALS, success, with_zero_errors};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let Err(error) = run(&mut io::stdout()) else { return ExitCode::SUCCESS };
    writeln!(io::stderr(), "error: {error}").ok();
    ExitCode::from(2)
}

fn run(output: &mut impl Write) -> Result {
    let trials = env::args_os().nth(1).map(|text| text.to_string_lossy().parse::<NonZeroU64>());
    let trials = trials.transpose().map_err(|_| "TRIALS must be a whole number of at least 1")?;
    for row in ROWS {
        print_rates(output, row, trials.map_or(TRIALS, NonZeroU64::get))?;
    }
    print_bounds(output)
}

fn print_rates(output: &mut impl Write, row: Row, trials: u64) -> Result {
    let (table, code, decoder, columns) = row;
    let (mut head, mut theirs, mut ours) = (String::new(), String::new(), Vec::new());
    for &(errors, failures) in columns {
        head += &format!(" {errors:>6} |");
        theirs += &cell(1.0 - failures as f64 / TRIALS as f64);
        ours.push(success(code, decoder, errors, trials)?);
    }
    writeln!(output, "Table {table}: `{code}`, `{decoder}`\n")?;
    writeln!(output, "| Errors |{head}\n|--------|{}", "--------|".repeat(columns.len()))?;
    writeln!(output, "| Paper  |{theirs}")?;
    writeln!(output, "| Fecund |{}\n", ours.iter().copied().map(cell).collect::<String>())?;
    if let (SUDAN, Some(&(errors, _)), Some(&last)) = (decoder, columns.last(), ours.last()) {
        let rate = with_zero_errors(last, code.parse::<Code>()?.field_size(), errors);
        writeln!(output, "If errors could be zero, the last figure would be {rate:.4}.\n")?;
    }
    Ok(())
}

fn cell(rate: f64) -> String {
    format!(" {rate:.4} |")
}

fn print_bounds(output: &mut impl Write) -> Result {
    writeln!(output, "Table 13: the bounds for crowded, random and evenly spread errors\n")?;
    writeln!(output, "| Code | Paper | Fecund | For any errors |\n|---|---|---|---|")?;
    let joined = |bounds: [usize; 3]| bounds.map(|bound| bound.to_string()).join(", ");
    for (code, theirs) in BOUNDS {
        let bounds = radius::count(&code.parse()?)?;
        let ours = joined([bounds.crowded, bounds.expected, bounds.even]);
        writeln!(output, "| `{code}` | {} | {ours} | {} |", joined(theirs), bounds.guaranteed)?;
    }
    Ok(())
}
