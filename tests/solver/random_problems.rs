//! Seeded random problems of every kind, each as the library takes it and as the oracle does.

use ndarray::{Array2, Array3, Axis, Ix3};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use tgvsolve::{Problem, Weights};

use crate::oracle::{Form, Instance, identity};

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Uniform between 0 and 1.
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// 10 to a uniform power between these two.
    pub fn decades(&mut self, (low, high): (f64, f64)) -> f64 {
        10_f64.powf(low + (high - low) * self.unit())
    }
}

/// How far the problems range.
pub struct Range {
    pub longest_side: usize,
    /// Powers of ten: of α₁ over the image's scale, and of that scale.
    pub weights: (f64, f64),
    pub scales: (f64, f64),
}

pub struct Case {
    pub problem: Problem<Ix3>,
    pub weights: Weights,
    pub instance: Instance,
    pub description: String,
}

/// A ramp with a step in it, and noise, on the scale 0 to 1.
pub fn noisy_scene(height: usize, width: usize, seed: u64) -> Array2<f64> {
    scene(
        "ramp and step",
        (height, width, 1),
        0.2,
        &mut Dice::new(seed),
    )
    .remove_axis(Axis(2))
}

fn scene(kind: &str, shape: (usize, usize, usize), noise: f64, dice: &mut Dice) -> Array3<f64> {
    let (tilt, edge) = (dice.unit(), 0.3 + 0.4 * dice.unit());
    Array3::from_shape_fn(shape, |(y, x, channel)| {
        let along = tilt * x as f64 / shape.1 as f64 + (1.0 - tilt) * y as f64 / shape.0 as f64;
        let step = f64::from(along > edge) / (1.0 + channel as f64);
        let clean = match kind {
            "flat" => edge,
            "step" => step,
            "ramp" => along,
            "ramp and step" => 0.5 * (1.0 - along) + 0.5 * step,
            _ => dice.unit(),
        };
        clean + noise * (dice.unit() - 0.5)
    })
}

/// The rows of a convolution with the image mirrored about its outer edges.
fn convolution(kernel: &Array2<f64>, (height, width): (usize, usize)) -> Vec<Form> {
    let mirror = |at: usize, tap: usize, taps: usize, length: usize| {
        let mut at = (at + taps / 2) as isize - tap as isize;
        while !(0..length as isize).contains(&at) {
            at = if at < 0 {
                -1 - at
            } else {
                2 * length as isize - 1 - at
            };
        }
        at as usize
    };
    let row = |pixel: usize| {
        let source = |(i, j)| {
            mirror(pixel / width, i, kernel.nrows(), height) * width
                + mirror(pixel % width, j, kernel.ncols(), width)
        };
        kernel
            .indexed_iter()
            .map(|(tap, &value)| (source(tap), value))
            .collect()
    };
    (0..height * width).map(row).collect()
}

