//! The one error type: what went wrong, where, and whose fault it is.

use std::fmt::Display;
use std::path::Path;

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A message that names the place and the cause of a failure.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    kind: ErrorKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// Bad input, bad usage, a missing tool or a file that can't be used.
    Invalid,
    /// The request was sound, and the design did not come out right.
    Failed,
    /// The device is too slow for the clock.
    OutOfReach,
    Interrupted,
}

/// For our own crates.
#[doc(hidden)]
impl Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { message: message.to_string(), kind }
    }

    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub fn out_of_reach(message: impl Display) -> Self {
        Self::new(ErrorKind::OutOfReach, message)
    }

    pub fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted; the same command resumes the work")
    }

    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::invalid(cause).at(path.display())
    }

    /// The same error, with the place where it happened in front.
    pub fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Users' text, cut to a length that fits in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let more = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}

/// The complaint about a name that is not among the known ones.
pub fn unknown(what: &str, name: &str, known: &[&str]) -> Error {
    let known = if known.is_empty() { "none".into() } else { known.join(", ") };
    Error::invalid(format!("unknown {what} {}; known: {known}", excerpt(name)))
}
