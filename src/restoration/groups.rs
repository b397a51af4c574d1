//! The channels that are solved together, and the weights of each such group.

use std::ops::Range;

use ndarray::{Array3, ArrayView3, Ix2, Ix3, Slice};

use super::data::{Region, describe};
use super::options::{Alpha, ColourModel, Options};
use crate::quality::Shape;
use crate::{Channels, Error, Result, Weights};

/// The chroma's weights halve where the luma's slope is this share of its α₁. Fitted on the camera
/// pictures of `docs/weights.md`, which change by 0.05 dB from 0.2 to 0.5.
const EDGE_SHARE: f64 = 0.5;

#[derive(Clone)]
pub struct Group {
    pub channels: Range<usize>,
    /// `None` for all channels.
    pub name: Option<String>,
    /// The channel, counted from 1, if the group is one of the image's own.
    pub number: Option<usize>,
    pub is_chroma: bool,
    pub is_guided: bool,
    pub alphas: Alphas,
    /// The default ν of the whole page, where the group is solved in parts.
    pub nu: Option<f64>,
}

/// α₁ and α₀.
#[derive(Clone)]
pub struct Alphas([Alpha; 2]);

impl Options {
    /// α₁ is 1 while it is open.
    pub(super) fn groups(&self, channels: usize) -> Result<Vec<Group>> {
        let implied = self.channel_weights.is_some() && !self.has_luma();
        let is_separate = self
            .channels
            .map_or(implied, |mode| mode == Channels::Separate);
        let starts: Vec<usize> = match (is_separate, self.has_luma()) {
            (true, _) => (0..channels).collect(),
            (false, true) => vec![0, 1],
            (false, false) => vec![0],
        };
        let factors = self
            .channel_weights
            .clone()
            .unwrap_or(vec![1.0; starts.len()]);
        if factors.len() != starts.len() {
            return Err(Error::InvalidInput(format!(
                "--channel-weights has {} factors for {} solve(s); give one for each separate channel, or for luma and chroma",
                factors.len(),
                starts.len()
            )));
        }
        let alpha1 = self.alpha1.clone().unwrap_or(Alpha::Uniform(1.0));
        let alpha0 = self
            .alpha0
            .clone()
            .unwrap_or_else(|| alpha1.times(Shape::USUAL.alpha_ratio));
        let group = |(index, factor): (usize, f64)| {
            let number = (starts.len() > 1 && !self.has_luma()).then_some(index + 1);
            let name = match (self.has_luma(), index) {
                (false, _) => number.map(|number| format!("channel {number}")),
                (true, 0) => Some("luma".into()),
                (true, _) if is_separate => Some(format!("chroma {index}")),
                (true, _) => Some("chroma".into()),
            };
            let scaled = |alpha: &Alpha| {
                if factor == 1.0 {
                    alpha.clone()
                } else {
                    alpha.times(factor)
                }
            };
            Group {
                channels: starts[index]..starts.get(index + 1).copied().unwrap_or(channels),
                name,
                number,
                is_chroma: index > 0 && self.has_luma(),
                is_guided: index > 0 && self.colour == Some(ColourModel::LumaGuided),
                alphas: Alphas([scaled(&alpha1), scaled(&alpha0)]),
                nu: None,
            }
        };
        Ok(factors.into_iter().enumerate().map(group).collect())
    }

    pub(super) fn weights(&self, Alphas([alpha1, alpha0]): Alphas) -> Result<Weights> {
        let mut weights = Weights::new(alpha1.mean(), alpha0.mean());
        for (alpha, is_first) in [(alpha1, true), (alpha0, false)] {
            let Alpha::Map(map) = alpha else { continue };
            let (flat, deep) = (
                map.view().into_dimensionality::<Ix2>(),
                map.view().into_dimensionality::<Ix3>(),
            );
            weights = match (flat, deep, is_first) {
                (Ok(map), _, true) => weights.alpha1_map(map),
                (Ok(map), _, false) => weights.alpha0_map(map),
                (_, Ok(map), true) => weights.alpha1_volume(map),
                (_, Ok(map), false) => weights.alpha0_volume(map),
                _ => {
                    return Err(Error::InvalidInput(format!(
                        "a weight map is {}; give one value for each pixel of the result",
                        describe(map.shape())
                    )));
                }
            };
        }
        if let Some(tikhonov) = self.tikhonov {
            weights = weights.tikhonov(tikhonov);
        }
        if let Some(nu) = self.nu {
            weights = weights.nu(nu);
        }
        Ok(weights)
    }
}

impl Alphas {
    pub fn alpha1(&self) -> f64 {
        self.0[0].mean()
    }

    /// The α₁ that smooths as much as the stronger of the two does anywhere.
    pub fn largest(&self) -> f64 {
        let [alpha1, alpha0] = self.0.each_ref().map(|alpha| match alpha {
            Alpha::Uniform(value) => *value,
            Alpha::Map(map) => map.fold(0.0, |largest, &value| value.max(largest)),
        });
        alpha1.max(alpha0 / Shape::USUAL.alpha_ratio)
    }

    /// Whether each map has one value for each pixel of this shape.
    pub fn fit(&self, pixels: &[usize]) -> bool {
        (self.0.iter()).all(|alpha| !matches!(alpha, Alpha::Map(map) if map.shape() != pixels))
    }

    /// The maps must [`fit`](Self::fit) an image that holds the region.
    pub fn within(self, region: &Region) -> Self {
        Self(self.0.map(|alpha| match alpha {
            Alpha::Map(mut map) => {
                let ranges = &region[region.len() - map.ndim()..];
                map.slice_each_axis_inplace(|axis| Slice::from(ranges[axis.axis.index()].clone()));
                Alpha::Map(map)
            }
            uniform => uniform,
        }))
    }

    /// Lowered at the edges of the `luma`, which was restored with `luma_alpha1`. Colour then
    /// changes where the brightness does, and blotches elsewhere go.
    pub fn guided(self, luma: ArrayView3<'_, f64>, luma_alpha1: f64, is_volume: bool) -> Self {
        let (_, height, width) = luma.dim();
        let scale = (EDGE_SHARE * luma_alpha1).max(f64::MIN_POSITIVE);
        let factors = Array3::from_shape_fn(luma.dim(), |(z, y, x)| {
            let near =
                |at: usize, length: usize| [at.saturating_sub(1), at, (at + 1).min(length - 1)];
            let [up, level, down] =
                near(y, height).map(|y| near(x, width).map(|x| luma[(z, y, x)]));
            // Sobel's operator.
            let smooth = |[a, b, c]: [f64; 3]| a + 2.0 * b + c;
            let (dx, dy) = (
                smooth([up, level, down].map(|row| row[2] - row[0])),
                smooth(down) - smooth(up),
            );
            scale / (scale + (dx * dx + dy * dy).sqrt() / 8.0)
        });
        let factors = match is_volume {
            true => factors.into_dyn(),
            false => factors.index_axis_move(super::data::DEPTH, 0).into_dyn(),
        };
        Self(self.0.map(|alpha| match alpha {
            Alpha::Uniform(value) => (value * &factors).into(),
            Alpha::Map(map) if map.shape() == factors.shape() => (&map * &factors).into(),
            misfit => misfit,
        }))
    }
}
