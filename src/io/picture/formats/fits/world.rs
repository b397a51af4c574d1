//! World coordinates, after Greisen and Calabretta: x_i = CDELT_i Σ_j PC_i_j (p_j − CRPIX_j), or
//! with CD_i_j in the place of CDELT_i PC_i_j.

use super::axes::PageAxis;
use super::cards::Cards;
use crate::io::picture::series::{Spacing, T, Z, first_centre};

pub fn spacing(cards: &Cards, roles: &[PageAxis]) -> Spacing {
    let axis = |role| Some(roles.iter().find(|axis| axis.role == role)?.number);
    let across = unit(cards, 1);
    // A wavelength, or any step in another unit, cannot be weighed against the other two.
    let is_spatial =
        |&axis: &usize| unit(cards, axis) == across && (axis == 2 || !is_celestial(cards, 1));
    let steps = [
        axis(Z).filter(is_spatial),
        Some(2).filter(is_spatial),
        Some(1),
    ];
    let spacing = Spacing::new(steps.map(|axis| step(cards, axis?)), across.as_deref());
    match axis(T) {
        Some(axis) => {
            spacing.with_interval(step(cards, axis), &unit(cards, axis).unwrap_or_default())
        }
        None => spacing,
    }
}

fn is_celestial(cards: &Cards, axis: usize) -> bool {
    let kind = cards.text(&format!("CTYPE{axis}")).unwrap_or_default();
    kind.as_bytes().get(4) == Some(&b'-')
        && (kind.starts_with("RA-")
            || kind.starts_with("DEC-")
            || matches!(kind.get(1..4), Some("LON" | "LAT")))
}

fn unit(cards: &Cards, axis: usize) -> Option<String> {
    let stated = cards
        .text(&format!("CUNIT{axis}"))
        .filter(|unit| !unit.is_empty());
    stated.or_else(|| is_celestial(cards, axis).then(|| "deg".into()))
}

/// The length of a column of the matrix. The first two axes may be rotated into each other.
fn step(cards: &Cards, axis: usize) -> Option<f64> {
    let rows = if axis <= 2 { 1..=2 } else { axis..=axis };
    let has_cd = rows
        .clone()
        .any(|row| cards.has(&format!("CD{row}_{axis}")));
    let entry = |row| {
        if has_cd {
            return Some(cards.number(&format!("CD{row}_{axis}")).unwrap_or(0.0));
        }
        let identity = if row == axis { 1.0 } else { 0.0 };
        match (
            cards.number(&format!("CDELT{row}")),
            cards.number(&format!("PC{row}_{axis}")),
        ) {
            (None, None) if row == axis => None,
            (scale, entry) => Some(scale.unwrap_or(1.0) * entry.unwrap_or(identity)),
        }
    };
    rows.map(entry)
        .try_fold(0.0, |length: f64, entry| Some(length.hypot(entry?)))
}

/// States the coordinates of a grid with `zoom[j − 1]` times as many samples along axis j.
pub fn zoom(cards: &mut Cards, zoom: &[f64], warnings: &mut Vec<String>) {
    let factor = |axis: usize| *zoom.get(axis.wrapping_sub(1)).unwrap_or(&1.0);
    state_defaults(cards, zoom);
    cards.change_numbers(|keyword, value| match parse(keyword) {
        Some(("CRPIX", j, None)) => (value - 1.0 - first_centre(factor(j))) * factor(j) + 1.0,
        Some(("CDELT", i, None)) => value / factor(i),
        Some(("CD", _, Some(j))) => value / factor(j),
        Some(("PC", i, Some(j))) => value * factor(i) / factor(j),
        // SIP adds Σ A_p_q uᵖ v^q pixels to u, and the same with B to v.
        Some((name @ ("A_" | "AP_" | "B_" | "BP_"), p, Some(q))) => {
            let along = factor(if name.starts_with('A') { 1 } else { 2 });
            value * along / factor(1).powi(p as i32) / factor(2).powi(q as i32)
        }
        _ => value,
    });
    let unscaled: Vec<_> = cards
        .keywords()
        .filter(|keyword| counts_pixels(keyword))
        .collect();
    if !unscaled.is_empty() {
        warnings.push(format!(
            "{} and the cards that go with them still count the input's pixels",
            unscaled.join(", ")
        ));
    }
    let pixels = factor(1) * factor(2);
    if let Some(card) = flux_card(cards).filter(|_| pixels != 1.0) {
        warnings.push(format!(
            "{card} says that the values are per pixel, and each new pixel keeps its value, so sums grow {pixels} times; divide by that for photometry"
        ));
    }
}

