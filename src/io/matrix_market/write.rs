//! Writing matrices and vectors. `{:e}` prints the shortest digits that read back exactly.

use crate::Result;
use crate::io::atomic::write_atomically;
use crate::io::reason::format_error;
use sprs::CsMatViewI;
use std::io::{self, Write};
use std::path::Path;

/// Writes every stored entry, zeros too, as `coordinate real general`.
pub(crate) fn write_matrix(
    path: impl AsRef<Path>,
    matrix: CsMatViewI<'_, f64, u32, usize>,
    comments: &[String],
) -> Result<()> {
    check_finite(path.as_ref(), matrix.data())?;
    write_atomically(path, |out| {
        write_banner(out, "coordinate", comments)?;
        writeln!(out, "{} {} {}", matrix.rows(), matrix.cols(), matrix.nnz())?;
        matrix.iter().try_for_each(|(value, (row, column))| {
            writeln!(out, "{} {} {value:e}", row + 1, column + 1)
        })
    })
}

/// Writes one column as `array real general`.
pub(crate) fn write_vector(
    path: impl AsRef<Path>,
    vector: &[f64],
    comments: &[String],
) -> Result<()> {
    check_finite(path.as_ref(), vector)?;
    write_atomically(path, |out| {
        write_banner(out, "array", comments)?;
        writeln!(out, "{} 1", vector.len())?;
        vector
            .iter()
            .try_for_each(|value| writeln!(out, "{value:e}"))
    })
}

fn write_banner(out: &mut impl Write, layout: &str, comments: &[String]) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix {layout} real general")?;
    let mut lines = comments
        .iter()
        .flat_map(|comment| comment.split(['\r', '\n']));
    lines.try_for_each(|line| writeln!(out, "% {line}"))
}

fn check_finite(path: &Path, values: &[f64]) -> Result<()> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(format_error(
        path,
        "Matrix Market cannot hold NaN or infinity; check the data for them",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::matrix_market::{read_comments, read_matrix, read_vector};

    const AWKWARD: [f64; 5] = [0.1 + 0.2, 0.0, -5e-324, f64::MAX, 1.0 / 3.0];

    #[test]
    fn a_matrix_and_its_comments_read_back_exactly() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let matrix = sprs::CsMatI::new(
            (3, 4),
            vec![0, 2, 2, 5],
            vec![0_u32, 3, 0, 1, 2],
            AWKWARD.to_vec(),
        );
        write_matrix(
            &file,
            matrix.view(),
            &["grid 3 4".into(), "two\n1 1 1".into()],
        )
        .unwrap();
        assert_eq!(read_matrix(&file).unwrap(), matrix.to_other_types());
        assert_eq!(read_comments(&file).unwrap(), ["grid 3 4", "two", "1 1 1"]);
    }

    #[test]
    fn a_vector_reads_back_exactly_and_nan_does_not_replace_it() {
        let file = tempfile::NamedTempFile::new().unwrap();
        write_vector(&file, &AWKWARD, &[]).unwrap();
        assert!(write_vector(&file, &[f64::NAN], &[]).is_err());
        assert_eq!(read_vector(&file).unwrap(), AWKWARD);
    }
}
