//! The one error type of the library.

use std::path::PathBuf;

/// A result whose error is this library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call could not start or finish. Each message is one line: the cause and the way out.
///
/// A solve that stops short of its tolerance is no error: it returns its best iterate with a status.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An image, weight, kernel, mask, operator or saved state cannot be used.
    #[error("{0}")]
    InvalidInput(String),
    /// A setting is out of range, or two settings contradict each other.
    #[error("{0}")]
    InvalidSetting(String),
    /// A file's content is malformed or of a kind that is not supported.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The operating system refused to read or write a file.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's error.
        source: std::io::Error,
    },
}
