//! The one error type of the library.

use std::path::PathBuf;

use crate::memory::format_bytes;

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
    /// An option that was set by name, as [`Restoration::option`](crate::Restoration::option) does,
    /// cannot have this value.
    #[error("--{} {reason}", name.replace('_', "-"))]
    #[non_exhaustive]
    InvalidOption {
        /// That of the builder's method, such as `data_term`.
        name: &'static str,
        /// The rest of the sentence that begins with the name.
        reason: String,
    },
    /// The work would not fit in memory. Nothing large has been allocated.
    #[error(
        "this needs about {} of memory, but the limit is {}; {advice}",
        format_bytes(*needed),
        format_bytes(*limit)
    )]
    #[non_exhaustive]
    Memory {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit that was set or found, in bytes.
        limit: u64,
        /// A way that fits.
        advice: String,
    },
    /// A preconditioner or factorization cannot be built from this matrix.
    #[error("{0}")]
    Factorization(String),
    /// Your own [`LinearOperator`](crate::LinearOperator) failed.
    #[error("the operator failed: {source}")]
    #[non_exhaustive]
    Operator {
        /// Its error.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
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

impl Error {
    /// Wraps the error, or the message, of your own operator.
    pub fn operator(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Operator {
            source: source.into(),
        }
    }
}
