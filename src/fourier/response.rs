//! What a kernel does to each frequency.

use ndarray::{Array3, ArrayView3, Axis};

use rustfft::num_complex::Complex;

use crate::number::Float;

/// Σ kernel(t) exp(−2πi k·t / period), for the first `counts` frequencies k along x, y and z.
/// The arrays' axes are z, y and x.
pub fn response(
    kernel: ArrayView3<'_, f64>,
    periods: [usize; 3],
    counts: [usize; 3],
) -> Array3<Complex<f64>> {
    let mut values = kernel.mapv(Complex::from);
    // x comes last, when the array is largest, since its lines are contiguous.
    for axis in 0..3 {
        let (period, mut shape) = (periods[2 - axis], values.raw_dim());
        shape[axis] = counts[2 - axis];
        let ([plan, _], mut next) = (f64::fourier_plans(period), Array3::default(shape));
        let mut line = vec![Complex::default(); period];
        let mut scratch = vec![Complex::default(); plan.get_inplace_scratch_len()];
        let lines = values.lanes(Axis(axis)).into_iter();
        for (taps, mut out) in lines.zip(next.lanes_mut(Axis(axis))) {
            line.fill(Complex::default());
            (taps.iter().enumerate()).for_each(|(at, tap)| line[at % period] += tap);
            plan.process_with_scratch(&mut line, &mut scratch);
            (out.iter_mut().zip(&line)).for_each(|(out, value)| *out = *value);
        }
        values = next;
    }
    values
}