/// Whether a card depends on the pixel grid and is not brought up to date: plate solutions,
/// distortion tables, sections, pixel sizes, and the matrix in its form from before the standard.
fn counts_pixels(keyword: &str) -> bool {
    const UNSCALED: [&str; 11] = [
        "PLTRAH", "CPDIS1", "D2IMDIS1", "LTM1_1", "DATASEC", "PIXSCALE", "PIXSCAL1", "SECPIX",
        "SECPIX1", "XPIXSZ", "BAYERPAT",
    ];
    UNSCALED.contains(&keyword) || matches!(parse(keyword), Some(("CD" | "PC", 1001.., None)))
}

/// The card that shows the values to be a flux or a count in each pixel, and no surface brightness.
fn flux_card(cards: &Cards) -> Option<String> {
    const PER_AREA: [&str; 6] = ["beam", "sr", "arcsec", "arcmin", "deg", "ster"];
    const PER_PIXEL: [&str; 16] = [
        "pix",
        "pixel",
        "adu",
        "dn",
        "ct",
        "count",
        "e",
        "electron",
        "ph",
        "photon",
        "jy",
        "mjy",
        "ujy",
        "njy",
        "nmgy",
        "nanomaggy",
    ];
    let unit = cards.text("BUNIT").unwrap_or_default();
    let lower = unit.to_ascii_lowercase();
    let has = |names: &[&str]| {
        let mut words = lower.split(|letter: char| !letter.is_ascii_alphabetic());
        words.any(|word| names.contains(&word.trim_end_matches('s')))
    };
    if has(&PER_AREA) {
        return None;
    }
    let zero_point = ["MAGZP", "MAGZERO", "MAGZPT", "PHOTFLAM"]
        .into_iter()
        .find(|name| cards.has(name));
    has(&PER_PIXEL)
        .then(|| format!("BUNIT = '{unit}'"))
        .or(zero_point.map(String::from))
}

/// A card that is left out has a default, which zooming must change too.
fn state_defaults(cards: &mut Cards, zoom: &[f64]) {
    for version in std::iter::once(String::new()).chain(('A'..='Z').map(String::from)) {
        for axis in (1..=zoom.len()).filter(|axis| zoom[axis - 1] != 1.0) {
            let [kind, value, pixel, step] =
                ["CTYPE", "CRVAL", "CRPIX", "CDELT"].map(|name| format!("{name}{axis}{version}"));
            let has_cd = (1..=zoom.len()).any(|row| cards.has(&format!("CD{row}_{axis}{version}")));
            if !has_cd
                && ![&kind, &value, &pixel, &step]
                    .into_iter()
                    .any(|name| cards.has(name))
            {
                continue;
            }
            if !cards.has(&pixel) {
                cards.set_number(&pixel, 0.0);
            }
            if !cards.has(&step) && !has_cd {
                cards.set_number(&step, 1.0);
            }
        }
    }
}

/// The name and the one or two indices of a keyword such as `CD1_2A`, whose letter names a version.
fn parse(keyword: &str) -> Option<(&str, usize, Option<usize>)> {
    let keyword = keyword
        .strip_suffix(|last: char| last.is_ascii_uppercase())
        .unwrap_or(keyword);
    let (name, indices) = keyword.split_at(keyword.find(|digit: char| digit.is_ascii_digit())?);
    Some(match indices.split_once('_') {
        Some((first, second)) => (name, first.parse().ok()?, Some(second.parse().ok()?)),
        None => (name, indices.parse().ok()?, None),
    })
}
