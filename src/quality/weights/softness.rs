//! How soft a blurred subject is, beyond what the blur explains.
//!
//! The formula for α₁ expects edges in proportion to the contrast. A smooth subject has none, so a
//! weight that suits a photograph would only sharpen its noise.

use crate::quality::samples::Samples;

const MOST_SQUARES: usize = 1 << 13;
/// The side of a window, and the filters along its axes: a binomial mean, and that mean's first and
/// second difference.
const SIDE: usize = 7;
type Taps = [f64; SIDE];
const MEAN: Taps = [0.0, 1.0, 4.0, 6.0, 4.0, 1.0, 0.0];
const SLOPE: Taps = [1.0, 3.0, 2.0, -2.0, -3.0, -1.0, 0.0];
const CURVATURE: Taps = [1.0, 2.0, -1.0, -4.0, -1.0, 2.0, 1.0];
/// Where the curvature is lost in the noise, the sharpness tends to this value. It counts as much as
/// curvature with this share of the noise's energy.
const USUAL_WHEN_FLAT: f64 = 0.4;
const PRIOR: f64 = 0.1;
/// The best α₁ is about `FACTOR · detail^DETAIL_POWER · sharpness^SHARPNESS_POWER` times the noise in
/// Kᵀf. Fitted on 22 pictures, blurred by 1.2 and 2.2 pixels, with 0.4 to 3 % noise.
const FACTOR: f64 = 0.8;
const DETAIL_POWER: f64 = -0.35;
const SHARPNESS_POWER: f64 = -0.9;
const LARGEST_MULTIPLE: f64 = 6.0;
/// Below this sharpness, the shape for smooth subjects gains several decibels.
const SMOOTH: f64 = 0.55;

pub struct Softness {
    /// The root mean square curvature of the data over that of its noise.
    detail: f64,
    /// The energy of the curvature over that of the slope. It is 1 for sharp edges under the blur.
    sharpness: f64,
}

impl Softness {
    /// `lines` are the blur's responses to a line along y and along x. `None` without noise, or if the
    /// picture is too small to tell.
    pub fn measure(samples: &Samples<'_>, noise: f64, lines: [&[f64]; 2]) -> Option<Self> {
        let squares: Vec<_> = samples.squares::<SIDE>(MOST_SQUARES).collect();
        if squares.len() < 400 {
            return None;
        }
        let of_noise = |taps: Taps| noise * noise * dot(&taps, &taps) * dot(&MEAN, &MEAN);
        let of_picture = |taps: Taps| {
            let along = |down: Taps, across: Taps| {
                let response =
                    |square: &[Taps; SIDE]| dot(&down, &square.map(|row| dot(&across, &row)));
                let responses = ndarray::Array1::from_iter(squares.iter().map(response));
                responses.var(0.0)
            };
            (along(taps, MEAN).midpoint(along(MEAN, taps)) - of_noise(taps)).max(0.0)
        };
        let of_edges = |taps: Taps| {
            lines
                .iter()
                .map(|line| edge_energy(line, taps))
                .sum::<f64>()
        };
        let (curvature, prior) = (of_picture(CURVATURE), PRIOR * of_noise(CURVATURE));
        let expected = of_picture(SLOPE) * of_edges(CURVATURE) / of_edges(SLOPE);
        let softness = Self {
            detail: (curvature / of_noise(CURVATURE)).sqrt().max(0.1),
            sharpness: (curvature + USUAL_WHEN_FLAT * prior) / (expected + prior),
        };
        (noise > 0.0 && softness.sharpness.is_normal()).then_some(softness)
    }

    /// The α₁ that suits this subject, over the noise in Kᵀf.
    pub fn multiple(&self) -> f64 {
        (FACTOR * self.detail.powf(DETAIL_POWER) * self.sharpness.powf(SHARPNESS_POWER))
            .min(LARGEST_MULTIPLE)
    }

    pub fn is_smooth(&self) -> bool {
        self.sharpness < SMOOTH
    }
}

fn dot(left: &Taps, right: &Taps) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The energy of a filter's response to an edge that is blurred by this `line`. The taps sum to 0.
fn edge_energy(line: &[f64], taps: Taps) -> f64 {
    let mut response = vec![0.0; line.len() + SIDE];
    let mut to_edge = 0.0;
    for (shift, tap) in taps.into_iter().enumerate() {
        to_edge += tap;
        (response[shift..].iter_mut().zip(line)).for_each(|(sum, value)| *sum += to_edge * value);
    }
    response.iter().map(|value| value * value).sum()
}
