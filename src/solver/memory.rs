//! The memory of a solve by sweeps, from shapes alone. Newton's method runs only where more is left.

use super::path::Path;
use super::sweep_cost::needs_more_than_single;
use crate::model::{Domain, Model};

/// What the memory depends on.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// That of u.
    pub domain: Domain,
    /// Those that are solved together.
    pub channels: usize,
    /// Whether u steps in a metric, as it does for K ≠ I and for wide holes.
    pub has_metric: bool,
    /// The numbers for each pixel that applying K takes.
    pub scratch: f64,
    /// How many of these there are: a data term other than least squares, a minimum, a maximum.
    pub pointwise_terms: usize,
    pub has_data_weights: bool,
    pub has_weight_map: bool,
    /// Whether the tolerance is too tight for single precision.
    pub is_tight: bool,
    /// Whether `domain` is a narrow one with its axes swapped, so that data and result are copied.
    pub is_swapped: bool,
}

impl Outline {
    /// Least-squares denoising at the default tolerance.
    pub fn plain(domain: Domain, channels: usize) -> Self {
        Self {
            domain: domain
                .faster_axis()
                .map_or(domain, |axis| domain.swapped(axis)),
            is_swapped: domain.faster_axis().is_some(),
            channels,
            has_metric: false,
            scratch: 0.0,
            pointwise_terms: 0,
            has_data_weights: false,
            has_weight_map: false,
            is_tight: false,
        }
    }

    pub(super) fn of(model: &Model, path: Path, tolerance: f64) -> Self {
        Self {
            domain: model.layout.domain,
            channels: model.channels.len(),
            has_metric: matches!(path, Path::Metric(_)),
            scratch: model.operator.footprint.scratch,
            pointwise_terms: model.pointwise_terms().len(),
            has_data_weights: model.has_data_weights(),
            has_weight_map: model.has_weight_map(),
            is_tight: needs_more_than_single(model, path, tolerance),
            is_swapped: false,
        }
    }

    /// One SIMD layout in single precision, whose lines are whole vectors.
    fn packed_bytes(&self) -> f64 {
        let domain = &self.domain;
        let per_sample =
            domain.unknowns() + domain.multipliers() + 1 + usize::from(self.has_data_weights);
        let per_pixel = per_sample * self.channels + 3 * usize::from(self.has_weight_map);
        // A volume has whole slices in flight, and copies of its neighbours'.
        let in_flight = if domain.dimensions() == 3 { 3 } else { 0 } * domain.lengths()[1];
        let lines = domain.lines().saturating_add(in_flight);
        4.0 * per_pixel as f64 * domain.width().next_multiple_of(16) as f64 * lines as f64
    }

    fn samples(&self) -> f64 {
        self.domain.pixels() as f64 * self.channels as f64
    }

    /// What a finished solve keeps: the data, its weights and the state.
    pub fn kept_bytes(&self) -> f64 {
        let planes = 1 + usize::from(self.has_data_weights) + self.pointwise_terms;
        let copies = usize::from(self.is_swapped)
            * (planes + self.domain.unknowns() + self.domain.multipliers());
        self.packed_bytes() * if self.is_tight { 2.6 } else { 1.0 }
            + 8.0 * (planes + copies) as f64 * self.samples()
    }

    /// The most that it holds at once, the restored image included.
    pub fn peak_bytes(&self) -> f64 {
        // A second SIMD layout is filled from the first.
        let first = f64::from(self.is_tight) * self.packed_bytes();
        let terms = self.pointwise_terms as f64;
        let (per_sample, per_pixel) = match self.has_metric {
            true => (32.0 + 16.0 * terms, 36.0 + 12.0 * self.scratch),
            false => (8.0 + 8.0 * terms.min(1.0), 0.0),
        };
        self.kept_bytes()
            + first
            + per_sample * self.samples()
            + per_pixel * self.domain.pixels() as f64
    }
}
