//! What became of one word.

use std::fmt;

/// Whether a word decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It was a codeword as received.
    Clean,
    /// It was changed into a codeword.
    Corrected,
    /// It could not be decoded, and is left as received.
    #[default]
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Clean => "clean",
            Self::Corrected => "corrected",
            Self::Failed => "failed",
        })
    }
}

/// The result of decoding one word. The default is a failure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use = "a failed word is left as received, and only its outcome says so"]
pub struct Outcome {
    status: Status,
    changed: u32,
}

impl Outcome {
    pub(crate) const FAILED: Self = Self { status: Status::Failed, changed: 0 };
    pub(crate) const CLEAN: Self = Self { status: Status::Clean, changed: 0 };

    pub(crate) fn decoded(changed: usize) -> Self {
        let status = if changed == 0 { Status::Clean } else { Status::Corrected };
        Self { status, changed: changed as u32 }
    }

    /// Clean, corrected or failed.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether the word is now a codeword that the decoder vouches for.
    pub fn is_decoded(&self) -> bool {
        self.status != Status::Failed
    }

    /// How many symbols changed. An erased symbol that held the right value does not count.
    pub fn changed(&self) -> usize {
        self.changed as usize
    }
}
