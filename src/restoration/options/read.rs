//! From a [`Value`] to the type of an option. Each reader checks the range, and its error says what
//! to give instead.

use std::time::Duration;

use ndarray::{ArcArray, IxDyn};

use super::kinds::{Alpha, Spacing, Stabiliser};
use super::value::{Keyword, Typed, Value};
use crate::model::LARGEST_MAGNITUDE;
use crate::{KrylovTolerance, LinearSolver, WarmStart};

pub type Read<T> = Result<T, String>;

fn number(value: &Value, allowed: impl Fn(f64) -> bool, wanted: &str) -> Read<f64> {
    let number = match value {
        Value::Number(number) => Some(*number),
        Value::Text(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
        _ => None,
    };
    let number = number.filter(|&number| allowed(number));
    number.ok_or_else(|| format!("give {wanted}"))
}

fn is_word(value: &Value, word: &str) -> bool {
    matches!(value, Value::Text(text) if text == word)
}

pub fn finite(value: &Value) -> Read<f64> {
    number(value, f64::is_finite, "a finite number")
}

/// NaN and infinity are voids in any case, so naming one changes nothing.
pub fn void(value: &Value) -> Read<f64> {
    match value {
        Value::Number(number) => Ok(*number),
        word => word.to_string().parse().map_err(|_| "give a number".into()),
    }
}

pub fn positive(value: &Value) -> Read<f64> {
    number(value, |x| x > 0.0 && x.is_finite(), "a positive number")
}

pub fn non_negative(value: &Value) -> Read<f64> {
    let allowed = |x| (0.0..=LARGEST_MAGNITUDE).contains(&x);
    number(value, allowed, "a number that is 0 or more, up to 1e60")
}

pub fn share(value: &Value) -> Read<f64> {
    let wanted = "a share that is 0 or more, and less than 1";
    number(value, |x| (0.0..1.0).contains(&x), wanted)
}

pub fn count(value: &Value) -> Read<usize> {
    let allowed = |x: f64| x >= 1.0 && x.fract() == 0.0;
    number(value, allowed, "a whole number that is 1 or more").map(|x| x as usize)
}

/// ∞ is no limit.
pub fn limit(value: &Value) -> Read<usize> {
    let allowed = |x: f64| x >= 0.0 && x.floor() == x;
    number(value, allowed, "a whole number that is 0 or more").map(|x| x as usize)
}

/// ∞ is no limit.
pub fn seconds(value: &Value) -> Read<Duration> {
    let seconds = number(value, |x| x >= 0.0, "a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A number, or `off` for ∞.
pub fn level(value: &Value) -> Read<f64> {
    match is_word(value, "off") {
        true => Ok(f64::INFINITY),
        false => number(value, |x| !x.is_nan(), "a number, or off"),
    }
}

/// A number, or `off` for −∞.
pub fn lower_level(value: &Value) -> Read<f64> {
    level(value).map(|level| if is_word(value, "off") { -level } else { level })
}

/// A number that is 0 or more, or `off` for ∞.
pub fn distance(value: &Value) -> Read<f64> {
    match level(value)? {
        f64::INFINITY => Ok(f64::INFINITY),
        _ => non_negative(value),
    }
}

pub fn yes_or_no(value: &Value) -> Read<bool> {
    match value {
        Value::Bool(is_set) => Ok(*is_set),
        _ if is_word(value, "yes") || is_word(value, "no") => Ok(is_word(value, "yes")),
        _ => Err("give yes or no".into()),
    }
}

pub fn one_of<T: Keyword>(value: &Value) -> Read<T> {
    let index = T::WORDS.iter().position(|word| is_word(value, word));
    let variant = index.map(|index| T::VARIANTS[index]);
    variant.ok_or_else(|| format!("give {}", T::WORDS.join(" or ")))
}

/// A list, a single item, or text with commas between the items.
fn list<T>(value: &Value, item: fn(&Value) -> Read<T>) -> Read<Vec<T>> {
    match value {
        Value::Text(text) => text.split(',').map(|word| item(&word.into())).collect(),
        Value::List(items) => items.iter().map(item).collect(),
        Value::Axes(steps) => list(&steps.value(), item),
        single => Ok(vec![item(single)?]),
    }
}

pub fn factors(value: &Value) -> Read<Vec<f64>> {
    list(value, non_negative)
}

pub fn stabiliser(value: &Value) -> Read<Stabiliser> {
    match is_word(value, "log") {
        true => Ok(Stabiliser::Logarithm),
        false => (list(value, level).map(Stabiliser::Root))
            .map_err(|_| "give one number or one for each channel, log, or off".into()),
    }
}

/// One item for each axis, in array order. Text has them as X,Y,Z, which is the other way round.
pub fn axes<T>(value: &Value, item: fn(&Value) -> Read<T>) -> Read<Vec<T>> {
    let mut items = list(value, item)?;
    if matches!(value, Value::Text(_)) {
        items.reverse();
    }
    match items.len() {
        1..=3 => Ok(items),
        _ => Err("give at most three values, for x, y and z".into()),
    }
}

pub fn spacing(value: &Value) -> Read<Spacing> {
    let steps = Some(axes(value, positive)?).filter(|steps| steps.len() > 1);
    let wanted = "give the size along each axis, as in 0.1,0.1,0.3";
    steps.map(Spacing).ok_or_else(|| wanted.into())
}

pub fn map(value: &Value) -> Read<ArcArray<f64, IxDyn>> {
    match value {
        Value::Map(map) => Ok(map.clone()),
        _ => Err("give a value for each pixel".into()),
    }
}

pub fn alpha(value: &Value) -> Read<Alpha> {
    (map(value).map(Alpha::Map)).or_else(|_| non_negative(value).map(Alpha::Uniform))
}

/// A number of bytes with an optional unit: decimal as in `2G` or `2GB`, binary as in `2GiB`.
pub fn bytes(value: &Value) -> Read<u64> {
    let wanted = "a size such as 500M, 2G or 2GiB";
    let Value::Text(text) = value else {
        return number(value, |x| x > 0.0, wanted).map(|count| count as u64);
    };
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_ascii_lowercase();
    let unit = unit.strip_suffix('b').unwrap_or(&unit);
    let (prefix, base) = match unit.strip_suffix('i') {
        Some(prefix) if !prefix.is_empty() => (prefix, 1024.0_f64),
        _ => (unit, 1000.0),
    };
    let mut prefixes = ["", "k", "m", "g", "t"].into_iter();
    let power = prefixes.position(|known| known == prefix);
    let count = number(
        &digits.trim_end().into(),
        |x| x > 0.0 && power.is_some(),
        wanted,
    )?;
    Ok((count * base.powi(power.unwrap_or(0) as i32)) as u64)
}

pub fn linear_solver(value: &Value) -> Read<LinearSolver> {
    let solver = value.to_string().parse();
    solver.map_err(|error: crate::Error| error.to_string())
}

pub fn warm_start(value: &Value) -> Read<WarmStart> {
    match is_word(value, "auto") {
        true => Ok(WarmStart::Auto),
        false => (limit(value).map(WarmStart::Sweeps))
            .map_err(|_| "give auto or a number of sweeps".into()),
    }
}

pub fn krylov_tolerance(value: &Value) -> Read<KrylovTolerance> {
    match value {
        _ if is_word(value, "auto") => Ok(KrylovTolerance::Auto),
        _ if is_word(value, "paper") => Ok(KrylovTolerance::Paper),
        _ => number(value, |x| x > 0.0, "auto, paper or a positive number")
            .map(KrylovTolerance::Fixed),
    }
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
            assert_eq!(bytes(&text.into()), Ok(expected), "{text}");
        }
        for text in ["", "G", "-1G", "0", "2X", "2iB", "nan", "2é"] {
            assert!(bytes(&text.into()).is_err(), "{text}");
        }
    }
}
