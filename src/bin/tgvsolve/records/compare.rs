//! `--compare`: the input, the result and their difference side by side, as an 8-bit PNG.

use std::io::Write;
use std::path::Path;

use ndarray::{ArrayView3, indices, s};
use tgvsolve::Image;

/// The difference is black or white at this many times its root mean square.
const DIFFERENCE_SPAN: f64 = 4.0;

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
    pub fn new(input: &Image, result: &Image) -> Self {
        let stretch = !input
            .levels()
            .is_some_and(|levels| levels.quantum() >= 1.0 / 255.0 && levels.range() == (0.0, 1.0));
        let [input, result] =
            [input, result].map(|image| image.samples_5d().slice_move(s![0, 0, .., .., ..]));
        let (height, width, channels) = result.dim();
        let (rows, columns, _) = input.dim();
        let bands = if channels == 3 { 3 } else { 1 };
        let shown = |image: &ArrayView3<'_, f64>, (y, x, band)| match channels == bands {
            true => image[(y, x, band)],
            false => {
                (0..channels)
                    .map(|channel| image[(y, x, channel)])
                    .sum::<f64>()
                    / channels as f64
            }
        };
        let places = || indices((height, width, bands)).into_iter();
        let before = || {
            places()
                .map(|(y, x, band)| shown(&input, (y * rows / height, x * columns / width, band)))
        };
        let after = || places().map(|place| shown(&result, place));
        let removed = || before().zip(after()).map(|(before, after)| before - after);

        let range = match stretch {
            true => after().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), sample| {
                (low.min(sample), high.max(sample))
            }),
            false => (0.0, 1.0),
        };
        let mut panels = vec![levels(before(), range), levels(after(), range)];
        // The data of a general operator need not lie over the result.
        if height % rows == 0 && columns * (height / rows) == width {
            let known = removed().filter(|difference| difference.is_finite());
            let (squares, count) =
                known.fold((0.0, 0.0), |(sum, count), d| (sum + d * d, count + 1.0));
            let span = DIFFERENCE_SPAN * f64::sqrt(squares / count);
            panels.push(levels(removed(), (-span, span)));
        }
        Self {
            height,
            width,
            colour: bands == 3,
            panels,
        }
    }

    pub fn write(&self, path: &Path) -> tgvsolve::Result<()> {
        tgvsolve::io::write_atomically(path, |out| {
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
fn levels(samples: impl Iterator<Item = f64>, (black, white): (f64, f64)) -> Vec<u8> {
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
