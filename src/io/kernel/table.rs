//! A table of numbers in text, one row a line.
//!
//! A CSV crate wants the separator beforehand. The work here is to find it, and to notice when a
//! comma might be a decimal mark.

use crate::io::reason::{Parsed, damaged};
use crate::io::text::{Lines, at_line, parse_finite, parse_number, quote};
use ndarray::{Array2, s};

struct TableRow {
    line: usize,
    text: String,
}

pub(super) fn read(lines: Lines, warnings: &mut Vec<String>) -> Parsed<Array2<f64>> {
    let all = read_rows(lines)?;
    let is_above = |row: &&TableRow| is_title(&row.text) || counts_columns(&row.text);
    let (titles, rows) = all.split_at(all.iter().take_while(is_above).count());
    if rows.is_empty() {
        return Err(
            "it holds no row of numbers; write the kernel one row a line, like `0.25 0.5 0.25`"
                .into(),
        );
    }
    let separator = find_separator(rows);
    check_commas(rows, separator)?;
    let width = split(&rows[0].text, separator).len();
    let mut values = Vec::new();
    for row in rows {
        let fields = split(&row.text, separator);
        for field in &fields {
            values.push(parse_field(field).map_err(|reason| at_line(row.line, reason))?);
        }
        if fields.len() != width {
            let (count, first) = (fields.len(), rows[0].line);
            return Err(at_line(
                row.line,
                format!(
                    "{count} values where line {first} has {width}; give every row the same length"
                ),
            ));
        }
    }
    let table = Array2::from_shape_vec((rows.len(), width), values).map_err(damaged)?;
    if titles
        .last()
        .is_some_and(|title| has_row_names(&split(&title.text, separator), &table))
    {
        return Ok(table.slice(s![.., 1..]).to_owned());
    }
    if let Some(title) = titles.iter().find(|title| !is_title(&title.text)) {
        return Err(at_line(title.line, "a cell is empty; write 0 there"));
    }
    // A title as wide as the table and with digits in it might be a mistyped first row.
    for TableRow { line, text } in titles {
        if split(text, separator).len() == width && text.contains(|c: char| c.is_ascii_digit()) {
            warnings.push(at_line(
                *line,
                format!("{} is skipped as a title", quote(text)),
            ));
        }
    }
    Ok(table)
}

/// The header `,0,1,2` that pandas writes.
fn counts_columns(text: &str) -> bool {
    let names = text
        .strip_prefix([',', ';'])
        .map(|rest| rest.split([',', ';']));
    names.is_some_and(|names| {
        names
            .zip(0_usize..)
            .all(|(name, index)| name.trim().parse() == Ok(index))
    })
}

/// R and pandas number the rows, in a first column whose name is empty or left out.
fn has_row_names(header: &[&str], table: &Array2<f64>) -> bool {
    let names = header.strip_prefix(&[""]).unwrap_or(header);
    let counts_from = |first: u32| {
        table
            .column(0)
            .iter()
            .zip(first..)
            .all(|(&name, number)| name == f64::from(number))
    };
    // Without the empty name, only R's own names tell the header from a title.
    let is_header = names.len() < header.len() || matches!(names, ["V1" | "X1", ..]);
    is_header && names.len() + 1 == table.ncols() && (counts_from(0) || counts_from(1))
}

/// The lines with content, without comments, quotes and the empty cells that pad a row.
fn read_rows(mut lines: Lines) -> Parsed<Vec<TableRow>> {
    let mut rows = Vec::new();
    while lines.advance()? {
        let line = lines.text();
        if line.to_ascii_lowercase().starts_with("%%matrixmarket") {
            return Err(
                "this is a Matrix Market file; write a kernel as a plain table, one row a line"
                    .into(),
            );
        }
        let text = unquote(strip_comment(&line).map_err(|reason| at_line(lines.number, reason))?);
        let text = text.trim_end_matches(is_separator);
        if !text.is_empty() && !text.starts_with('%') {
            rows.push(TableRow {
                line: lines.number,
                text: text.to_owned(),
            });
        }
    }
    Ok(rows)
}

/// Cuts off a `#` comment. A failed spreadsheet cell looks like one, and would take its row along.
fn strip_comment(line: &str) -> Parsed<&str> {
    let Some((content, comment)) = line.split_once('#') else {
        return Ok(line);
    };
    let word = comment
        .split(is_separator)
        .next()
        .unwrap_or_default()
        .trim_end_matches('"');
    let is_error_code = word.len() > 1 && word.ends_with(['!', '?']) && word == word.to_uppercase();
    // Old C libraries print infinity and NaN as `1.#INF` and `1.#QNAN`.
    let is_in_number = content.ends_with('.') && word.starts_with(['I', 'Q']);
    if is_error_code || is_in_number || matches!(word, "N/A" | "NV") {
        return Err(format!(
            "{} marks a value that could not be computed; replace it with a number",
            quote(&format!("#{word}"))
        ));
    }
    Ok(content)
}

