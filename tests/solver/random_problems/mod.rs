//! Seeded random problems of every kind, each as the library takes it and as the oracle does.

mod dice;
mod operators;
mod options;

pub use dice::Dice;
use ndarray::{Array2, ArrayD, Axis, IxDyn};
use operators::{Degraded, degrade};
use options::Variant;
use tgvsolve::{Problem, Weights};

use crate::oracle::{Instance, Loss};

/// How far the problems range.
#[derive(Clone, Copy)]
pub struct Range {
    pub longest_side: usize,
    /// Powers of ten: of α₁ over the image's scale, and of that scale.
    pub weights: (f64, f64),
    pub scales: (f64, f64),
    /// Whether there are other data terms, data weights, bounds, free borders, spacings and volumes.
    pub has_options: bool,
}

pub struct Case {
    pub problem: Problem<IxDyn>,
    pub weights: Weights,
    pub instance: Instance,
    pub description: String,
}

/// A ramp with a step in it, and noise, on the scale 0 to 1.
pub fn noisy_scene(height: usize, width: usize, seed: u64) -> Array2<f64> {
    let dice = &mut Dice::new(seed);
    let image = scene("ramp and step", &[height, width, 1], 0.2, dice);
    image.into_shape_with_order((height, width)).unwrap()
}

/// `shape` ends with the channels.
fn scene(kind: &str, shape: &[usize], noise: f64, dice: &mut Dice) -> ArrayD<f64> {
    let (tilt, edge, last) = (dice.unit(), 0.3 + 0.4 * dice.unit(), shape.len() - 1);
    ArrayD::from_shape_fn(shape, |at| {
        let along = tilt * at[last - 1] as f64 / shape[last - 1] as f64
            + (1.0 - tilt) * at[0] as f64 / shape[0] as f64;
        let step = f64::from(along > edge) / (1.0 + at[last] as f64);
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

/// A map on the result, continued with its edge over all of u.
fn extended(map: &ArrayD<f64>, Degraded { size, corner, .. }: &Degraded) -> ArrayD<f64> {
    ArrayD::from_shape_fn(&**size, |mut at| {
        for (axis, length) in map.shape().iter().enumerate() {
            at[axis] = at[axis].saturating_sub(corner[axis]).min(length - 1);
        }
        map[at]
    })
}

/// The kinds of operator follow each other, so any five consecutive seeds hold them all.
pub fn case(seed: u64, range: &Range) -> Case {
    let (dice, extra) = (&mut Dice::new(seed), &mut Dice::new(seed + (1 << 32)));
    let kind = ["denoise", "deblur", "inpaint", "zoom", "restore"][seed as usize % 5];
    let is_volume = range.has_options && extra.below(4) == 0;
    let (dimensions, longest) = match is_volume {
        true => (3, (range.longest_side as f64).powf(0.6).round() as usize),
        false => (2, range.longest_side),
    };
    let longest = longest / if kind == "zoom" { 2 } else { 1 };
    let mut shape: Vec<_> = (0..dimensions).map(|_| 1 + dice.below(longest)).collect();
    shape.push(dice.pick(&[1, 1, 1, 2, 3]));
    let content = dice.pick(&["flat", "step", "ramp", "ramp and step", "random"]);
    let (noise, scale) = (dice.pick(&[0.0, 0.02, 0.3]), dice.decades(range.scales));
    let mut data = scale * scene(content, &shape, noise, dice);
    let variant = match range.has_options {
        true => Variant::draw(kind, (&mut data, scale), extra),
        false => Variant::default(),
    };
    let builder = variant.builder(data.view());
    let degraded = degrade((kind, variant.border), builder, &shape[..dimensions], dice);
    let options = variant.for_oracle(&shape, degraded.missing.as_ref());

    let (relative, ratio) = (dice.decades(range.weights), dice.decades((-0.3, 0.7)));
    let (tikhonov, maps) = (dice.pick(&[1.0, 1.0, 0.0, 0.0, 0.01]), dice.below(4) == 0);
    let nu = match kind {
        "denoise" if !range.has_options => dice.pick(&[0.0, 0.0, 0.0, 0.1]),
        _ => dice.pick(&[1e-3, 1e-2]),
    };
    let description = format!(
        "seed {seed}: {kind} {shape:?} {content}, noise {noise}, scale {scale:.1e}, α₁/scale {relative:.1e}, a {tikhonov}, ν {nu}, maps {maps}{variant}"
    );
    // The other data terms grow like the scale, and not like its square.
    let unit = match options.loss {
        Loss::Square | Loss::Exact => 1.0,
        Loss::Absolute | Loss::Poisson => scale.recip(),
    };
    let alphas = [1.0, ratio].map(|ratio| unit * scale * relative * ratio);
    let frame = &degraded.problem.shape()[..dimensions];
    let [alpha1, alpha0] = alphas.map(|alpha| {
        ArrayD::from_shape_simple_fn(frame, || alpha * if maps { 0.5 + dice.unit() } else { 1.0 })
    });
    let (tikhonov, nu) = (unit * tikhonov, unit * nu);
    let weights = Weights::new(alphas[0], alphas[1]).tikhonov(tikhonov).nu(nu);
    let weights = match (maps, is_volume) {
        (false, _) => weights,
        (true, false) => weights
            .alpha1_map(alpha1.view().into_dimensionality().unwrap())
            .alpha0_map(alpha0.view().into_dimensionality().unwrap()),
        (true, true) => weights
            .alpha1_volume(alpha1.view().into_dimensionality().unwrap())
            .alpha0_volume(alpha0.view().into_dimensionality().unwrap()),
    };
    let (count, channels) = (data.len(), data.len_of(Axis(dimensions)));
    Case {
        instance: Instance {
            data: (data.into_shape_with_order((count / channels, channels))).unwrap(),
            alpha1: extended(&alpha1, &degraded),
            alpha0: extended(&alpha0, &degraded),
            operator: degraded.rows,
            tikhonov,
            nu,
            options,
        },
        problem: degraded.problem,
        weights,
        description,
    }
}
