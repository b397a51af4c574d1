//! ImageJ's description: `key=value` lines on the axes of a stack, its spacing and its display.

use super::code;
use crate::io::picture::convert::Stack;
use crate::io::picture::metadata::ifd::{Directory, tag};
use crate::io::picture::samples::{SampleType, Scaling};
use crate::io::picture::series::{Arrangement, C, Series, Spacing, T, Z, length_ratio};
use std::fmt::Display;

/// The keys of the lengths along T, Z and C.
const LENGTHS: [&str; 3] = ["frames", "slices", "channels"];
/// The mean step from one colour to the next, of 255, up to which a palette is a display table.
/// ImageJ tells them apart by a like bound.
const SMOOTH_STEP: f64 = 20.0;

pub fn is_description(text: &str) -> bool {
    text.starts_with("ImageJ=")
}

fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines()
        .find_map(|line| Some(line.strip_prefix(key)?.strip_prefix('=')?.trim()))
}

fn number(text: &str, key: &str) -> Option<f64> {
    value(text, key)?.parse().ok()
}

fn count(text: &str, key: &str) -> usize {
    number(text, key).map_or(1, |count| count as usize).max(1)
}

/// Characters beyond ASCII are written like `\u00B5`.
fn unit(text: &str, key: &str) -> Option<String> {
    let mut pieces = value(text, key)?.split("\\u");
    let decode = |piece: &str| {
        let (code, rest) = piece.split_at_checked(4)?;
        Some(format!(
            "{}{rest}",
            char::from_u32(u32::from_str_radix(code, 16).ok()?)?
        ))
    };
    let first = pieces.next().map(str::to_owned);
    std::iter::once(first).chain(pieces.map(decode)).collect()
}

fn escape(text: &str) -> String {
    let escaped = |code: u16| match u8::try_from(code) {
        Ok(byte @ b' '..=b'~') if byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\u{code:04X}"),
    };
    text.encode_utf16().map(escaped).collect()
}

pub fn has_unit(text: &str) -> bool {
    value(text, "unit").is_some()
}

/// ImageJ may write one directory for a whole stack, whose pages then follow each other directly.
pub fn page_count(text: &str) -> usize {
    count(text, "images")
}

/// The straight line that calibrates the values. It is also how ImageJ stores signed integers.
pub fn calibration(text: &str) -> Option<Scaling> {
    value(text, "cf").filter(|&function| function == "0")?;
    Scaling::new(number(text, "c1")?, number(text, "c0")?)
}

/// Whether a page's colours only display its numbers, which ImageJ measures as they are stored.
pub fn has_table(directory: &Directory, photometric: u16) -> bool {
    let map = directory.reals(tag::COLOR_MAP);
    let steps: f64 = map
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs() / 257.0)
        .sum();
    match photometric {
        code::WHITE_IS_ZERO => true,
        code::BLACK_IS_ZERO => !map.is_empty(),
        code::PALETTE => steps < SMOOTH_STEP * map.len() as f64,
        _ => false,
    }
}

/// Whether the binary metadata, which opens with a list of its kinds, has shapes drawn on the page.
pub fn has_overlay(directory: &Directory) -> bool {
    let header = directory
        .size(tag::IMAGEJ_COUNTS)
        .ok()
        .flatten()
        .unwrap_or(0);
    let list = directory
        .field(tag::IMAGEJ_METADATA)
        .and_then(|field| field.bytes.get(..header));
    let mut kinds = list.unwrap_or_default().as_chunks().0.iter();
    kinds.any(|kind| [b"roi ", b" ior", b"over", b"revo"].contains(&kind))
}

