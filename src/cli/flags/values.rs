//! Parsers for the values of flags. Clap puts the flag's name before their messages.

use std::path::PathBuf;
use std::time::Duration;

use crate::{KrylovTolerance, WarmStart};
use clap::builder::{PathBufValueParser, TypedValueParser};

type Parsed<T> = Result<T, String>;

fn number(text: &str, allowed: impl Fn(f64) -> bool, wanted: &str) -> Parsed<f64> {
    let value = text
        .parse()
        .ok()
        .filter(|&value: &f64| value.is_finite() && allowed(value));
    value.ok_or_else(|| format!("give {wanted}"))
}

pub fn finite(text: &str) -> Parsed<f64> {
    number(text, |_| true, "a finite number")
}

pub fn positive(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0, "a positive number")
}

pub fn non_negative(text: &str) -> Parsed<f64> {
    number(text, |value| value >= 0.0, "a number that is 0 or more")
}

pub fn count(text: &str) -> Parsed<usize> {
    let count = text.parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| "give a whole number that is 1 or more".into())
}

pub fn limit(text: &str) -> Parsed<usize> {
    text.parse()
        .map_err(|_| "give a whole number that is 0 or more".into())
}

pub fn seconds(text: &str) -> Parsed<Duration> {
    let seconds = number(text, |value| value >= 0.0, "a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A number, or `off` for ∞.
pub fn number_or_off(text: &str) -> Parsed<f64> {
    match text {
        "off" => Ok(f64::INFINITY),
        _ => number(text, |_| true, "a finite number, or off"),
    }
}

/// A number, or `off` for −∞.
pub fn lower_bound(text: &str) -> Parsed<f64> {
    number_or_off(text).map(|bound| if bound.is_finite() { bound } else { -bound })
}

pub fn yes_or_no() -> impl TypedValueParser<Value = bool> {
    one_of(&[("yes", true), ("no", false)])
}

/// The values of a flag that takes several in one word.
#[derive(Clone)]
pub struct List<T>(pub Vec<T>);

pub fn list<T>(text: &str, item: fn(&str) -> Parsed<T>) -> Parsed<List<T>> {
    text.split(',').map(item).collect::<Parsed<_>>().map(List)
}

/// `X[,Y[,Z]]`, in array order.
pub fn axes<T>(text: &str, item: fn(&str) -> Parsed<T>) -> Parsed<List<T>> {
    let List(mut values) = list(text, item)?;
    values.reverse();
    match values.len() {
        1..=3 => Ok(List(values)),
        _ => Err("give at most three values, for x, y and z".into()),
    }
}

/// `WxH` or `WxHxD`, in array order.
pub fn size(text: &str) -> Parsed<List<usize>> {
    let sides: Parsed<Vec<_>> = text.rsplit(['x', 'X', '×']).map(count).collect();
    let sides = sides.ok().filter(|sides| (2..=3).contains(&sides.len()));
    let wanted = "give the width and height in pixels, as in 640x480, and then a volume's depth";
    sides.map(List).ok_or_else(|| wanted.into())
}

/// A number of bytes with an optional unit: decimal as in `2G` or `2GB`, binary as in `2GiB`.
pub fn bytes(text: &str) -> Parsed<u64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_ascii_lowercase();
    let unit = unit.strip_suffix('b').unwrap_or(&unit);
    let (prefix, base) = match unit.strip_suffix('i') {
        Some(prefix) if !prefix.is_empty() => (prefix, 1024.0_f64),
        _ => (unit, 1000.0),
    };
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|&known| known == prefix);
    let bytes = positive(digits.trim_end()).ok().zip(power);
    bytes
        .map(|(count, power)| (count * base.powi(power as i32)) as u64)
        .ok_or_else(|| "give a size such as 500M, 2G or 2GiB".into())
}

pub fn warm_start(text: &str) -> Parsed<WarmStart> {
    match text {
        "auto" => Ok(WarmStart::Auto),
        _ => text
            .parse()
            .map(WarmStart::Sweeps)
            .map_err(|_| "give auto or a number of sweeps".into()),
    }
}

pub fn krylov_tolerance(text: &str) -> Parsed<KrylovTolerance> {
    match text {
        "auto" => Ok(KrylovTolerance::Auto),
        "paper" => Ok(KrylovTolerance::Paper),
        _ => number(
            text,
            |value| value > 0.0,
            "auto, paper or a positive number",
        )
        .map(KrylovTolerance::Fixed),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum NumberOrFile {
    Number(f64),
    File(PathBuf),
}

/// What reads as a number is one; `./1` names a file.
pub fn weight(text: PathBuf) -> Parsed<NumberOrFile> {
    match text.to_str().filter(|text| text.parse::<f64>().is_ok()) {
        Some(number) => non_negative(number).map(NumberOrFile::Number),
        None if text.exists() => Ok(NumberOrFile::File(text)),
        None => Err("this is neither a number, such as 0.05, nor a file that exists".into()),
    }
}

/// A path without an extension, such as `/dev/stdout`, promises no other format.
pub fn file_of_type(extension: &'static str) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| match path.extension() {
        Some(other) if !other.eq_ignore_ascii_case(extension) => {
            Err(format!("give a name that ends in .{extension}"))
        }
        _ => Ok(path),
    })
}

/// Parses one of a few words into the library's enum, which knows nothing of clap.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let words = clap::builder::PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    words.try_map(|word| {
        let choice = choices.iter().find(|choice| choice.0 == word);
        choice
            .map(|choice| choice.1)
            .ok_or("give one of the possible values")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_of_memory_are_decimal_unless_marked() {
        for (text, expected) in [
            ("1234", 1234),
            ("2e9", 2_000_000_000),
            ("1.5 GB", 1_500_000_000),
            ("500m", 500_000_000),
            ("2KiB", 2048),
            ("1Gi", 1 << 30),
        ] {
            assert_eq!(bytes(text), Ok(expected), "{text}");
        }
        for text in ["", "G", "-1G", "0", "2X", "2iB", "nan", "2é"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
