//! The entries that follow the size line.

use super::header::{MatrixForm, MatrixHeader, Symmetry};
use crate::io::reason::{Parsed, damaged};
use crate::io::text::{Lines, at_line, parse_finite, quote};
use sprs::{CsMat, TriMat};

pub(super) fn read(header: &MatrixHeader, lines: &mut Lines) -> Parsed<CsMat<f64>> {
    let mut builder = Builder {
        header,
        triplets: TriMat::new((header.rows, header.columns)),
        array_position: (first_array_row(header.symmetry, 0), 0),
        lower_triangle: None,
    };
    let (mut count, promised) = (0, header.entries);
    while lines.advance()? {
        if lines.bytes().starts_with(b"%") {
            continue;
        }
        if count == promised {
            return Err(at_line(
                lines.number,
                format!("more entries than the {promised} announced; correct the size line"),
            ));
        }
        builder
            .add(&lines.text())
            .map_err(|reason| at_line(lines.number, reason))?;
        count += 1;
    }
    if count < promised {
        return Err(at_line(
            lines.number,
            damaged(format!("it ends after {count} of {promised} entries")),
        ));
    }
    let matrix: CsMat<f64> = builder.triplets.to_csr();
    if let Some((_, (row, column))) = matrix.iter().find(|(value, _)| !value.is_finite()) {
        return Err(format!(
            "the entries at row {}, column {} sum to infinity; scale the matrix down",
            row + 1,
            column + 1
        ));
    }
    Ok(matrix)
}

struct Builder<'a> {
    header: &'a MatrixHeader,
    triplets: TriMat<f64>,
    /// Where the next value of an array belongs.
    array_position: (usize, usize),
    /// Which triangle a file with a symmetry lists. The format says the lower; some writers differ.
    lower_triangle: Option<bool>,
}

impl Builder<'_> {
    fn add(&mut self, line: &str) -> Parsed<()> {
        let &MatrixHeader {
            storage,
            symmetry,
            rows,
            columns,
            ..
        } = self.header;
        let mut words = line.split_ascii_whitespace();
        let words: [_; 4] = std::array::from_fn(|_| words.next());
        let row_of = |word| parse_index(word, "row", rows);
        let column_of = |word| parse_index(word, "column", columns);
        match (storage, words) {
            (MatrixForm::Coordinate, [Some(row), Some(column), Some(value), None]) => {
                self.insert(row_of(row)?, column_of(column)?, parse_finite(value)?)
            }
            (MatrixForm::Pattern, [Some(row), Some(column), None, _]) => {
                self.insert(row_of(row)?, column_of(column)?, 1.0)
            }
            (MatrixForm::Array, [Some(value), None, ..]) => {
                let (row, column) = self.array_position;
                self.array_position = if row + 1 < rows {
                    (row + 1, column)
                } else {
                    (first_array_row(symmetry, column + 1), column + 1)
                };
                let value = parse_finite(value)?;
                if value == 0.0 {
                    Ok(())
                } else {
                    self.insert(row, column, value)
                }
            }
            _ => Err(format!(
                "{} is no entry; write `{}` on each line",
                quote(line),
                storage.fields().join(" ")
            )),
        }
    }

    fn insert(&mut self, row: usize, column: usize, value: f64) -> Parsed<()> {
        let symmetry = self.header.symmetry;
        if symmetry == Symmetry::Skew && row == column && value != 0.0 {
            return Err(
                "a skew-symmetric matrix has a zero diagonal; write `general` in the banner".into(),
            );
        }
        self.triplets.add_triplet(row, column, value);
        if symmetry != Symmetry::General && row != column {
            // Mirroring a file that lists both triangles would double every entry.
            if *self.lower_triangle.get_or_insert(row > column) != (row > column) {
                return Err("entries on both sides of the diagonal; list one triangle, or write `general` in the banner".into());
            }
            self.triplets.add_triplet(
                column,
                row,
                if symmetry == Symmetry::Skew {
                    -value
                } else {
                    value
                },
            );
        }
        Ok(())
    }
}

fn first_array_row(symmetry: Symmetry, column: usize) -> usize {
    match symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric => column,
        Symmetry::Skew => column + 1,
    }
}

fn parse_index(word: &str, axis: &str, count: usize) -> Parsed<usize> {
    match word.parse::<usize>() {
        Ok(index) if (1..=count).contains(&index) => Ok(index - 1),
        _ => Err(format!(
            "the {axis} index {} is out of range; use whole numbers from 1 to {count}",
            quote(word)
        )),
    }
}
