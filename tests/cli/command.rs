//! Running the command, and checking how it ended.

use std::{
    io::Write,
    path::Path,
    process::{Child, Command, Output, Stdio},
    thread,
};

/// The command with `arguments`, which are split at spaces, and with pipes on all three streams.
pub fn fecund(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fecund"));
    command.args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(arguments: &str, input: impl AsRef<[u8]>) -> Ended {
    finish(fecund(arguments).spawn().unwrap(), input.as_ref())
}

/// Runs with no input, in `folder`.
pub fn run_in(folder: impl AsRef<Path>, arguments: &str) -> Ended {
    finish(fecund(arguments).current_dir(folder).spawn().unwrap(), b"")
}

/// Sends the rest of the input, and waits for the end.
pub fn finish(mut child: Child, input: &[u8]) -> Ended {
    let pipe = child.stdin.take();
    let Output { status, stdout, stderr } = thread::scope(|scope| {
        // A command that refuses its arguments reads nothing.
        scope.spawn(|| pipe.map(|mut pipe| pipe.write_all(input).ok()));
        child.wait_with_output().unwrap()
    });
    Ended { status: status.code(), output: stdout, said: String::from_utf8(stderr).unwrap() }
}

pub struct Ended {
    status: Option<i32>,
    pub output: Vec<u8>,
    /// Standard error.
    pub said: String,
}

impl Ended {
    /// Checks the exit status, and that standard error has `phrase`.
    #[track_caller]
    pub fn expect(self, status: i32, phrase: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.said);
        assert!(self.said.contains(phrase), "`{phrase}` is not in: {}", self.said);
        self
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.output).unwrap()
    }
}
