//! One channel of the data.

use std::sync::Arc;

use crate::parallel::{self, GRAIN};

/// The samples f of one channel, their data weights c, and what they add up to.
#[derive(Clone, Debug)]
pub struct Channel {
    /// 0 where the weight is.
    pub samples: Arc<Vec<f64>>,
    /// `None` where all are 1.
    pub weights: Option<Arc<Vec<f64>>>,
    /// How many weights are not 0, Σc and Σcf.
    pub observed: f64,
    pub total_weight: f64,
    pub total: f64,
    /// ‖cf‖.
    pub norm: f64,
    /// The constant image that explains the samples best, and the norm of c times what it leaves.
    pub level: f64,
    pub spread: f64,
}

/// What a constant image u predicts: `u · response + background`, for u within `bounds`.
pub struct Constants<'a> {
    /// K applied to an image of ones; `None` where that is all ones.
    pub response: Option<&'a [f64]>,
    pub background: f64,
    pub bounds: (f64, f64),
}

impl Channel {
    /// `None` if no observed sample responds to a constant image by more than `least_response`.
    pub fn new(
        samples: Vec<f64>,
        weights: Option<Arc<Vec<f64>>>,
        constants: &Constants<'_>,
        least_response: f64,
    ) -> Option<Self> {
        let weight = |row: usize| weights.as_ref().map_or(1.0, |weights| weights[row]);
        let response = |row: usize| constants.response.map_or(1.0, |response| response[row]);
        let left =
            |row: usize, level: f64| samples[row] - constants.background - level * response(row);
        // Starting from one sample's own level makes the result exact for a constant image.
        let (mut strongest, mut strength) = (None, least_response);
        for row in 0..samples.len() {
            if response(row).abs() > strength && weight(row) > 0.0 {
                (strongest, strength) = (Some(row), response(row).abs());
            }
        }
        let rough = strongest.map(|row| left(row, 0.0) / response(row))?;
        let [correlation, energy, observed, total_weight, total, square] = sum(&samples, |row| {
            let (c, r, f) = (weight(row), response(row), samples[row]);
            let (observed, weighted) = (f64::from(c > 0.0), c * f);
            let correlation = c * r * left(row, rough);
            [
                correlation,
                c * r * r,
                observed,
                c,
                weighted,
                weighted.powi(2),
            ]
        });
        let level = (rough + correlation / energy).clamp(constants.bounds.0, constants.bounds.1);
        let [misfit] = sum(&samples, |row| [(weight(row) * left(row, level)).powi(2)]);
        Some(Self {
            samples: Arc::new(samples),
            weights,
            observed,
            total_weight,
            total,
            norm: square.sqrt(),
            level,
            spread: misfit.sqrt(),
        })
    }

    /// Whether some weight is 0.
    pub fn has_holes(&self) -> bool {
        self.observed < self.samples.len() as f64
    }

    #[inline(always)]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }
}

fn sum<const N: usize>(samples: &[f64], term: impl Fn(usize) -> [f64; N] + Sync) -> [f64; N] {
    parallel::sum(0..samples.len(), GRAIN, &|rows| {
        rows.map(&term).fold([0.0; N], parallel::add)
    })
}
