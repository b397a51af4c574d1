//! What the axes of an image are, and how its integers are stored.

use super::cards::Cards;
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{C, T, Z};
use crate::io::reason::{Parsed, damaged};

/// The standard allows 999, and each costs a search of the header.
const MOST_AXES: f64 = 32.0;

/// The length of each axis, the fastest first.
pub fn lengths(cards: &Cards) -> Parsed<Vec<usize>> {
    let whole = |name: &str, most: f64| {
        let number = cards
            .number(name)
            .filter(|number| number.fract() == 0.0 && (0.0..=most).contains(number));
        number
            .map(|number| number as usize)
            .ok_or_else(|| damaged(format!("its {name} is missing or out of range")))
    };
    let axes = 1..=whole("NAXIS", MOST_AXES)?;
    axes.map(|axis| whole(&format!("NAXIS{axis}"), f64::MAX))
        .collect()
}

/// An axis along which pages lie: one after the first two that is longer than 1.
#[derive(Clone, Copy)]
pub struct PageAxis {
    /// The n of `NAXISn`, counted from 1.
    pub number: usize,
    /// [`T`], [`Z`] or [`C`].
    pub role: usize,
}

/// The page axes of an image. Those whose `CTYPE` says nothing become Z, T and C in turn.
pub fn roles(cards: &Cards, lengths: &[usize]) -> Parsed<Vec<PageAxis>> {
    let axes: Vec<_> = (3..=lengths.len())
        .filter(|axis| lengths[axis - 1] > 1)
        .collect();
    let mut free = vec![Z, T, C];
    if axes.len() > free.len() {
        return Err("the image has more than five axes; save a part of it".into());
    }
    let named = |axis: &usize| {
        let role = match cards.text(&format!("CTYPE{axis}"))?.as_str() {
            "TIME" | "UTC" | "TAI" | "TT" | "MJD" => T,
            "CHANNEL" | "STOKES" | "RGB" => C,
            _ => return None,
        };
        let place = free.iter().position(|&other| other == role)?;
        Some(free.remove(place))
    };
    let named: Vec<_> = axes.iter().map(named).collect();
    let axis = |(number, role): (usize, Option<usize>)| PageAxis {
        number,
        role: role.unwrap_or_else(|| free.remove(0)),
    };
    Ok(axes.into_iter().zip(named).map(axis).collect())
}

/// The order of the pages, with the slowest of T, Z and C first.
pub fn order(roles: &[PageAxis]) -> [usize; 3] {
    let mut order = [T, Z, C];
    order.sort_by_key(|&role| roles.iter().rev().position(|axis| axis.role == role));
    order
}

/// The type in the file, and the `BZERO` that shifts it to `sample_type`. FITS has only unsigned
/// bytes and signed wider integers, and stores the other integer types shifted by half their range.
pub fn stored_type(sample_type: SampleType) -> (SampleType, f64) {
    match sample_type {
        SampleType::Signed(8) => (SampleType::BYTE, -128.0),
        SampleType::Unsigned(bits @ 16..) => {
            (SampleType::Signed(bits), 2_f64.powi(bits as i32 - 1))
        }
        other => (other, 0.0),
    }
}
