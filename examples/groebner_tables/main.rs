//! Solves every system of Tables 1 to 3 of Bardet, Mora and Tillich on one thread, and prints our
//! figures as Markdown, with the paper's in brackets.
//!
//! `cargo run --release --example groebner_tables [singular]`
//!
//! With `singular` it times Singular on the same words instead, for the rows that take us under a
//! second.

mod paper;
mod singular;

use std::io::{self, Write};
use std::time::Instant;
use std::{env, error::Error, process::ExitCode};

use fecund::{Decoder, Solve};
use paper::{ROWS, Row, equation_counts};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// The paper's clock, in cycles a second.
const CLOCK: f64 = 2e9;

/// The rows that cost Magma fewer cycles than 2 to this go to Singular.
const SINGULAR_CYCLES: f64 = 36.5;

fn main() -> ExitCode {
    let Err(error) = run(&mut io::stdout()) else { return ExitCode::SUCCESS };
    writeln!(io::stderr(), "error: {error}").ok();
    ExitCode::from(2)
}

fn run(output: &mut impl Write) -> Result {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    match env::args_os().nth(1) {
        None => print_tables(output),
        Some(word) if word == "singular" => print_ratios(output),
        Some(_) => Err("the only argument is `singular`".into()),
    }
}

fn print_tables(output: &mut impl Write) -> Result {
    writeln!(output, "| Code | t | Equations | #λ | #Eq | D | Largest matrix | Seconds |")?;
    writeln!(output, "|---|---|---|---|---|---|---|---|")?;
    for &row in ROWS {
        let (solve, seconds) = solve(row)?;
        let shape = |(rows, columns)| format!("{rows} × {columns}");
        let cells = [
            (solve.variables().to_string(), row.variables.to_string()),
            (equation_counts(&solve), row.equations.into()),
            (solve.degree().to_string(), row.degree.to_string()),
            (shape(solve.largest_matrix()), shape(row.matrix)),
            (rounded(seconds), rounded(row.cycles.exp2() / CLOCK)),
        ];
        let cells = cells.map(|(ours, theirs)| format!("{ours} ({theirs})")).join(" | ");
        writeln!(output, "| {} | {cells} |", heading(row, &solve)?)?;
    }
    Ok(())
}

fn print_ratios(output: &mut impl Write) -> Result {
    writeln!(output, "| Code | t | Equations | Our seconds | Singular's | Ratio |")?;
    writeln!(output, "|---|---|---|---|---|---|")?;
    for &row in ROWS.iter().filter(|row| row.cycles < SINGULAR_CYCLES) {
        let (solve, ours) = solve(row)?;
        if ours < 1.0 {
            let theirs = singular::seconds(row)?;
            let (bound, theirs) = theirs.map_or(("over ", singular::PATIENCE), |time| ("", time));
            let (name, ratio) = (heading(row, &solve)?, rounded(theirs / ours));
            let (ours, theirs) = (rounded(ours), rounded(theirs));
            writeln!(output, "| {name} | {ours} | {bound}{theirs} | {bound}{ratio} |")?;
        }
    }
    Ok(())
}

fn solve(row: Row) -> Result<(Solve, f64)> {
    let ([sent, mut word], code) = (row.words(row.errors)?, row.code()?);
    let (mut decoder, started) = (Decoder::new(&code, &row.decoder())?, Instant::now());
    let list = decoder.decode_list(&mut word, &[])?;
    let (seconds, solve) = (started.elapsed().as_secs_f64(), list.solve().ok_or("no solve ran")?);
    if !list.codewords().any(|codeword| codeword == sent) {
        return Err(format!("the sent word was not found: {solve}").into());
    }
    Ok((solve.clone(), seconds))
}

fn heading(row: Row, solve: &Solve) -> Result<String> {
    let (code, families) = (
        row.code()?,
        match row.families {
            "" => "bilinear".into(),
            paper if row.guesses() => format!("m(2,2), {} guesses ({paper})", solve.guesses()),
            families => families.into(),
        },
    );
    Ok(format!("[{},{}] | {} | {families}", code.length(), code.dimension(), row.errors))
}

/// Two significant digits, or a whole number.
fn rounded(value: f64) -> String {
    format!("{value:.*}", (1.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
}
