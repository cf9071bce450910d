//! The `fecund` command: parses its arguments, calls the library and prints.

#![forbid(unsafe_code)]
#![deny(clippy::print_stdout, clippy::print_stderr, reason = "they panic on a closed pipe")]

mod arguments;
mod array;
mod bench;
mod decode;
mod encode;
mod files;
mod help;
mod hints;
mod identify;
mod info;
mod input;
mod job;
mod output;
mod radii;
mod report;
mod simulate;
mod summary;
mod target;
mod watch;

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Command};
use crate::watch::Interrupted;

/// Some frames failed, or there were none.
const INCOMPLETE: u8 = 1;

/// The arguments or the input are wrong, or a file could not be read or written.
const ERROR: u8 = 2;

fn main() -> ExitCode {
    let Arguments { command, machine } = Arguments::parse();
    let result = match command {
        Command::Decode(arguments) => decode::run(&arguments, &machine),
        Command::Encode(arguments) => encode::run(&arguments, &machine),
        Command::Simulate(arguments) => match simulate::run(&arguments, &machine) {
            Ok(status) => return status,
            Err(error) => Err(error),
        },
        Command::Identify(arguments) => identify::run(&arguments, &machine),
        Command::Merge(arguments) => simulate::merge::run(&arguments).map(|()| true),
        Command::Info(arguments) => info::run(&arguments, &machine).map(|()| true),
        Command::Bench(arguments) => bench::run(&arguments, &machine).map(|()| true),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fecund", &mut script);
            print(String::from_utf8_lossy(&script)).map(|()| true)
        }
    };
    match result {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(INCOMPLETE),
        Err(error) => {
            tell(format_args!("error: {error:#}"));
            ExitCode::from(error.downcast_ref().map_or(ERROR, Interrupted::status))
        }
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
fn tell(line: impl Display) {
    io::stderr().write_all(format!("{line}\n").as_bytes()).ok();
}

/// Writes a line to standard output.
fn print(line: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{line}").context("cannot write to standard output")
}

/// `count` with its noun, which takes an s for the plural.
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
