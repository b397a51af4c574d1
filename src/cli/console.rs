//! Messages go to standard error and results to standard output. A closed pipe harms neither.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use indicatif::{MultiProgress, ProgressBar};

use crate::cli::exit::{Exit, Failure};

static BARS: OnceLock<MultiProgress> = OnceLock::new();

/// Prints one line, above any progress bars.
pub fn say(line: impl Display) {
    say_together(&[line.to_string()]);
}

/// Prints lines that no other thread's may come between.
pub fn say_together(lines: &[String]) {
    let text: String = lines.iter().map(|line| printable(line) + "\n").collect();
    // There is nowhere left to report that standard error is gone.
    let write = || drop(io::stderr().write_all(text.as_bytes()));
    match BARS.get() {
        Some(bars) => bars.suspend(write),
        None => write(),
    }
}

/// Prints a failure's one line.
pub fn announce(failure: &Failure) -> Exit {
    say(format_args!("error: {failure}"));
    failure.exit()
}

/// Tells of something lost or doubtful, even under `--quiet`.
pub fn warn(subject: impl Display, warning: &str) {
    say(format_args!("warning: {subject}: {warning}"));
}

pub fn warn_all(subject: impl Display, warnings: &[String]) {
    warnings.iter().for_each(|warning| warn(&subject, warning));
}

/// Shows a bar below the messages.
pub fn attach(bar: ProgressBar) -> ProgressBar {
    BARS.get_or_init(MultiProgress::new).add(bar)
}

/// Writes a command's result to standard output.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout();
    ignore_closed_pipe(out.write_all(bytes).and_then(|()| out.flush()))
}

/// A reader such as `head` may leave once it has enough.
pub fn ignore_closed_pipe(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::File(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Escapes what in a file's name would break a line, steer a terminal or be invalid in XML.
pub fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}
