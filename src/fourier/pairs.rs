//! Two real lines as the real and the imaginary part of one complex line, before and after its
//! transform along x.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use rustfft::num_complex::Complex;

use super::line::Basis;
use crate::number::Float;
use crate::parallel::vectorized;

/// Puts the samples in the order of the basis, with zeros after them.
pub fn pack<T: Float>(basis: Basis, [upper, lower]: [&[T]; 2], line: &mut [Complex<T>]) {
    let width = upper.len();
    vectorized(
        #[inline(always)]
        || match basis {
            Basis::Periodic => {
                for ((value, &re), &im) in line.iter_mut().zip(upper).zip(lower) {
                    *value = Complex { re, im };
                }
                line[width..].fill(Complex::default());
            }
            Basis::Cosine => {
                line[width / 2] = Complex::new(upper[width - 1], lower[width - 1]);
                let (even, odd) = line.split_at_mut(width.div_ceil(2));
                let pairs = upper
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .zip(lower.as_chunks::<2>().0);
                for ((even, odd), (re, im)) in even.iter_mut().zip(odd.iter_mut().rev()).zip(pairs)
                {
                    (*even, *odd) = (Complex::new(re[0], im[0]), Complex::new(re[1], im[1]));
                }
            }
        },
    );
}

/// The inverse of [`pack`], times a factor.
pub fn unpack<T: Float>(basis: Basis, line: &[Complex<T>], factor: T, lines: [&mut [T]; 2]) {
    let [upper, lower] = lines;
    let width = upper.len();
    vectorized(
        #[inline(always)]
        || match basis {
            Basis::Periodic => {
                for ((value, re), im) in line.iter().zip(upper).zip(lower) {
                    (*re, *im) = (factor * value.re, factor * value.im);
                }
            }
            Basis::Cosine => {
                let middle = line[width / 2].scale(factor);
                (upper[width - 1], lower[width - 1]) = (middle.re, middle.im);
                let (even, odd) = line.split_at(width.div_ceil(2));
                let (upper, lower) = (upper.as_chunks_mut().0, lower.as_chunks_mut().0);
                let pairs = upper.iter_mut().zip(lower);
                for ((even, odd), (re, im)) in even.iter().zip(odd.iter().rev()).zip(pairs) {
                    *re = [factor * even.re, factor * odd.re];
                    *im = [factor * even.im, factor * odd.im];
                }
            }
        },
    );
}

/// The coefficients of each real line: all cosine coefficients, or half of the Fourier spectrum,
/// which is (Z(k) + Z̄(−k))/2 for the one and (Z(k) − Z̄(−k))/2i for the other.
pub fn separate<T: Float>(basis: Basis, line: &[Complex<T>], rows: &mut [Vec<T>; 2]) {
    let ([upper, lower], half) = (rows, T::of(0.5));
    vectorized(
        #[inline(always)]
        || match basis {
            Basis::Cosine => {
                for ((value, re), im) in line.iter().zip(upper).zip(lower) {
                    (*re, *im) = (value.re, value.im);
                }
            }
            Basis::Periodic => {
                let [upper, lower] = [upper, lower].map(|row| cast_slice_mut::<T, [T; 2]>(row));
                (upper[0], lower[0]) = ([line[0].re, T::default()], [line[0].im, T::default()]);
                let values = line[1..=line.len() / 2].iter().zip(line.iter().rev());
                let rows = upper[1..].iter_mut().zip(&mut lower[1..]);
                for ((own, mirror), (upper, lower)) in values.zip(rows) {
                    *upper = [half * (own.re + mirror.re), half * (own.im - mirror.im)];
                    *lower = [half * (own.im + mirror.im), half * (mirror.re - own.re)];
                }
            }
        },
    );
}

/// The inverse of [`separate`].
pub fn merge<T: Float>(basis: Basis, [upper, lower]: [&[T]; 2], line: &mut [Complex<T>]) {
    vectorized(
        #[inline(always)]
        || match basis {
            Basis::Cosine => {
                for ((value, &re), &im) in line.iter_mut().zip(upper).zip(lower) {
                    *value = Complex { re, im };
                }
            }
            Basis::Periodic => {
                let [upper, lower] = [upper, lower].map(cast_slice::<T, [T; 2]>);
                let (own, mirrored) = line.split_at_mut(line.len() / 2 + 1);
                for ((value, a), b) in own.iter_mut().zip(upper).zip(lower) {
                    *value = Complex::new(a[0] - b[1], a[1] + b[0]);
                }
                let rows = upper[1..].iter().zip(&lower[1..]);
                for (value, (a, b)) in mirrored.iter_mut().rev().zip(rows) {
                    *value = Complex::new(a[0] + b[1], b[0] - a[1]);
                }
            }
        },
    );
}
