//! The integer levels of an image, and the number types that arrays of samples may have.

/// The values that integer samples can take, on the working scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    quantum: f64,
    range: (f64, f64),
}

impl Levels {
    /// The levels of the integers from `lowest` to `highest`, where `highest` is 1 on the working
    /// scale: `Levels::of_integers(0.0, 4095.0)` for a camera of 12 bits.
    pub fn of_integers(lowest: f64, highest: f64) -> Self {
        Self::new(1.0 / highest, (lowest / highest, 1.0))
    }

    pub(crate) fn new(quantum: f64, range: (f64, f64)) -> Self {
        Self { quantum, range }
    }

    /// The distance from one level to the next, such as 1/255.
    pub fn quantum(self) -> f64 {
        self.quantum
    }

    /// The least and the greatest level, such as (0, 1).
    pub fn range(self) -> (f64, f64) {
        self.range
    }
}

/// A number type that converts from and to the working scale.
///
/// An integer is divided by its type's maximum, and is rounded and clamped on the way back. A float
/// is taken as it is.
pub trait Sample: Copy + sealed::Sealed {
    /// The type's levels; `None` for a float.
    fn levels() -> Option<Levels>;

    /// This number on the working scale.
    fn to_working_scale(self) -> f64;

    /// The number nearest to `sample`. NaN becomes 0 in an integer.
    fn from_working_scale(sample: f64) -> Self;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! integer_samples {
    ($($integer:ty),*) => {$(
        impl sealed::Sealed for $integer {}

        impl Sample for $integer {
            fn levels() -> Option<Levels> {
                Some(Levels::of_integers(Self::MIN as f64, Self::MAX as f64))
            }

            fn to_working_scale(self) -> f64 {
                self as f64 / Self::MAX as f64
            }

            fn from_working_scale(sample: f64) -> Self {
                (sample * Self::MAX as f64).round() as Self
            }
        }
    )*};
}

macro_rules! float_samples {
    ($($float:ty),*) => {$(
        impl sealed::Sealed for $float {}

        impl Sample for $float {
            fn levels() -> Option<Levels> {
                None
            }

            fn to_working_scale(self) -> f64 {
                self.into()
            }

            fn from_working_scale(sample: f64) -> Self {
                sample as Self
            }
        }
    )*};
}

integer_samples!(u8, i8, u16, i16, u32, i32, u64, i64);
float_samples!(f32, f64);
