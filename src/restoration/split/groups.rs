//! The channels that are solved together, and the weights of each such group.

use std::ops::Range;

use ndarray::{Array3, ArrayView3, Slice};

use crate::quality::Shape;
use crate::restoration::options::{Alpha, ColourModel, Resolved};
use crate::restoration::prepare::{DEPTH, Region};
use crate::{Channels, Result};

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
pub struct Alphas(pub [Alpha; 2]);

pub fn groups(resolved: &Resolved, channels: usize) -> Result<Vec<Group>> {
    let (is_separate, has_luma) = (resolved.channels == Channels::Separate, resolved.has_luma());
    let starts: Vec<usize> = match (is_separate, has_luma) {
        (true, _) => (0..channels).collect(),
        (false, true) => vec![0, 1],
        (false, false) => vec![0],
    };
    let factors = (resolved.channel_weights.clone()).unwrap_or(vec![1.0; starts.len()]);
    if factors.len() != starts.len() {
        return Err(resolved.misfit(&format!(
            "`channel_weights` has {} factors for {} solve(s); give one for each separate channel, or for luma and chroma",
            factors.len(),
            starts.len()
        )));
    }
    let group = |(index, factor): (usize, f64)| {
        let number = (starts.len() > 1 && !has_luma).then_some(index + 1);
        let name = match (has_luma, index) {
            (false, _) => number.map(|number| format!("channel {number}")),
            (true, 0) => Some("luma".into()),
            (true, _) if is_separate => Some(format!("chroma {index}")),
            (true, _) => Some("chroma".into()),
        };
        Group {
            channels: starts[index]..starts.get(index + 1).copied().unwrap_or(channels),
            name,
            number,
            is_chroma: index > 0 && has_luma,
            is_guided: index > 0 && resolved.colour == ColourModel::LumaGuided,
            alphas: Alphas([&resolved.alpha1, &resolved.alpha0].map(|own| own.times(factor))),
            nu: None,
        }
    };
    Ok(factors.into_iter().enumerate().map(group).collect())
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
            false => factors.index_axis_move(DEPTH, 0).into_dyn(),
        };
        Self(self.0.map(|alpha| match alpha {
            Alpha::Uniform(value) => (value * &factors).into(),
            Alpha::Map(map) if map.shape() == factors.shape() => (&map * &factors).into(),
            misfit => misfit,
        }))
    }
}
