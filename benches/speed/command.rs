//! The whole command, from file to file, with the start of its process.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};

use crate::harness::{Side, Suite};
use crate::words::{Words, Workload};

/// About 32 MB.
const FILE: Workload = Workload { count: 128 * 1024, ..Workload::new("ccsds", 16) };

pub fn rows(suite: &mut Suite) {
    // The binary is not built without the default features.
    if let Some(binary) = option_env!("CARGO_BIN_EXE_fecund").filter(|_| cfg!(feature = "cli")) {
        suite.yardsticks("ccsds/16-errors/command", Some(0.02), || decode_file(binary, FILE));
    }
}

/// A folder that is removed with its files.
struct Scratch(PathBuf);

impl Drop for Scratch {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).ok();
    }
}

fn decode_file(binary: &str, workload: Workload) -> Side {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("bench-{}", process::id()));
    let Words { messages, received, .. } = workload.words::<u8>();
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("received"), received).unwrap();
    let mut command = Command::new(binary);
    command.current_dir(&folder);
    command.args(["decode", "-c", workload.code, "--threads", "1", "received", "-o", "decoded"]);
    Side::new(
        workload.count,
        Scratch(folder),
        |folder| drop(fs::remove_file(folder.0.join("decoded"))),
        move |_| {
            let output = command.output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        },
        move |folder| fs::read(folder.0.join("decoded")).unwrap() == messages,
    )
}
