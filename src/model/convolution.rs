//! Convolution with mirrored edges and its adjoint, without a matrix.
//!
//! No well-kept crate has the adjoint of the mirrored boundary, which the solver needs exactly.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::operator::Footprint;
use crate::parallel::{self, vectorized};
use crate::sparse::{self, Csr};
use crate::{Error, Result};

/// Outputs computed together, in registers.
const BLOCK: usize = 32;
const LARGEST_GAUSSIAN: f64 = 500.0;

/// A Gaussian of this standard deviation in pixels, cut at four of them and scaled to sum 1.
///
/// ```
/// let kernel = tgvsolve::gaussian_kernel(1.5)?;
/// assert_eq!(kernel.dim(), (13, 13));
/// # Ok::<(), tgvsolve::Error>(())
/// ```
pub fn gaussian_kernel(standard_deviation: f64) -> Result<Array2<f64>> {
    if !(standard_deviation > 0.0 && standard_deviation <= LARGEST_GAUSSIAN) {
        return Err(Error::InvalidInput(format!(
            "the Gaussian's standard deviation is {standard_deviation:?}; it must be above 0 and at most {LARGEST_GAUSSIAN} pixels"
        )));
    }
    let radius = (4.0 * standard_deviation).round();
    let bell = |index: usize| (-0.5 * ((index as f64 - radius) / standard_deviation).powi(2)).exp();
    let side = 2 * radius as usize + 1;
    let kernel = Array2::from_shape_fn((side, side), |(y, x)| bell(y) * bell(x));
    Ok(&kernel / kernel.sum())
}

#[derive(Clone, Debug)]
pub struct Convolution {
    kernel: Array2<f64>,
    height: usize,
    width: usize,
    /// The kernel as a product of convolutions: a row and a column if it separates, else itself.
    stages: Vec<Stage>,
}

/// One convolution that keeps only the outputs whose inputs all exist.
#[derive(Clone, Debug)]
struct Stage {
    rows: usize,
    columns: usize,
    /// The row, column and value of each non-zero entry.
    taps: Vec<(usize, usize, f64)>,
}

/// The index that `index − before` mirrors to, in `0..length`.
fn mirror(index: usize, before: usize, length: usize) -> usize {
    let folded = (index as isize - before as isize).rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

impl Convolution {
    pub fn new(kernel: ArrayView2<'_, f64>, (height, width): (usize, usize)) -> Result<Self> {
        let (rows, columns) = kernel.dim();
        let fault = if kernel.is_empty() {
            Some("the kernel is empty".to_owned())
        } else if rows > height && columns > width {
            Some(format!(
                "the kernel is {columns}×{rows}, larger than the {width}×{height} image both ways; check that the two files are not swapped"
            ))
        } else if let Some(((row, column), value)) =
            kernel.indexed_iter().find(|entry| !entry.1.is_finite())
        {
            Some(format!(
                "the kernel holds {value} at row {row}, column {column}; every entry must be finite"
            ))
        } else {
            let total: f64 = kernel.iter().map(|value| value.abs()).sum();
            (kernel.sum().abs() <= 1e-9 * total)
                .then(|| "the kernel sums to zero, so the brightness is lost and there is no unique answer".to_owned())
        };
        match fault {
            Some(fault) => Err(Error::InvalidInput(fault)),
            None => Ok(Self {
                kernel: kernel.to_owned(),
                height,
                width,
                stages: stages(kernel),
            }),
        }
    }

    /// ‖K‖, if the kernel is non-negative and its own mirror image: K is then symmetric with equal row sums.
    pub fn exact_norm(&self) -> Option<f64> {
        let kernel = &self.kernel;
        let odd = kernel.nrows() % 2 == 1 && kernel.ncols() % 2 == 1;
        let even = kernel == kernel.slice(s![..;-1, ..]) && kernel == kernel.slice(s![.., ..;-1]);
        (odd && even && kernel.iter().all(|&value| value >= 0.0)).then(|| kernel.sum())
    }

    /// The Euclidean norm of the kernel's entries.
    pub fn kernel_norm(&self) -> f64 {
        self.kernel.fold(0.0, |norm, &value| norm.hypot(value))
    }

    /// The mirrored rows above the image and columns left of it that the kernel reads.
    fn margins(&self) -> (usize, usize) {
        ((self.kernel.nrows() - 1) / 2, (self.kernel.ncols() - 1) / 2)
    }

    /// The image's size with `count` times the kernel's extent added.
    fn grown(&self, count: usize) -> (usize, usize) {
        (
            self.height + count * (self.kernel.nrows() - 1),
            self.width + count * (self.kernel.ncols() - 1),
        )
    }

    fn planes<'a>(&self, scratch: &'a mut Vec<f64>) -> (&'a mut [f64], &'a mut [f64]) {
        let length = self.grown(2).0 * self.grown(2).1 + BLOCK;
        scratch.resize(2 * length, 0.0);
        scratch.split_at_mut(length)
    }

    /// Runs the stages on `source`, and returns the plane that holds the result.
    fn filter<'a>(
        &self,
        (mut source, mut target): (&'a mut [f64], &'a mut [f64]),
        mut size: (usize, usize),
        flip: bool,
    ) -> &'a [f64] {
        for stage in &self.stages {
            size = stage.run(source, size, target, flip);
            std::mem::swap(&mut source, &mut target);
        }
        source
    }

    pub fn apply(&self, image: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        let ((top, left), (rows, columns), width) = (self.margins(), self.grown(1), self.width);
        let planes = self.planes(scratch);
        parallel::for_each_unit(&mut planes.0[..rows * columns], columns, |y, padded| {
            let row = &image[mirror(y, top, self.height) * width..][..width];
            padded[left..][..width].copy_from_slice(row);
            (0..left)
                .chain(left + width..columns)
                .for_each(|x| padded[x] = row[mirror(x, left, width)]);
        });
        parallel::combine(
            out,
            self.filter(planes, (rows, columns), true),
            |_, value| value,
        );
    }

    /// The full correlation, with its margins folded back onto the pixels that they mirror.
    pub fn apply_adjoint(&self, data: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        let (rows, columns) = self.grown(2);
        let (above, beside, width) = (self.kernel.nrows() - 1, self.kernel.ncols() - 1, self.width);
        let planes = self.planes(scratch);
        parallel::for_each_unit(&mut planes.0[..rows * columns], columns, |y, padded| {
            padded.fill(0.0);
            if (above..above + self.height).contains(&y) {
                padded[beside..][..width].copy_from_slice(&data[(y - above) * width..][..width]);
            }
        });
        let full = self.filter(planes, (rows, columns), false);
        let ((top, left), (rows, columns)) = (self.margins(), self.grown(1));
        let fold = |y: usize, out: &mut [f64]| {
            let row = &full[y * columns..][..columns];
            out.iter_mut()
                .zip(&row[left..])
                .for_each(|(out, value)| *out += value);
            (0..left)
                .chain(left + width..columns)
                .for_each(|x| out[mirror(x, left, width)] += row[x]);
        };
        parallel::for_each_unit(out, width, |y, out| {
            out.fill(0.0);
            fold(y + top, out);
        });
        (0..top)
            .chain(top + self.height..rows)
            .for_each(|y| fold(y, &mut out[mirror(y, top, self.height) * width..][..width]));
    }

    /// K as a matrix.
    pub fn matrix(&self) -> Csr {
        let ((top, left), whole) = (self.margins(), Stage::new(self.kernel.view()));
        let pixels = self.height * self.width;
        sparse::from_rows((pixels, pixels), |pixel, entries| {
            entries.extend(whole.taps.iter().map(|&(row, column, value)| {
                let y = mirror(pixel / self.width + whole.rows - 1 - row, top, self.height);
                let x = mirror(
                    pixel % self.width + whole.columns - 1 - column,
                    left,
                    self.width,
                );
                (y * self.width + x, value)
            }));
        })
    }

    pub fn footprint(&self) -> Footprint {
        let (rows, columns) = self.kernel.dim();
        let applied: usize = self.stages.iter().map(|stage| stage.taps.len()).sum();
        Footprint {
            entries: ((2 * rows - 1).min(self.height) * (2 * columns - 1).min(self.width)) as f64,
            reach: (rows.max(columns) - 1).max(1) as f64,
            taps: self.kernel.len() as f64,
            work: 2.0 + 0.16 * applied as f64,
            scratch: 2.0 * (self.grown(2).0 * self.grown(2).1) as f64
                / (self.height * self.width) as f64,
        }
    }
}

