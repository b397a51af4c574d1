//! Writing FITS, from the input's headers if it has them.

use super::cards::{BLOCK, Cards};
use super::{axes, world};
use crate::io::picture::convert::Stack;
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{C, FileOrigin, KeptHdu, T, Z};
use std::io::{self, Write};

/// The units of length and angle that FITS has, but for those that are not ASCII.
const UNITS: [&str; 10] = [
    "m", "km", "cm", "mm", "um", "nm", "Angstrom", "deg", "arcmin", "arcsec",
];

pub fn write(
    stacks: &[Stack<'_>],
    origin: &FileOrigin,
    out: &mut dyn Write,
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let FileOrigin::Fits(units) = origin else {
        return stacks.iter().enumerate().try_for_each(|(index, stack)| {
            let (cards, order) = new_header(stack, index == 0, warnings);
            write_image(stack, cards, order, out, warnings)
        });
    };
    let is_zoomed = stacks.iter().any(Stack::is_zoomed);
    let mut stacks = stacks.iter().peekable();
    for (index, KeptHdu { header, data }) in units.iter().enumerate() {
        let cards = Cards::of(header);
        if let Some(stack) = stacks.next_if(|stack| stack.series.entry == Some(index)) {
            let (cards, order) = inherited(cards, stack, warnings).unwrap_or_else(|| {
                warnings.push("the FITS header is dropped, as the image has gained an axis".into());
                new_header(stack, index == 0, warnings)
            });
            write_image(stack, cards, order, out, warnings)?;
            continue;
        }
        if is_zoomed && !data.is_empty() {
            warnings.push("the copied extensions keep the input's size".into());
        }
        let is_text = cards.text("XTENSION").is_some_and(|kind| kind == "TABLE");
        out.write_all(header)?;
        out.write_all(data)?;
        pad(data.len(), if is_text { b' ' } else { 0 }, out)?;
    }
    Ok(())
}

/// The input's cards at the stack's size, and the order of its planes. `None` if they lack an axis.
fn inherited(
    mut cards: Cards,
    stack: &Stack<'_>,
    warnings: &mut Vec<String>,
) -> Option<(Cards, [usize; 3])> {
    let old = axes::lengths(&cards).ok()?;
    let roles = axes::roles(&cards, &old).ok()?;
    let (page, mut new) = (stack.first(), old.clone());
    new.iter_mut()
        .zip([page.width, page.height])
        .for_each(|(length, new)| *length = new);
    for axis in &roles {
        new[axis.number - 1] = stack.lengths()[axis.role];
    }
    if new.iter().product::<usize>() != stack.pages.len() * page.height * page.width {
        return None;
    }
    for (axis, &length) in (1..).zip(&new) {
        cards.set_number(&format!("NAXIS{axis}"), length as f64);
    }
    if new != old {
        let zoom: Vec<_> = new
            .iter()
            .zip(old)
            .map(|(&new, old)| new as f64 / old as f64)
            .collect();
        world::zoom(&mut cards, &zoom, warnings);
    }
    Some((cards, axes::order(&roles)))
}

fn new_header(
    stack: &Stack<'_>,
    is_primary: bool,
    warnings: &mut Vec<String>,
) -> (Cards, [usize; 3]) {
    let spacing = stack.spacing.in_one_of(&UNITS, warnings);
    let ([z, y, x], unit) = (spacing.steps, spacing.unit.as_deref());
    let (page, lengths) = (stack.first(), stack.lengths());
    let mut axes = vec![("X", page.width, x, unit), ("Y", page.height, y, unit)];
    let further = [
        ("Z", lengths[Z], z, unit),
        ("TIME", lengths[T], spacing.interval, Some("s")),
        ("CHANNEL", lengths[C], None, None),
    ];
    axes.extend(further.into_iter().filter(|axis| axis.1 > 1));

    // The standard fixes the order of the cards up to EXTEND or GCOUNT.
    let mut cards = Cards::default();
    match is_primary {
        true => cards.set_true("SIMPLE"),
        false => cards.set_text("XTENSION", "IMAGE"),
    }
    cards.set_number("BITPIX", 8.0);
    cards.set_number("NAXIS", axes.len() as f64);
    for (axis, &(_, length, ..)) in (1..).zip(&axes) {
        cards.set_number(&format!("NAXIS{axis}"), length as f64);
    }
    if is_primary {
        cards.set_true("EXTEND");
    } else {
        cards.set_number("PCOUNT", 0.0);
        cards.set_number("GCOUNT", 1.0);
    }
    if let Some(name) = &stack.series.name {
        cards.set_text("OBJECT", name);
    }
    for (axis, (kind, _, step, unit)) in (1..).zip(axes) {
        cards.set_text(&format!("CTYPE{axis}"), kind);
        let Some(step) = step else { continue };
        for (name, value) in [("CRPIX", 1.0), ("CRVAL", 0.0), ("CDELT", step)] {
            cards.set_number(&format!("{name}{axis}"), value);
        }
        if let Some(unit) = unit {
            cards.set_text(&format!("CUNIT{axis}"), unit);
        }
    }
    (cards, [C, T, Z])
}

fn write_image(
    stack: &Stack<'_>,
    mut cards: Cards,
    order: [usize; 3],
    out: &mut dyn Write,
    warnings: &mut Vec<String>,
) -> io::Result<()> {
    let page = stack.first();
    let sample_type = page.storage.sample_type;
    let (stored, shift) = axes::stored_type(sample_type);
    let (bits, is_float) = (
        f64::from(stored.bits()),
        matches!(stored, SampleType::Float(_)),
    );
    cards.set_number("BITPIX", if is_float { -bits } else { bits });
    let scaling = page.scaling();
    for (name, value, default) in [
        ("BSCALE", scaling.slope, 1.0),
        ("BZERO", scaling.value(shift), 0.0),
    ] {
        if value != default || cards.has(name) {
            cards.set_number(name, value);
        }
    }
    match stack
        .pages
        .iter()
        .find_map(|page| page.no_data)
        .filter(|_| !is_float)
    {
        Some(blank) => cards.set_number("BLANK", blank.0 - shift),
        None => cards.remove("BLANK"),
    }
    if cards.has("DATAMIN") || cards.has("DATAMAX") {
        let statistics = stack.statistics();
        let [first, last] =
            [statistics.least, statistics.greatest].map(|number| scaling.value(number));
        cards.change_numbers(|keyword, old| match keyword {
            "DATAMIN" => first.min(last),
            "DATAMAX" => first.max(last),
            _ => old,
        });
    }
    if cards.has("CHECKSUM") || cards.has("DATASUM") {
        ["CHECKSUM", "DATASUM"]
            .into_iter()
            .for_each(|name| cards.remove(name));
        warnings.push("the checksums of the input's samples are dropped".into());
    }

    out.write_all(&cards.to_bytes())?;
    let width = stored.encoding(true).bytes();
    let encode = |row: Vec<f64>| {
        let mut bytes = sample_type.bytes(&row, true);
        if shift != 0.0 {
            // Half the range is the highest bit.
            bytes
                .iter_mut()
                .step_by(width)
                .for_each(|byte| *byte ^= 0x80);
        }
        bytes
    };
    stack.write_planes(order, encode, out)?;
    pad(stack.pages.len() * page.height * page.row_bytes(), 0, out)
}

fn pad(length: usize, filler: u8, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&vec![filler; length.next_multiple_of(BLOCK) - length])
}
