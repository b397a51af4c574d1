//! The transform along one axis, of complex lines.
//!
//! The cosine transform is J. Makhoul's (1980): a Fourier transform of the even samples followed by
//! the odd ones backwards, and a rotation. Both are linear over the complex numbers, so the real and
//! the imaginary part of a line are transformed apart.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex;

use crate::number::Float;
use crate::parallel::vectorized;

/// How an image goes on beyond its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// Mirrored.
    Cosine,
    /// Repeated.
    Periodic,
}

pub struct LineTransform<T> {
    /// The sample that each place of a line holds before the transform.
    pub order: Vec<usize>,
    plans: [Arc<dyn Fft<T>>; 2],
    /// The cosines and sines of πk/2N, for the cosine basis.
    rotations: Option<[Vec<T>; 2]>,
}

/// Some lines, one after the other, and the space to transform them.
pub struct Batch<T> {
    pub values: Vec<Complex<T>>,
    spare: Vec<Complex<T>>,
    scratch: Vec<Complex<T>>,
}

impl<T: Float> LineTransform<T> {
    pub fn new(basis: Basis, length: usize) -> Self {
        let table = |function: fn(f64) -> f64| {
            let angles = (0..length).map(|k| FRAC_PI_2 * k as f64 / length as f64);
            angles.map(|angle| T::of(function(angle))).collect()
        };
        let odd = (1..length).step_by(2).rev();
        Self {
            order: match basis {
                Basis::Cosine => (0..length).step_by(2).chain(odd).collect(),
                Basis::Periodic => (0..length).collect(),
            },
            plans: T::fourier_plans(length),
            rotations: (basis == Basis::Cosine).then(|| [table(f64::cos), table(f64::sin)]),
        }
    }

    pub fn length(&self) -> usize {
        self.order.len()
    }

    /// What [`forward`](Self::forward) and then [`inverse`](Self::inverse) multiply a line by.
    pub fn round_trip(&self) -> f64 {
        self.length() as f64 * if self.rotations.is_some() { 2.0 } else { 1.0 }
    }

    pub fn batch(&self, lines: usize) -> Batch<T> {
        let zeros = |count| vec![Complex::default(); count];
        let scratch = self.plans.iter().map(|plan| plan.get_inplace_scratch_len());
        Batch {
            values: zeros(lines * self.length()),
            spare: zeros(self.length()),
            scratch: zeros(scratch.fold(0, usize::max)),
        }
    }

    /// With V the Fourier transform and t = exp(−iπk/2N), a cosine coefficient is t V(k) + t̄ V(−k).
    pub fn forward(&self, batch: &mut Batch<T>) {
        self.plans[0].process_with_scratch(&mut batch.values, &mut batch.scratch);
        self.rotate(
            batch,
            T::of(2.0),
            #[inline(always)]
            |[cos, sin], own, mirror| Complex {
                re: cos * (own.re + mirror.re) + sin * (own.im - mirror.im),
                im: cos * (own.im + mirror.im) - sin * (own.re - mirror.re),
            },
        );
    }

    /// V(k) is t̄ (X(k) − i X(N − k)), for the cosine coefficients X.
    pub fn inverse(&self, batch: &mut Batch<T>) {
        self.rotate(
            batch,
            T::of(1.0),
            #[inline(always)]
            |[cos, sin], own, mirror| {
                let (re, im) = (own.re + mirror.im, own.im - mirror.re);
                Complex {
                    re: cos * re - sin * im,
                    im: cos * im + sin * re,
                }
            },
        );
        self.plans[1].process_with_scratch(&mut batch.values, &mut batch.scratch);
    }

    /// Multiplies entry 0 of each line by `first`, and replaces entry k by `rule` of it and entry N − k.
    fn rotate(
        &self,
        batch: &mut Batch<T>,
        first: T,
        rule: impl Fn([T; 2], Complex<T>, Complex<T>) -> Complex<T>,
    ) {
        let Some([cosines, sines]) = &self.rotations else {
            return;
        };
        vectorized(
            #[inline(always)]
            || {
                for line in batch.values.chunks_exact_mut(self.length()) {
                    line[0] = line[0].scale(first);
                    let (rest, mirrors) = (&mut line[1..], &mut batch.spare[1..]);
                    (mirrors.iter_mut().zip(rest.iter().rev())).for_each(|(to, from)| *to = *from);
                    let angles = cosines[1..].iter().zip(&sines[1..]);
                    for ((own, mirror), (&cos, &sin)) in rest.iter_mut().zip(mirrors).zip(angles) {
                        *own = rule([cos, sin], *own, *mirror);
                    }
                }
            },
        );
    }
}
