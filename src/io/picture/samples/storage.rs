//! The way between the numbers in a file and the working scale.

use super::sample_type::SampleType;
use crate::image::Levels;

/// A stored number stands for the value `number · slope + intercept`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaling {
    pub slope: f64,
    pub intercept: f64,
}

impl Scaling {
    pub const NONE: Self = Self {
        slope: 1.0,
        intercept: 0.0,
    };

    /// `None` unless the mapping is finite and invertible.
    pub fn new(slope: f64, intercept: f64) -> Option<Self> {
        (slope.is_normal() && intercept.is_finite()).then_some(Self { slope, intercept })
    }

    pub fn inverse(self) -> Self {
        Self {
            slope: 1.0 / self.slope,
            intercept: -self.intercept / self.slope,
        }
    }

    pub fn value(self, number: f64) -> f64 {
        number * self.slope + self.intercept
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Storage {
    pub sample_type: SampleType,
    pub scaling: Scaling,
    /// The value that is 1 on the working scale.
    pub white: f64,
}

impl Storage {
    /// Integers are divided by their type's maximum.
    pub fn of(sample_type: SampleType) -> Self {
        Self::scaled(sample_type, Scaling::NONE)
    }

    /// Numbers with a slope or an intercept are a way to store floats, and are not divided.
    pub fn scaled(sample_type: SampleType, scaling: Scaling) -> Self {
        let is_plain = scaling == Scaling::NONE;
        Self {
            sample_type,
            scaling,
            white: if is_plain { sample_type.scale() } else { 1.0 },
        }
    }

    pub fn is_scaled(self) -> bool {
        self.scaling != Scaling::NONE
    }

    /// A stored number on the working scale.
    pub fn sample(self, number: f64) -> f64 {
        match self.is_scaled() {
            true => self.scaling.value(number) / self.white,
            false => number / self.white,
        }
    }

    /// The inverse of [`Self::sample`], before any rounding.
    pub fn number(self, sample: f64) -> f64 {
        (sample * self.white - self.scaling.intercept) / self.scaling.slope
    }

    /// Whether values stored as `other` lose no precision in this storage.
    pub fn is_as_fine_as(self, other: Self) -> bool {
        match (self.levels(), other.levels()) {
            (Some(own), Some(others)) if !other.is_scaled() || self.white == 1.0 => {
                own.quantum() <= others.quantum()
            }
            (Some(_), Some(_)) => false,
            _ => {
                self.sample_type.precision() >= other.sample_type.precision()
                    && self.levels().is_none()
            }
        }
    }

    pub fn levels(self) -> Option<Levels> {
        let ends = <[f64; 2]>::from(self.sample_type.levels()?);
        let [first, last] = ends.map(|number| self.sample(number));
        let quantum = self.scaling.slope.abs() / self.white;
        Some(Levels::new(quantum, (first.min(last), first.max(last))))
    }
}
