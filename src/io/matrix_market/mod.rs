//! The Matrix Market exchange format.
//!
//! The reader in `sprs` loops for ever on a file without a size line, panics on an index out of
//! range, and knows no `array` files, so the format is read here.

mod entries;
mod header;
mod write;

pub(crate) use write::{write_matrix, write_vector};

use super::reason::{Parsed, format_error};
use super::source::Source;
use super::text::Lines;
use crate::Result;
use header::MatrixHeader;
use sprs::CsMat;
use std::path::Path;

/// Reads a Matrix Market file as a CSR matrix.
///
/// The file may be `coordinate` or `array`; `real`, `integer` or `pattern`; `general`, `symmetric`
/// or `skew-symmetric`. Repeated entries are summed. The zeros that a `coordinate` file lists stay
/// in the pattern, those of an `array` do not.
///
/// # Errors
///
/// If the file cannot be read, is complex, holds NaN or infinity, or disagrees with its size
/// line. The message gives the line.
///
/// # Examples
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("K.mtx");
/// std::fs::write(&path, "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.5\n")?;
/// let matrix = tgvsolve::io::read_matrix(&path)?;
/// assert_eq!(matrix.get(0, 1), Some(&0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_matrix(path: impl AsRef<Path>) -> Result<CsMat<f64>> {
    read(path.as_ref(), |header, lines| entries::read(&header, lines))
}

/// Reads a Matrix Market file of one column.
///
/// # Errors
///
/// Those of [`read_matrix`], and if the file has several columns.
pub fn read_vector(path: impl AsRef<Path>) -> Result<Vec<f64>> {
    read(path.as_ref(), |header, lines| {
        let MatrixHeader { rows, columns, .. } = header;
        if columns != 1 {
            return Err(format!(
                "it holds a {rows}×{columns} matrix; save a vector as one column, n×1"
            ));
        }
        let matrix = entries::read(&header, lines)?;
        Ok(matrix
            .outer_iterator()
            .map(|row| row.data().first().copied().unwrap_or(0.0))
            .collect())
    })
}

/// The comment lines between the banner and the size line, trimmed and without their `%`.
pub(crate) fn read_comments(path: impl AsRef<Path>) -> Result<Vec<String>> {
    read(path.as_ref(), |header, _| Ok(header.comments))
}

fn read<T>(path: &Path, body: impl FnOnce(MatrixHeader, &mut Lines) -> Parsed<T>) -> Result<T> {
    Lines::new(Source::open(path)?)
        .and_then(|mut lines| body(MatrixHeader::read(&mut lines)?, &mut lines))
        .map_err(|reason| format_error(path, reason))
}
