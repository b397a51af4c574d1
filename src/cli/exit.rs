//! How a command ends.

use std::fmt;

use crate::{Error, Status};

/// The exit codes, in rising order of precedence: a batch ends with its greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success,
    StoppedShort,
    Error,
    Usage,
    Interrupted,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Error => 1,
            Self::Usage => 2,
            Self::StoppedShort => 3,
            Self::Interrupted => 130,
        }
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Converged => Self::Success,
            Status::Interrupted => Self::Interrupted,
            _ => Self::StoppedShort,
        }
    }
}

/// Why a command, or one file of a batch, gave no result: the cause and the way out.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The flags are wrong, whatever the files hold.
    Usage(String),
    /// The message names its file already.
    File(String),
    /// The message does not say yet which file it is about.
    Content(String),
    /// A larger share of the memory may mend it.
    Memory { message: String, named: bool },
}

impl Failure {
    /// Names the file or flag at fault, unless the message does so.
    pub fn about(self, subject: impl fmt::Display) -> Self {
        match self {
            Self::Content(message) => Self::File(format!("{subject}: {message}")),
            Self::Memory {
                message,
                named: false,
            } => Self::Memory {
                message: format!("{subject}: {message}"),
                named: true,
            },
            named => named,
        }
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Usage(_) => Exit::Usage,
            _ => Exit::Error,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::InvalidSetting(_) | Error::InvalidOption { .. } => Self::Usage(message),
            Error::Format { .. } | Error::Io { .. } => Self::File(message),
            Error::Memory { .. } => Self::Memory {
                message,
                named: false,
            },
            _ => Self::Content(message),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Usage(text)
        | Self::File(text)
        | Self::Content(text)
        | Self::Memory { message: text, .. }) = self;
        out.write_str(text)
    }
}