fn is_separator(character: char) -> bool {
    matches!(character, ',' | ';') || character.is_whitespace()
}

/// Where cells are quoted, the commas between them separate for certain: they become semicolons.
fn unquote(line: &str) -> String {
    if !line.contains('"') {
        return line.to_owned();
    }
    let pieces = line.split('"').enumerate();
    pieces
        .map(|(index, piece)| {
            if index % 2 == 0 {
                piece.replace(',', ";")
            } else {
                piece.to_owned()
            }
        })
        .collect()
}

/// A title has a letter, and at most half of its words are numbers.
fn is_title(text: &str) -> bool {
    let words = text.split(is_separator).filter(|word| !word.is_empty());
    let (numbers, others): (Vec<_>, Vec<_>) = words.partition(|word| parse_number(word).is_some());
    numbers.len() <= others.len() && text.contains(char::is_alphabetic)
}

/// `None` stands for any run of white space.
fn find_separator(rows: &[TableRow]) -> Option<char> {
    let has = |pattern: &str| rows.iter().any(|row| row.text.contains(pattern));
    if has(";") {
        Some(';')
    } else if has(",") {
        Some(if has("\t") && !has(",\t") && !has(", ") {
            '\t'
        } else {
            ','
        })
    } else {
        None
    }
}

fn split(text: &str, separator: Option<char>) -> Vec<&str> {
    match separator {
        Some(separator) => text.split(separator).map(str::trim).collect(),
        None => text.split_whitespace().collect(),
    }
}

fn parse_field(field: &str) -> Parsed<f64> {
    if field.is_empty() {
        return Err("a cell is empty; write 0 there".into());
    }
    if field.contains(char::is_whitespace) {
        return Err(format!(
            "{} is not one number; use one kind of separator, and one row a line",
            quote(field)
        ));
    }
    // `check_commas` has made sure that a comma left in a field is a decimal mark.
    parse_finite(&field.replace(',', "."))
}

/// Refuses a table in which the commas have two readings.
fn check_commas(rows: &[TableRow], separator: Option<char>) -> Parsed<()> {
    let Some(first) = rows.iter().find(|row| row.text.contains(',')) else {
        return Ok(());
    };
    let has_points = rows.iter().any(|row| row.text.contains('.'));
    let table: Vec<_> = rows.iter().map(|row| split(&row.text, separator)).collect();
    let mut fields = table.iter().flatten();
    let ambiguous = if separator == Some(',') {
        let spaced = rows
            .iter()
            .any(|row| row.text.contains(", ") || row.text.contains(",\t"));
        let split_fraction = |field: &&str| {
            field.contains(' ') || matches!(field.as_bytes(), [b'0', b'0'..=b'9', ..])
        };
        !has_points && !spaced && (fields.any(split_fraction) || pairs_read_as_decimals(&table))
    } else {
        // On a single line, `1,2;3,4` is also MATLAB's way to write two rows.
        let matlab = rows.len() == 1
            && separator == Some(';')
            && fields.clone().all(|field| field.contains(','));
        let several_commas = fields.clone().any(|field| field.matches(',').count() > 1);
        has_points
            || matlab
            || several_commas
            || fields
                .filter(|field| field.contains(','))
                .all(|field| groups_thousands(field))
    };
    if ambiguous {
        let advice = "a comma may be a decimal mark or a separator; write decimal points, and spaces between the values";
        return Err(at_line(
            first.line,
            format!("{} is ambiguous: {advice}", quote(&first.text)),
        ));
    }
    Ok(())
}

/// Whether comma-separated integers are as well one column `1,5`, or rows like `0,25,0,5`.
fn pairs_read_as_decimals(table: &[Vec<&str>]) -> bool {
    let is_fraction = |field: &str| field.starts_with(|c: char| c.is_ascii_digit());
    let one_column = table
        .iter()
        .all(|row| matches!(row[..], [_]) || matches!(row[..], [_, second] if is_fraction(second)));
    let below_one = |pair: &[&str]| matches!(pair, ["0" | "-0", second] if is_fraction(second));
    one_column || table.iter().all(|row| row.chunks(2).all(below_one))
}

/// Whether a field such as `1,250` could be an integer.
fn groups_thousands(field: &str) -> bool {
    let digits = field.trim_start_matches(['-', '+']);
    digits.split_once(',').is_some_and(|(high, low)| {
        (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
    })
}
