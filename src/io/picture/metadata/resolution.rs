//! Pixels per unit of length.

use super::ifd::{Directory, Field, Type, tag};

/// The discriminants are the codes of TIFF and EXIF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DensityUnit {
    /// The pixels' aspect ratio only, or a unit that a description names.
    Unstated = 1,
    Inch = 2,
    Centimetre = 3,
}

impl DensityUnit {
    pub fn from_code(code: Option<u32>) -> Self {
        match code {
            None | Some(2) => Self::Inch,
            Some(3) => Self::Centimetre,
            Some(_) => Self::Unstated,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// Pixels per unit, across and down.
    pub density: [f64; 2],
    pub unit: DensityUnit,
}

impl Resolution {
    /// `None` for the values that writers use to say nothing: zero, or 1:1 without a unit.
    pub fn new(density: [f64; 2], unit: DensityUnit) -> Option<Self> {
        let stated = density
            .iter()
            .all(|&density| density > 0.0 && density.is_finite());
        (stated && (unit, density) != (DensityUnit::Unstated, [1.0; 2]))
            .then_some(Self { density, unit })
    }

    pub fn from_per_metre(density: [u32; 2]) -> Option<Self> {
        Self::new(
            density.map(|density| f64::from(density) / 100.0),
            DensityUnit::Centimetre,
        )
    }

    /// Whole pixels per metre, if the unit is known and they are right to a thousandth.
    pub fn per_metre(self) -> Option<[u32; 2]> {
        match self.unit {
            DensityUnit::Unstated => None,
            DensityUnit::Inch => self.whole(100.0 / 2.54, i32::MAX.cast_unsigned()),
            DensityUnit::Centimetre => self.whole(100.0, i32::MAX.cast_unsigned()),
        }
    }

    /// As [`Self::per_metre`], or without a unit any whole numbers in the same ratio.
    pub fn per_metre_or_ratio(self) -> Option<[u32; 2]> {
        let ratio = |factor| self.whole(factor, i32::MAX.cast_unsigned());
        match self.unit {
            DensityUnit::Unstated => [1.0, 1e4].into_iter().find_map(ratio),
            _ => self.per_metre(),
        }
    }

    /// The densities times `factor` as integers up to `limit`, if they are right to a thousandth.
    pub fn whole(self, factor: f64, limit: u32) -> Option<[u32; 2]> {
        let exact = self.density.map(|density| density * factor);
        let fits = |exact: &f64| {
            exact.round() <= limit.into() && (exact.round() - exact).abs() <= 1e-3 * exact
        };
        exact
            .iter()
            .all(fits)
            .then(|| exact.map(|exact| exact.round() as u32))
    }

    /// The densities as (numerator, denominator), by continued fractions: exact if they were read so.
    fn fractions(self) -> [(u32, u32); 2] {
        let limit = f64::from(u32::MAX);
        self.density.map(|density| {
            let mut rest = density.clamp(1.0 / limit.next_down(), limit);
            let (mut previous, mut best) = ((0.0, 1.0), (1.0, 0.0));
            loop {
                let next = (
                    rest.floor() * best.0 + previous.0,
                    rest.floor() * best.1 + previous.1,
                );
                if !(next.0 <= limit && next.1 <= limit) || best.0 / best.1 == density {
                    return (best.0 as u32, best.1 as u32);
                }
                (previous, best, rest) = (best, next, 1.0 / rest.fract());
            }
        })
    }

    pub fn stated_in(directory: &Directory) -> Option<Self> {
        let density = [tag::X_RESOLUTION, tag::Y_RESOLUTION]
            .map(|tag| directory.reals(tag).first().copied().unwrap_or(0.0));
        Self::new(
            density,
            DensityUnit::from_code(directory.number(tag::RESOLUTION_UNIT).ok()?),
        )
    }

    pub fn state_in(self, directory: &mut Directory) {
        for (tag, fraction) in [tag::X_RESOLUTION, tag::Y_RESOLUTION]
            .into_iter()
            .zip(self.fractions())
        {
            let numbers = <[u32; 2]>::from(fraction).map(u64::from);
            directory.set(tag, Field::of_integers(Type::RATIONAL, numbers));
        }
        directory.set(tag::RESOLUTION_UNIT, Field::short(self.unit as u16));
    }
}
