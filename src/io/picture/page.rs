//! One decoded page.

use super::metadata::Metadata;
use super::sample_type::SampleType;
use ndarray::{Array2, Array3, Axis, Zip};

/// What the first channels mean. Any further ones are bands without a colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Colour {
    Grey,
    Rgb,
    /// Amounts of ink: 0 is white paper.
    Cmyk,
}

impl Colour {
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }

    /// For channels whose meaning no file states.
    pub fn assumed(channels: usize) -> Self {
        if channels == 3 { Self::Rgb } else { Self::Grey }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct AlphaBand {
    /// The place among a pixel's stored samples.
    pub index: usize,
    pub premultiplied: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Alpha {
    pub band: AlphaBand,
    pub opacity: Array2<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Page {
    pub samples: Array3<f64>,
    pub alpha: Option<Alpha>,
    pub colour: Colour,
    pub sample_type: SampleType,
    pub metadata: Metadata,
}

impl Page {
    pub fn plain(samples: Array3<f64>, sample_type: SampleType) -> Self {
        let colour = Colour::assumed(samples.dim().2);
        Self {
            samples,
            alpha: None,
            colour,
            sample_type,
            metadata: Metadata::default(),
        }
    }

    pub fn channels(&self) -> usize {
        self.samples.dim().2
    }

    pub fn is_translucent(&self) -> bool {
        self.alpha
            .as_ref()
            .is_some_and(|alpha| alpha.opacity.iter().any(|&opacity| opacity != 1.0))
    }

    pub fn replace(&mut self, mut samples: Array3<f64>) {
        let bounded = self.is_bounded_by_alpha();
        let (old_height, old_width, _) = self.samples.dim();
        let (height, width, _) = samples.dim();
        if (height, width) != (old_height, old_width) {
            self.metadata.resize(
                width as f64 / old_width as f64,
                height as f64 / old_height as f64,
            );
            if let Some(Alpha { opacity, .. }) = &mut self.alpha {
                // The old pixel under each new pixel's centre: a mask stays a mask.
                let old = |index: usize, from: usize, to: usize| (2 * index + 1) * from / (2 * to);
                *opacity = Array2::from_shape_fn((height, width), |(y, x)| {
                    opacity[[old(y, old_height, height), old(x, old_width, width)]]
                });
            }
        }
        if let Some(alpha) = self.alpha.as_ref().filter(|_| bounded) {
            // Colour smoothed across an outline would glow where the picture is transparent.
            for plane in samples.axis_iter_mut(Axis(2)).take(self.colour.channels()) {
                Zip::from(plane)
                    .and(&alpha.opacity)
                    .for_each(|sample, &opacity| {
                        if *sample > opacity {
                            *sample = opacity;
                        }
                    });
            }
        }
        self.samples = samples;
    }

    /// Whether this is premultiplied integer colour that nowhere exceeds its alpha.
    fn is_bounded_by_alpha(&self) -> bool {
        let mut planes = self.samples.axis_iter(Axis(2)).take(self.colour.channels());
        self.sample_type.levels().is_some()
            && self.alpha.as_ref().is_some_and(|alpha| {
                alpha.band.premultiplied
                    && planes.all(|plane| {
                        Zip::from(plane)
                            .and(&alpha.opacity)
                            .all(|sample, opacity| sample <= opacity)
                    })
            })
    }
}
