//! The vector types that the sweeps are written in, one for each instruction set and precision.
//!
//! pulp proves at run time that the instructions exist. Its portable layer is not generic over
//! the precision and has no reciprocal square root, hence this thin one.

use std::ops::{Add, Div, Mul, Sub};

use crate::number::Arithmetic;

/// Several numbers that one instruction works on.
pub trait Vector: Arithmetic + Send + Sync + 'static {
    const LANES: usize;
    const IS_SINGLE: bool;

    /// Runs `kernel` with this type's instructions enabled.
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R;
    fn lane(&self, index: usize) -> f64;
    fn set_lane(&mut self, index: usize, value: f64);
    /// The first values of a slice, and the reverse.
    fn load(self, values: &[f32]) -> Self;
    fn store(self, values: &mut [f32]);
    /// The lanes of both in turn.
    fn interleave(self, other: Self) -> [Self; 2];
    /// Lane l takes lane l − 1, and the first takes 0.
    fn previous_lanes(self) -> Self;
    /// Lane l takes lane l + 1, and the last takes 0.
    fn next_lanes(self) -> Self;
    /// `self · factor + addend`.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// 1/√self, to the type's precision.
    fn reciprocal_root(self) -> Self;

    fn total(self) -> f64 {
        (0..Self::LANES).map(|lane| self.lane(lane)).sum()
    }
}

/// Refines r ≈ 1/√s by the series of (1 − e)^(−1/2) in e = 1 − s r², whose coefficients after
/// the 1 are given highest first. n of them multiply the correct bits by n + 1.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn refine<V: Vector, const N: usize>(s: V, r: V, series: [f64; N]) -> V {
    let e = s.splat(1.0) - s * r * r;
    let mut sum = s.splat(series[0]);
    for &coefficient in &series[1..] {
        sum = sum.mul_add(e, s.splat(coefficient));
    }
    (r * e).mul_add(sum, r)
}

macro_rules! vector {
    (
        $name:ident($proof:ty, $register:ty) = [$scalar:ty; $lanes:literal],
        |$isa:ident, $a:ident, $b:ident, $c:ident| add $add:expr, sub $sub:expr, mul $mul:expr,
        div $div:expr, mul_add $mul_add:expr, min $min:expr, max $max:expr, sqrt $sqrt:expr,
        reciprocal_root $root:expr
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($proof, $register);

        impl $name {
            pub fn zero(proof: $proof) -> Self {
                Self(proof, pulp::cast([0.0 as $scalar; $lanes]))
            }

            #[inline(always)]
            fn with(self, lanes: [$scalar; $lanes]) -> Self {
                Self(self.0, pulp::cast(lanes))
            }

            #[inline(always)]
            fn lanes(&self) -> &[$scalar; $lanes] {
                pulp::bytemuck::cast_ref(&self.1)
            }
        }

        vector!(@operator $name, Add, add, |$isa, $a, $b| $add);
        vector!(@operator $name, Sub, sub, |$isa, $a, $b| $sub);
        vector!(@operator $name, Mul, mul, |$isa, $a, $b| $mul);
        vector!(@operator $name, Div, div, |$isa, $a, $b| $div);

        impl Arithmetic for $name {
            const TINY: f64 = <$scalar>::TINY;

            #[inline(always)]
            fn splat(self, value: f64) -> Self {
                self.with([value as $scalar; $lanes])
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                let ($isa, $a, $b) = (self.0, self.1, other.1);
                Self($isa, $min)
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                let ($isa, $a, $b) = (self.0, self.1, other.1);
                Self($isa, $max)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                let ($isa, $a) = (self.0, self.1);
                Self($isa, $sqrt)
            }
            #[inline(always)]
            fn if_positive(self, then: Self, otherwise: Self) -> Self {
                let mut lanes = *self.lanes();
                for (l, lane) in lanes.iter_mut().enumerate() {
                    *lane = lane.if_positive(then.lanes()[l], otherwise.lanes()[l]);
                }
                self.with(lanes)
            }
        }

        impl Vector for $name {
            const LANES: usize = $lanes;
            const IS_SINGLE: bool = size_of::<$scalar>() == 4;

            #[inline(always)]
            fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
                pulp::Simd::vectorize(self.0, kernel)
            }
            #[inline(always)]
            fn set_lane(&mut self, index: usize, value: f64) {
                pulp::bytemuck::cast_mut::<_, [$scalar; $lanes]>(&mut self.1)[index] = value as $scalar;
            }
            #[inline(always)]
            fn lane(&self, index: usize) -> f64 {
                self.lanes()[index].into()
            }
            #[inline(always)]
            fn load(self, values: &[f32]) -> Self {
                let values = &values[..$lanes];
                self.with(std::array::from_fn(|l| values[l].into()))
            }
            #[inline(always)]
            fn store(self, values: &mut [f32]) {
                values[..$lanes].copy_from_slice(&self.lanes().map(|lane| lane as f32));
            }
            #[inline(always)]
            fn interleave(self, other: Self) -> [Self; 2] {
                let (a, b) = (self.lanes(), other.lanes());
                let lane = |l: usize| if l % 2 == 0 { a[l / 2] } else { b[l / 2] };
                [self.with(std::array::from_fn(lane)), self.with(std::array::from_fn(|l| lane($lanes + l)))]
            }
            #[inline(always)]
            fn previous_lanes(self) -> Self {
                self.with(std::array::from_fn(|l| if l > 0 { self.lanes()[l - 1] } else { 0.0 }))
            }
            #[inline(always)]
            fn next_lanes(self) -> Self {
                self.with(std::array::from_fn(|l| if l + 1 < $lanes { self.lanes()[l + 1] } else { 0.0 }))
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                let ($isa, $a, $b, $c) = (self.0, self.1, factor.1, addend.1);
                Self($isa, $mul_add)
            }
            #[inline(always)]
            fn reciprocal_root(self) -> Self {
                let ($isa, $a) = (self.0, self.1);
                $root
            }
        }
    };
    (@operator $name:ident, $trait:ident, $method:ident, |$isa:ident, $a:ident, $b:ident| $body:expr) => {
        impl $trait for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($isa, $a, $b) = (self.0, self.1, other.1);
                Self($isa, $body)
            }
        }
    };
}

