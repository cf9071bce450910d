//! The crate's error type.

/// A wrong argument or unreadable input. A word that cannot be decoded is an outcome, not an error.
///
/// Each message names the cause. Match on the variant, not on the wording.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A code, decoder or option that is malformed or impossible.
    #[error("{0}")]
    Parameter(String),
    /// A backend that does not exist, or that this CPU lacks.
    #[error("{0}")]
    Backend(String),
    /// Data that does not fit the code: a wrong length, or a symbol outside the field.
    #[error("{0}")]
    Input(String),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The result of a call that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns early with the given variant of [`Error`] and a formatted message.
macro_rules! refuse {
    ($variant:ident, $($message:tt)+) => {
        return Err($crate::Error::$variant(format!($($message)+)))
    };
}

pub(crate) use refuse;