/// The problem of one kind on this image, which is its data; the rows of K; the restored size.
fn degrade(
    kind: &str,
    data: &mut Array3<f64>,
    dice: &mut Dice,
) -> (Problem<Ix3>, Vec<Form>, (usize, usize)) {
    let (height, width, _) = data.dim();
    let (mut size, pixels) = ((height, width), height * width);
    let (problem, rows) = match kind {
        "denoise" => (Problem::denoise(data.view()), identity(pixels)),
        "deblur" => {
            let taps = (1 + dice.below(height.min(4)), 1 + dice.below(width.min(4)));
            let kernel = Array2::from_shape_simple_fn(taps, || 0.1 + dice.unit());
            let kernel = &kernel / kernel.sum();
            (
                Problem::deblur(data.view(), kernel.view()),
                convolution(&kernel, size),
            )
        }
        "inpaint" => {
            let share = 0.7 * dice.unit();
            let missing = Array2::from_shape_fn(size, |at| at != (0, 0) && dice.unit() < share);
            let (problem, mut rows) = (
                Problem::inpaint(data.view(), Some(missing.view())),
                identity(pixels),
            );
            for ((y, x), _) in missing.indexed_iter().filter(|entry| *entry.1) {
                rows[y * width + x].clear();
                data.slice_mut(ndarray::s![y, x, ..]).fill(0.0);
            }
            (problem, rows)
        }
        "zoom" => {
            size = (2 * height, 2 * width);
            let corner = |pixel: usize| 2 * (pixel / width * size.1 + pixel % width);
            let block = |pixel| {
                [0, 1, size.1, size.1 + 1]
                    .map(|step| (corner(pixel) + step, 0.25))
                    .to_vec()
            };
            (
                Problem::zoom(data.view(), 2),
                (0..pixels).map(block).collect(),
            )
        }
        _ => {
            size.1 += dice.below(3);
            let (count, mut matrix) = (
                size.0 * size.1,
                sprs::TriMat::new((pixels, size.0 * size.1)),
            );
            // Each row mixes a pixel with another: mostly a near one, sometimes any.
            let row = |row| {
                let (own, reach) = (row * count / pixels, if row % 16 == 0 { count } else { 4 });
                vec![
                    (own, 1.0),
                    ((own + dice.below(reach)) % count, dice.unit() - 0.3),
                ]
            };
            let rows: Vec<Form> = (0..pixels).map(row).collect();
            for (index, row) in rows.iter().enumerate() {
                row.iter()
                    .for_each(|&(column, value)| matrix.add_triplet(index, column, value));
            }
            (
                Problem::restore(data.view(), matrix.to_csr().view(), size),
                rows,
            )
        }
    };
    (problem.unwrap(), rows, size)
}

/// The kinds of operator follow each other, so any five consecutive seeds hold them all.
pub fn case(seed: u64, range: &Range) -> Case {
    let dice = &mut Dice::new(seed);
    let kind = ["denoise", "deblur", "inpaint", "zoom", "restore"][seed as usize % 5];
    let longest = range.longest_side / if kind == "zoom" { 2 } else { 1 };
    let shape = (
        1 + dice.below(longest),
        1 + dice.below(longest),
        dice.pick(&[1, 1, 1, 2, 3]),
    );
    let content = dice.pick(&["flat", "step", "ramp", "ramp and step", "random"]);
    let (noise, scale) = (dice.pick(&[0.0, 0.02, 0.3]), dice.decades(range.scales));
    let mut data = scale * scene(content, shape, noise, dice);
    let (problem, operator, size) = degrade(kind, &mut data, dice);

    let (relative, ratio) = (dice.decades(range.weights), dice.decades((-0.3, 0.7)));
    let (tikhonov, maps) = (dice.pick(&[1.0, 1.0, 0.0, 0.0, 0.01]), dice.below(4) == 0);
    let nu = if kind == "denoise" {
        dice.pick(&[0.0, 0.0, 0.0, 0.1])
    } else {
        dice.pick(&[1e-3, 1e-2])
    };
    let alphas = [scale * relative, scale * relative * ratio];
    let [alpha1, alpha0] = alphas.map(|alpha| {
        Array2::from_shape_simple_fn(size, || alpha * if maps { 0.5 + dice.unit() } else { 1.0 })
    });
    let weights = Weights::new(alphas[0], alphas[1]).tikhonov(tikhonov).nu(nu);
    let weights = if maps {
        weights.alpha1_map(alpha1.view()).alpha0_map(alpha0.view())
    } else {
        weights
    };
    let data = data
        .into_shape_with_order((shape.0 * shape.1, shape.2))
        .unwrap();
    Case {
        problem,
        weights,
        instance: Instance {
            data,
            operator,
            alpha1,
            alpha0,
            tikhonov,
            nu,
        },
        description: format!(
            "seed {seed}: {kind} {shape:?} {content}, noise {noise}, scale {scale:.1e}, α₁/scale {relative:.1e}, a {tikhonov}, ν {nu}, maps {maps}"
        ),
    }
}
