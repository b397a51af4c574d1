//! Why a file is refused, and the error that names it.

use crate::Error;
use std::path::Path;

/// A value, or why a file's content is refused. [`format_error`] adds the file's name.
pub(super) type Parsed<T> = Result<T, String>;

pub(crate) fn format_error(path: &Path, reason: impl AsRef<str>) -> Error {
    // A reason may quote a decoder or the file itself, and must stay one printable line.
    let reason = reason.as_ref().replace(char::is_control, " ");
    Error::Format {
        path: path.to_owned(),
        reason: reason.trim_end().to_owned(),
    }
}

pub(crate) fn io_error(path: &Path, source: std::io::Error) -> Error {
    Error::Io {
        path: path.to_owned(),
        source,
    }
}

/// The reason for refusing a file that breaks the rules of its format.
pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the file is truncated or damaged ({cause}); copy or export it again")
}

/// An empty vector with room for `count` items, where `Vec::with_capacity` would abort.
pub(super) fn reserve<T>(count: usize) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(count)
        .map_err(|_| out_of_memory(count.saturating_mul(size_of::<T>())))?;
    Ok(items)
}

pub(super) fn out_of_memory(bytes: usize) -> String {
    let megabytes = bytes.div_ceil(1_000_000);
    format!(
        "its header asks for {megabytes} MB, more memory than is available; use a smaller file or allow more memory"
    )
}

/// Each warning once, as one printable line: it may quote the file.
#[cfg(feature = "pictures")]
pub(super) fn distinct(warnings: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let first = warnings.iter().filter(|&warning| seen.insert(warning));
    first
        .map(|warning| warning.replace(char::is_control, " "))
        .collect()
}