/// A row and a column whose product is the kernel up to rounding, or else the kernel.
fn stages(kernel: ArrayView2<'_, f64>) -> Vec<Stage> {
    let peak = kernel
        .indexed_iter()
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let ((y, x), &peak) = peak.unwrap_or(((0, 0), &1.0));
    let (row, column) = (
        kernel.row(y).insert_axis(Axis(0)),
        (&kernel.column(x) / peak).insert_axis(Axis(1)),
    );
    let separates = kernel
        .indexed_iter()
        .all(|((y, x), value)| (value - column[(y, 0)] * row[(0, x)]).abs() <= 1e-15 * peak.abs());
    if separates {
        vec![Stage::new(row), Stage::new(column.view())]
    } else {
        vec![Stage::new(kernel)]
    }
}

impl Stage {
    fn new(kernel: ArrayView2<'_, f64>) -> Self {
        let taps = kernel
            .indexed_iter()
            .filter(|entry| *entry.1 != 0.0)
            .map(|((y, x), &value)| (y, x, value));
        Self {
            rows: kernel.nrows(),
            columns: kernel.ncols(),
            taps: taps.collect(),
        }
    }

    /// Convolves if `flip`, else correlates, and returns the result's size. `source` has [`BLOCK`]
    /// spare numbers at its end.
    fn run(
        &self,
        source: &[f64],
        (rows, stride): (usize, usize),
        target: &mut [f64],
        flip: bool,
    ) -> (usize, usize) {
        let size = (rows + 1 - self.rows, stride + 1 - self.columns);
        let last = (self.rows - 1) * stride + self.columns - 1;
        parallel::for_each_unit(&mut target[..size.0 * size.1], size.1, |y, out| {
            vectorized(
                #[inline(always)]
                || {
                    for (block, out) in out.chunks_mut(BLOCK).enumerate() {
                        let window = &source[y * stride + block * BLOCK..];
                        let mut sums = [0.0; BLOCK];
                        for &(row, column, value) in &self.taps {
                            let offset = row * stride + column;
                            let inputs =
                                &window[if flip { last - offset } else { offset }..][..BLOCK];
                            sums.iter_mut()
                                .zip(inputs)
                                .for_each(|(sum, input)| *sum += value * input);
                        }
                        out.copy_from_slice(&{ sums }[..out.len()]);
                    }
                },
            );
        });
        size
    }
}