/// Plain arrays, which the compiler turns into whatever the target always has, such as SSE2 or NEON.
macro_rules! portable {
    ($name:ident, $scalar:ty, $lanes:literal) => {
        vector!($name(pulp::Scalar, [$scalar; $lanes]) = [$scalar; $lanes], |isa, a, b, c|
            add std::array::from_fn(|l| a[l] + b[l]),
            sub std::array::from_fn(|l| a[l] - b[l]),
            mul std::array::from_fn(|l| a[l] * b[l]),
            div std::array::from_fn(|l| a[l] / b[l]),
            mul_add std::array::from_fn(|l| a[l] * b[l] + c[l]),
            min std::array::from_fn(|l| if a[l] < b[l] { a[l] } else { b[l] }),
            max std::array::from_fn(|l| if a[l] > b[l] { a[l] } else { b[l] }),
            sqrt a.map(<$scalar>::sqrt),
            reciprocal_root Self(isa, a.map(|square| square.sqrt().recip()))
        );
    };
}

portable!(PortableSingle, f32, 4);
portable!(PortableDouble, f64, 2);

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::{__m256, __m256d, __m512, __m512d};

    use pulp::x86::{V3, V4};

    use super::*;

    vector!(Avx512Single(V4, __m512) = [f32; 16], |isa, a, b, c|
        add isa.avx512f._mm512_add_ps(a, b),
        sub isa.avx512f._mm512_sub_ps(a, b),
        mul isa.avx512f._mm512_mul_ps(a, b),
        div isa.avx512f._mm512_div_ps(a, b),
        mul_add isa.avx512f._mm512_fmadd_ps(a, b, c),
        min isa.avx512f._mm512_min_ps(a, b),
        max isa.avx512f._mm512_max_ps(a, b),
        sqrt isa.avx512f._mm512_sqrt_ps(a),
        reciprocal_root refine(Self(isa, a), Self(isa, isa.avx512f._mm512_rsqrt14_ps(a)), [0.5])
    );
    vector!(Avx512Double(V4, __m512d) = [f64; 8], |isa, a, b, c|
        add isa.avx512f._mm512_add_pd(a, b),
        sub isa.avx512f._mm512_sub_pd(a, b),
        mul isa.avx512f._mm512_mul_pd(a, b),
        div isa.avx512f._mm512_div_pd(a, b),
        mul_add isa.avx512f._mm512_fmadd_pd(a, b, c),
        min isa.avx512f._mm512_min_pd(a, b),
        max isa.avx512f._mm512_max_pd(a, b),
        sqrt isa.avx512f._mm512_sqrt_pd(a),
        reciprocal_root refine(Self(isa, a), Self(isa, isa.avx512f._mm512_rsqrt14_pd(a)), [0.3125, 0.375, 0.5])
    );
    vector!(Avx2Single(V3, __m256) = [f32; 8], |isa, a, b, c|
        add isa.avx._mm256_add_ps(a, b),
        sub isa.avx._mm256_sub_ps(a, b),
        mul isa.avx._mm256_mul_ps(a, b),
        div isa.avx._mm256_div_ps(a, b),
        mul_add isa.fma._mm256_fmadd_ps(a, b, c),
        min isa.avx._mm256_min_ps(a, b),
        max isa.avx._mm256_max_ps(a, b),
        sqrt isa.avx._mm256_sqrt_ps(a),
        reciprocal_root refine(Self(isa, a), Self(isa, isa.avx._mm256_rsqrt_ps(a)), [0.375, 0.5])
    );
    vector!(Avx2Double(V3, __m256d) = [f64; 4], |isa, a, b, c|
        add isa.avx._mm256_add_pd(a, b),
        sub isa.avx._mm256_sub_pd(a, b),
        mul isa.avx._mm256_mul_pd(a, b),
        div isa.avx._mm256_div_pd(a, b),
        mul_add isa.fma._mm256_fmadd_pd(a, b, c),
        min isa.avx._mm256_min_pd(a, b),
        max isa.avx._mm256_max_pd(a, b),
        sqrt isa.avx._mm256_sqrt_pd(a),
        reciprocal_root Self(isa, isa.avx._mm256_div_pd(isa.avx._mm256_set1_pd(1.0), isa.avx._mm256_sqrt_pd(a)))
    );
}
