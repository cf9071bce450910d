//! Opening the files of a command, so that none is lost to a slip in the arguments.

use std::{
    fs::{self, File, OpenOptions},
    io,
    path::Path,
};

use anyhow::{Context, Result, bail};
use same_file::Handle;

/// An open file or standard stream.
pub struct Opened {
    pub file: File,
    /// What messages call it.
    pub name: String,
    is_standard: bool,
}

impl Opened {
    /// The length of a regular file.
    pub fn length(&self) -> Option<u64> {
        self.file.metadata().ok().filter(|metadata| metadata.is_file()).map(|file| file.len())
    }

    /// Whether both are one regular file, under whatever names. Devices can be shared.
    fn is_same_file(&self, other: &Self) -> bool {
        let identity = |opened: &Self| {
            opened.length().and_then(|_| Handle::from_file(opened.file.try_clone().ok()?).ok())
        };
        identity(self).is_some_and(|this| Some(this) == identity(other))
    }
}

pub fn open_input(path: &Path) -> Result<Opened> {
    let input =
        open(path, "standard input", || duplicate(io::stdin()), OpenOptions::new().read(true))?;
    if input.file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
        bail!("{} is a folder, not a file", input.name);
    }
    Ok(input)
}

/// Opens the output and the report. No file is emptied or left behind unless both can be used.
pub fn open_outputs(
    input: &Opened,
    output: &Path,
    report: Option<&Path>,
) -> Result<(Opened, Option<Opened>)> {
    let paths = [output].into_iter().chain(report);
    let new: Vec<_> =
        paths.filter(|path| !is_standard(path) && path.symlink_metadata().is_err()).collect();
    let (output, report) = open_distinct(input, output, report).inspect_err(|_| {
        for path in new {
            fs::remove_file(path).ok();
        }
    })?;
    for opened in [&output].into_iter().chain(&report) {
        if !opened.is_standard && opened.length().is_some_and(|length| length > 0) {
            opened.file.set_len(0).with_context(|| format!("cannot empty {}", opened.name))?;
        }
    }
    Ok((output, report))
}

fn open_distinct(
    input: &Opened,
    output: &Path,
    report: Option<&Path>,
) -> Result<(Opened, Option<Opened>)> {
    let open_output = |role: &str, path: &Path| {
        let mut options = OpenOptions::new();
        options.write(true).create(true).truncate(false);
        let opened = open(path, "standard output", || duplicate(io::stdout()), &options)?;
        if opened.is_same_file(input) {
            bail!("the {role} ({}) is the same file as the input ({})", opened.name, input.name);
        }
        Ok(opened)
    };
    let output = open_output("output", output)?;
    let report = report.map(|path| open_output("report", path)).transpose()?;
    if let Some(report) = &report
        && (report.is_standard && output.is_standard || report.is_same_file(&output))
    {
        bail!("the report ({}) is the same file as the output ({})", report.name, output.name);
    }
    Ok((output, report))
}

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn open(
    path: &Path,
    standard_name: &str,
    standard: impl FnOnce() -> io::Result<File>,
    options: &OpenOptions,
) -> Result<Opened> {
    let is_standard = is_standard(path);
    let (file, name) = if is_standard {
        (standard(), standard_name.to_owned())
    } else {
        (options.open(path), path.display().to_string())
    };
    Ok(Opened { file: file.with_context(|| format!("cannot open {name}"))?, name, is_standard })
}

/// A standard stream as a file, without the line buffer that would cut binary output into pieces.
#[cfg(not(windows))]
fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}
