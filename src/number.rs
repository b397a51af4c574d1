//! Formulas written once, for either precision and for whole vectors of numbers.

use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::sync::Arc;

use rustfft::Fft;

/// A number, or several that one instruction works on. Only an existing value can make new ones,
/// since a vector carries the proof that the processor has its instructions.
pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A square that keeps a reciprocal root finite and is otherwise negligible.
    const TINY: f64;

    fn splat(self, value: f64) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// `then` where `self` is above zero, else `otherwise`.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;
}

/// `f32` or `f64`.
pub trait Float: Arithmetic + AddAssign + Default + rustfft::FftNum + pulp::bytemuck::Pod {
    const IS_SINGLE: bool = size_of::<Self>() == 4;

    fn of(value: f64) -> Self;

    /// The Fourier transform of this length and its inverse.
    fn fourier_plans(length: usize) -> [Arc<dyn Fft<Self>>; 2];
}

macro_rules! float {
    ($type:ty, tiny $tiny:literal, $planner:ident) => {
        impl Arithmetic for $type {
            const TINY: f64 = $tiny;

            #[inline(always)]
            fn splat(self, value: f64) -> Self {
                Self::of(value)
            }
            // Unlike the standard library's, these two are one instruction.
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                if self < other { self } else { other }
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                if self > other { self } else { other }
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                <$type>::sqrt(self)
            }
            #[inline(always)]
            fn if_positive(self, then: Self, otherwise: Self) -> Self {
                if self > 0.0 { then } else { otherwise }
            }
        }

        impl Float for $type {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $type
            }

            fn fourier_plans(length: usize) -> [Arc<dyn Fft<Self>>; 2] {
                let mut planner = rustfft::$planner::new();
                [
                    planner.plan_fft_forward(length),
                    planner.plan_fft_inverse(length),
                ]
            }
        }
    };
}

float!(f32, tiny 1e-36, FftPlanner);
// Only the certificate transforms in double precision: too seldom to repay compiling vector code.
float!(f64, tiny 1e-300, FftPlannerScalar);
