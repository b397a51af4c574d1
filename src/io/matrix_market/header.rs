//! The banner, the comments and the size line.

use crate::io::reason::Parsed;
use crate::io::text::{Lines, at_line, quote};

/// Rows and columns cost memory even when empty. Beyond this many, the file must be large too.
const FREE_DIMENSION: u64 = 1 << 24;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MatrixForm {
    /// Row, column and value.
    Coordinate,
    /// Row and column; the value is 1.
    Pattern,
    /// The values alone, column by column.
    Array,
}

impl MatrixForm {
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Coordinate => &["row", "column", "value"],
            Self::Pattern => &["row", "column"],
            Self::Array => &["value"],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Skew,
}

pub(super) struct MatrixHeader {
    pub storage: MatrixForm,
    pub symmetry: Symmetry,
    pub comments: Vec<String>,
    pub rows: usize,
    pub columns: usize,
    /// How many entries the file lists.
    pub entries: usize,
}

impl MatrixHeader {
    pub fn read(lines: &mut Lines) -> Parsed<Self> {
        lines.advance()?;
        let (storage, symmetry) =
            parse_banner(&lines.text()).map_err(|reason| at_line(lines.number, reason))?;
        let mut comments = Vec::new();
        while lines.advance()? {
            let line = lines.text();
            if let Some(comment) = line.strip_prefix('%') {
                comments.push(comment.trim().to_owned());
                continue;
            }
            let [rows, columns, entries] = parse_size(&line, storage, symmetry, lines.length())
                .map_err(|reason| at_line(lines.number, reason))?;
            return Ok(Self {
                storage,
                symmetry,
                comments,
                rows,
                columns,
                entries,
            });
        }
        Err(at_line(
            lines.number,
            crate::io::reason::damaged("it ends before the size line"),
        ))
    }
}

fn parse_banner(line: &str) -> Parsed<(MatrixForm, Symmetry)> {
    let line = line.to_ascii_lowercase();
    let words: Vec<_> = line.trim_start_matches('%').split_whitespace().collect();
    let ["matrixmarket", "matrix", layout, field, symmetry] = words[..] else {
        return Err("no Matrix Market banner; start the file like `%%MatrixMarket matrix coordinate real general`".into());
    };
    let storage = match (layout, field) {
        (_, "complex") => return Err("complex matrices are not supported; save a real one".into()),
        ("coordinate", "real" | "double" | "integer" | "unsigned-integer") => {
            MatrixForm::Coordinate
        }
        ("array", "real" | "double" | "integer" | "unsigned-integer") => MatrixForm::Array,
        ("coordinate", "pattern") => MatrixForm::Pattern,
        _ => {
            let kind = quote(&format!("{layout} {field}"));
            return Err(format!(
                "{kind} is not supported; use coordinate or array, with real or integer"
            ));
        }
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        // A real Hermitian matrix is symmetric.
        "symmetric" | "hermitian" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        other => {
            return Err(format!(
                "{} is not supported; use general, symmetric or skew-symmetric",
                quote(other)
            ));
        }
    };
    Ok((storage, symmetry))
}

/// Rows, columns and listed entries, if a file of `length` bytes can back them.
fn parse_size(
    line: &str,
    storage: MatrixForm,
    symmetry: Symmetry,
    length: u64,
) -> Parsed<[usize; 3]> {
    let numbers: Option<Vec<u64>> = line
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect();
    let (rows, columns, listed) = match (storage == MatrixForm::Array, numbers.as_deref()) {
        (true, Some(&[rows, columns])) => (rows, columns, None),
        (false, Some(&[rows, columns, entries])) => (rows, columns, Some(entries)),
        (array, _) => {
            let form = if array {
                "rows columns"
            } else {
                "rows columns entries"
            };
            return Err(format!(
                "{} is no size line; write `{form}` in whole numbers",
                quote(line)
            ));
        }
    };
    let largest = length
        .saturating_mul(8)
        .saturating_add(FREE_DIMENSION)
        .min(u32::MAX.into());
    if rows.min(columns) == 0 || rows.max(columns) > largest {
        return Err(format!(
            "a size of {rows}×{columns} is empty or absurd for a file of {length} bytes; correct the size line"
        ));
    }
    if symmetry != Symmetry::General && rows != columns {
        return Err(format!(
            "a {rows}×{columns} matrix has no symmetry; write `general` in the banner"
        ));
    }
    let entries = listed.unwrap_or(match symmetry {
        Symmetry::General => rows * columns,
        Symmetry::Symmetric => rows * (rows + 1) / 2,
        Symmetry::Skew => rows * (rows - 1) / 2,
    });
    // Each field takes a digit and a separator at least.
    if entries > length / (2 * storage.fields().len() as u64) {
        return Err(format!(
            "{entries} entries cannot fit in {length} bytes, so the file is truncated or its size line wrong; export it again"
        ));
    }
    Ok([rows, columns, entries].map(|count| count as usize))
}