/// `None` if the description does not announce these `pages`. `plane` is the resolution's spacing.
pub fn series(text: &str, pages: usize, plane: Spacing) -> Option<Series> {
    let lengths = LENGTHS.map(|key| count(text, key));
    let own = unit(text, "unit");
    let in_own_unit = |key, step: Option<f64>| {
        let ratio = unit(text, key).and_then(|other| length_ratio(&other, own.as_deref()?));
        Some(step? * ratio.unwrap_or(1.0))
    };
    // A step of 1 is left out.
    let stated = number(text, "spacing");
    let one = (own.is_some() || stated.is_some()).then_some(1.0);
    let z = stated.or(one.filter(|_| lengths[Z] > 1));
    let steps = [
        in_own_unit("zunit", z),
        in_own_unit("yunit", plane.steps[1].or(one)),
        plane.steps[2].or(one),
    ];
    let spacing = Spacing::new(steps, own.as_deref().or(plane.unit.as_deref())).with_interval(
        number(text, "finterval"),
        &unit(text, "tunit").unwrap_or("s".into()),
    );
    // tifffile can state another order, the fastest axis first.
    let order = value(text, "order").unwrap_or("czt").to_uppercase();
    let series = Series {
        order: Series::order_of(&order.chars().rev().collect::<String>()),
        ..Series::new(lengths, spacing)
    };
    match series.count() {
        count if count == pages => Some(series),
        1 => Some(Series::list(0..pages, series.spacing)),
        _ => None,
    }
}

/// The input's description for the stack's size.
pub fn updated(text: &str, stack: &Stack<'_>) -> String {
    let mut changes = Vec::new();
    // The origin is counted in pixels.
    for (key, zoom) in ["zorigin", "yorigin", "xorigin"]
        .into_iter()
        .zip(stack.zoom)
    {
        changes.extend(
            number(text, key)
                .filter(|_| zoom != 1.0)
                .map(|origin| (key, origin * zoom)),
        );
    }
    let faster = stack.series.zoom(T);
    if let Some(interval) = number(text, "finterval").filter(|_| faster != 1.0) {
        changes.push(("finterval", interval / faster));
    }
    if stack.series.is_resliced() {
        changes.push(("images", stack.pages.len() as f64));
        let lengths = LENGTHS.into_iter().zip(stack.series.lengths);
        let changed = lengths.filter(|&(key, length)| count(text, key) != length);
        changes.extend(changed.map(|(key, length)| (key, length as f64)));
        if stack.spacing.steps[0].is_some() && stack.zoom[0] != 1.0 {
            changes.push((
                "spacing",
                number(text, "spacing").unwrap_or(1.0) / stack.zoom[0],
            ));
        }
    }
    if changes.is_empty() {
        return text.to_owned();
    }
    let is_changed = |line: &str| changes.iter().any(|(key, _)| value(line, key).is_some());
    let kept = text
        .lines()
        .filter(|line| !is_changed(line))
        .map(|line| format!("{line}\n"));
    kept.chain(changes.iter().map(|(key, value)| line(key, value)))
        .collect()
}

/// Whether ImageJ opens such pages.
pub fn holds(stack: &Stack<'_>) -> bool {
    use SampleType::{Float, Signed, Unsigned};
    let page = stack.first();
    matches!(
        (page.bands, page.storage.sample_type),
        (1 | 3, Unsigned(8)) | (1, Unsigned(16) | Signed(16) | Float(32))
    )
}

/// The description of a stack whose pages are in the order T, Z, C. The resolution holds the steps
/// along X and Y.
pub fn new(stack: &Stack<'_>) -> String {
    let (series, spacing) = (stack.series, &stack.spacing);
    let mut text = line("ImageJ", "1.11a") + &line("images", series.count());
    for axis in [C, Z, T]
        .into_iter()
        .filter(|&axis| series.lengths[axis] > 1)
    {
        text += &line(LENGTHS[axis], series.lengths[axis]);
    }
    if series.arrangement != Arrangement::List && series.axes().count() > 1 {
        text += &line("hyperstack", true);
    }
    if series.lengths[C] > 1 {
        text += &line("mode", "grayscale");
    }
    let unit = spacing.unit.as_deref().filter(|_| spacing.is_known());
    text.extend(unit.map(|unit| line("unit", escape(unit))));
    text.extend(spacing.steps[0].map(|step| line("spacing", step)));
    text.extend(spacing.interval.map(|seconds| line("finterval", seconds)));
    text
}

fn line(key: &str, value: impl Display) -> String {
    format!("{key}={value}\n")
}
