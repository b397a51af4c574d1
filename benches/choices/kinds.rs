//! The kinds of picture on which the automatic choices are judged.

use std::f64::consts::PI;

use ndarray::{ArrayD, Ix2, Slice};
use tgvsolve::io;

use super::drawing::{
    Grey, SIDE, blurred, cells, chance, clouds, code, in_colour, inked, lines, on_paper, print,
    sampled, stars, turned,
};

pub struct Kind {
    /// Its group, then a word for itself.
    pub name: &'static str,
    pub draw: fn() -> ArrayD<f64>,
}

impl Kind {
    /// Whether the picture has no grain of its own, and so should come back from a clean run as it is.
    pub fn is_drawing(&self) -> bool {
        (["print", "line-art", "code"].iter()).any(|group| self.name.starts_with(group))
    }
}

macro_rules! kinds {
    ($($name:literal => $picture:expr,)*) => {
        pub const KINDS: &[Kind] = &[$(Kind { name: $name, draw: || $picture.into_dyn() },)*];
    };
}

kinds! {
    "print/small" => on_paper(print(9.0, 0.0)),
    "print/large" => on_paper(print(22.0, 0.0)),
    "print/white-paper" => print(12.0, 0.0),
    "print/on-black" => 1.0 - print(14.0, 0.0),
    "print/soft" => on_paper(blurred(&print(14.0, 0.0), 0.8)),
    "print/skewed" => on_paper(print(11.0, 4.0)),
    "print/shadowed" => on_paper(print(13.0, 1.0)) * sampled(|y, x| 1.0 - (x + 0.3 * y) / 300.0),
    "print/faded" => 0.7 + 0.15 * print(12.0, 0.0),
    "print/blue-ink" => in_colour([0.7, 0.6, 0.3].map(|ink| 0.9 - ink * (1.0 - print(13.0, 0.0)))),
    "line-art/sparse" => lines(12),
    "line-art/dense" => on_paper(lines(70)),
    "line-art/rings" => on_paper(inked(|y, x| (y - 60.0).hypot(x - 70.0) % 6.0 < 1.5)),
    "line-art/grid" => on_paper(inked(|y, x| y % 7.0 < 1.0 || x % 7.0 < 1.0)),
    "line-art/hatching" => on_paper(inked(|y, x| (y + x) % 4.0 < 2.0)),
    "line-art/stipple" => on_paper(sampled(|y, x| f64::from(chance([y as i64, x as i64, 1]) > 0.08))),
    "line-art/halftone" => on_paper(halftone()),
    "line-art/dither" => ordered_dither(),
    "line-art/dot-grid" => print(30.0, 0.0).round() * sampled(|y, x| f64::from(y % 8.0 > 1.0 || x % 8.0 > 1.0)),
    "line-art/cartoon" => in_colour([0, 1, 2].map(|c| cells(20, |cell, _, _| chance([cell, c, 5])))),
    "code/pixels" => on_paper(code(1.0, 0.0)),
    "code/matrix" => on_paper(code(3.0, 0.0)),
    "code/black-and-white" => code(2.0, 0.0),
    "code/photographed" => on_paper(blurred(&code(4.0, 20.0), 0.6)),
    "code/bars" => on_paper(inked(|_, x| chance([(x / 2.0) as i64, 0, 0]) < 0.5)),
    "code/chequers" => on_paper(inked(|y, x| ((y / 4.0).floor() + (x / 4.0).floor()) % 2.0 == 0.0)),
    "texture/weave" => sampled(|y, x| 0.5 + 0.2 * (1.3 * x + 0.4 * y).sin() + 0.2 * (1.7 * y).sin()),
    "texture/zone-plate" => sampled(|y, x| 0.5 + 0.4 * (PI * (x * x + y * y) / 400.0).cos()),
    "texture/wood" => 0.5 + 0.3 * (60.0 * clouds(&[12.0], 0.0) + sampled(|_, x| x)).sin(),
    "texture/clouds" => clouds(&[0.7, 1.5, 3.0, 6.0, 12.0], 0.6),
    "texture/blobs" => clouds(&[2.0], 0.0),
    "texture/brick" => photograph("brick"),
    "texture/grass" => photograph("grass"),
    "texture/gravel" => photograph("gravel"),
    "texture/grit" => clouds(&[0.7], 0.0),
    "stars/sparse" => stars(40, 1.0),
    "stars/sharp" => stars(150, 0.6),
    "stars/crowded" => stars(1200, 0.9),
    "ramp/plane" => sampled(|y, x| 0.2 + (y + 2.0 * x) / 640.0),
    "ramp/vignette" => sampled(|y, x| 0.85 - ((y - 64.0).powi(2) + (x - 64.0).powi(2)) / 14e3),
    "ramp/wedge" => sampled(|_, x| 0.1 + 0.1 * (x / 16.0).floor()),
    "ramp/colours" => in_colour([0.0, 40.0, 90.0].map(|a| sampled(|y, x| 0.2 + turned(y, x, a)[0] / 300.0))),
    "depth/facets" => cells(12, |cell, y, x| 0.4 + turned(y, x, 57.0 * cell as f64)[0] / 600.0),
    "depth/ball" => sampled(|y, x| 0.2 + (1600.0 - (y - 60.0).powi(2) - (x - 70.0).powi(2)).max(0.0).sqrt() / 60.0),
    "depth/hills" => clouds(&[5.0, 12.0], 1.0),
    "photograph/face" => camera(90, 170),
    "photograph/tripod" => camera(280, 220),
    "photograph/lawn" => camera(380, 380),
    "photograph/skyline" => camera(110, 370),
    "photograph/cat" => photograph("chelsea"),
    "photograph/coffee" => photograph("coffee"),
    "photograph/cell" => photograph("cell"),
}

fn read(path: &str) -> ArrayD<f64> {
    let picture = io::Picture::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    picture.image(0).unwrap().into_samples()
}

fn photograph(name: &str) -> ArrayD<f64> {
    read(&format!("benches/choices/photographs/{name}.png"))
}

fn camera(top: usize, left: usize) -> Grey {
    let whole = read("examples/camera.png")
        .into_dimensionality::<Ix2>()
        .unwrap();
    let first = [top, left];
    let part = whole.slice_each_axis(|axis| {
        Slice::from(first[axis.axis.index()]..first[axis.axis.index()] + SIDE)
    });
    part.to_owned()
}

/// A photograph as a printer's screen shows it.
fn halftone() -> Grey {
    let tones = camera(90, 170);
    inked(|y, x| {
        let screen = 0.5 + 0.25 * ((0.9 * (x + y)).cos() + (0.9 * (x - y)).cos());
        tones[(y as usize, x as usize)] < screen
    })
}

/// A photograph in two tones, by Bayer's matrix of thresholds.
fn ordered_dither() -> Grey {
    const ORDER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    let tones = camera(90, 170);
    Grey::from_shape_fn(tones.dim(), |(y, x)| {
        f64::from(16.0 * tones[(y, x)] > f64::from(ORDER[y % 4][x % 4]) + 0.5)
    })
}
