//! `--compare`: the input, the result and their difference side by side, as an 8-bit PNG.
//!
//! A volume shows three cuts through its middle, one below the other: xy, xz and yz.

use std::io::Write;
use std::path::Path;

use crate::Image;
use ndarray::{ArrayView4, Axis, indices};

/// The difference is black or white at this many times its root mean square.
const DIFFERENCE_SPAN: f64 = 4.0;
/// The rows between the cuts of a volume.
const GAP: usize = 2;

pub struct Comparison {
    /// Of one panel.
    height: usize,
    width: usize,
    colour: bool,
    panels: Vec<Vec<u8>>,
}

impl Comparison {
    /// Eight bits are shown as they are. Other data may fill little of its type's range, so the
    /// result's is spread from black to white. A smaller input is enlarged by repeating pixels.
    /// The difference is shown if the input `is_picture` of the result, and lies over it.
    pub fn new(input: &Image, result: &Image, is_picture: bool) -> Self {
        let stretch = !input
            .levels()
            .is_some_and(|levels| levels.quantum() >= 1.0 / 255.0 && levels.range() == (0.0, 1.0));
        let [input, result] =
            [input, result].map(|image| image.samples_5d().index_axis_move(Axis(0), 0));
        let (depth, rows, columns, channels) = result.dim();
        let (height, width) = match depth {
            1 => (rows, columns),
            _ => (rows + 2 * (depth + GAP), columns.max(rows)),
        };
        // The voxel that a pixel of a panel shows.
        let voxel = move |y: usize, x: usize| match y.checked_sub(rows) {
            None => (x < columns).then_some([depth / 2, y, x]),
            Some(below) => match (
                below / (depth + GAP),
                (below % (depth + GAP)).checked_sub(GAP)?,
            ) {
                (0, z) => (x < columns).then_some([z, rows / 2, x]),
                (_, z) => (x < rows).then_some([z, x, columns / 2]),
            },
        };
        let bands = if channels == 3 { 3 } else { 1 };
        let shown = |image: &ArrayView4<'_, f64>, (y, x, band)| {
            let Some(voxel) = voxel(y, x) else {
                return f64::NAN;
            };
            let [z, y, x] = [0, 1, 2].map(|k| voxel[k] * image.shape()[k] / result.shape()[k]);
            let sample = |channel| image[(z, y, x, channel)];
            match channels == bands {
                true => sample(band),
                false => (0..channels).map(sample).sum::<f64>() / channels as f64,
            }
        };
        let places = || indices((height, width, bands)).into_iter();
        let before = || places().map(|place| shown(&input, place));
        let after = || places().map(|place| shown(&result, place));
        let removed = || before().zip(after()).map(|(before, after)| before - after);

        let (black, white) = match stretch {
            true => after().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), sample| {
                (low.min(sample), high.max(sample))
            }),
            false => (0.0, 1.0),
        };
        let mut panels = vec![
            levels(before(), black, white),
            levels(after(), black, white),
        ];
        if is_picture {
            let known = removed().filter(|difference| difference.is_finite());
            let (squares, count) =
                known.fold((0.0, 0.0), |(sum, count), d| (sum + d * d, count + 1.0));
            let span = DIFFERENCE_SPAN * f64::sqrt(squares / count);
            panels.push(levels(removed(), -span, span));
        }
        Self {
            height,
            width,
            colour: bands == 3,
            panels,
        }
    }

    pub fn write(&self, path: &Path) -> crate::Result<()> {
        crate::io::write_atomically(path, |out| {
            let side = |pixels: usize| u32::try_from(pixels).map_err(std::io::Error::other);
            let mut encoder = png::Encoder::new(
                out,
                side(self.width * self.panels.len())?,
                side(self.height)?,
            );
            encoder.set_color(if self.colour {
                png::ColorType::Rgb
            } else {
                png::ColorType::Grayscale
            });
            let mut writer = encoder.write_header()?;
            let mut rows = writer.stream_writer()?;
            let length = self.panels[0].len() / self.height;
            for y in 0..self.height {
                for panel in &self.panels {
                    rows.write_all(&panel[y * length..][..length])?;
                }
            }
            rows.finish()?;
            Ok(writer.finish()?)
        })
    }
}

/// An empty range is mid-grey, and NaN black.
fn levels(samples: impl Iterator<Item = f64>, black: f64, white: f64) -> Vec<u8> {
    let brightness = |sample| {
        if white > black {
            (sample - black) / (white - black)
        } else {
            0.5
        }
    };
    samples
        .map(|sample| (255.0 * brightness(sample)).round() as u8)
        .collect()
}
