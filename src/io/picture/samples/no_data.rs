//! The number that a file stores where it has no measurement.

use super::sample_type::SampleType;

/// Programs print the greatest float with as few as six digits.
const NEARLY_GREATEST: f64 = 0.999_99 * f32::MAX as f64;

#[derive(Clone, Copy, Debug)]
pub struct NoData(pub f64);

impl NoData {
    pub const NAN: Self = Self(f64::NAN);

    /// The number that is least likely to be a measurement.
    pub fn usual(sample_type: SampleType) -> Self {
        match sample_type.levels() {
            Some((lowest, highest)) => Self(if lowest < 0.0 { lowest } else { highest }),
            None => Self::NAN,
        }
    }

    pub fn fits(self, sample_type: SampleType) -> bool {
        sample_type.levels().is_none() || sample_type.nearest(self.0) == self.0
    }

    /// Whether `number`, once stored, is a void. In floats, NaN and infinity always are.
    pub fn marks(self, number: f64, sample_type: SampleType) -> bool {
        let is_extreme = |number: f64| number * self.0.signum() >= NEARLY_GREATEST;
        !number.is_finite() && sample_type.levels().is_none()
            || self.fits(sample_type) && sample_type.nearest(number) == sample_type.nearest(self.0)
            || is_extreme(number) && is_extreme(self.0)
    }

    /// What to store for a sample, so that the voids and only they read as voids.
    pub fn stored(self, number: f64, is_void: bool, sample_type: SampleType) -> f64 {
        if is_void == self.marks(number, sample_type) {
            return number;
        }
        match sample_type.levels() {
            _ if is_void => self.0,
            None if !number.is_finite() => number,
            Some((lowest, highest)) => {
                let is_above = self.0 == lowest || number >= self.0 && self.0 != highest;
                if is_above { self.0 + 1.0 } else { self.0 - 1.0 }
            }
            None => f64::from((number as f32).next_up()),
        }
    }
}
