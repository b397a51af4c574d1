//! The memory of a solve by sweeps, from shapes alone. Newton's method runs only where more is left.

use super::path::{MetricKind, Path};
use super::sweep_cost::needs_more_than_single;
use crate::model::{Domain, Layout, Model};

/// The certificate holds this much for each sample of a line, on each thread.
const LINE_BYTES: f64 = 190.0;

/// What the memory depends on.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// That of u.
    pub domain: Domain,
    /// Those that are solved together.
    pub channels: usize,
    /// The metric in which u steps, as it does for K ≠ I and for wide holes.
    pub metric: Option<MetricKind>,
    /// The values of the data for each pixel of u.
    pub data_share: f64,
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
    pub threads: usize,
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
            metric: None,
            data_share: 1.0,
            threads: rayon::current_num_threads(),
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
            metric: match path {
                Path::Metric(kind) => Some(kind),
                _ => None,
            },
            data_share: model.layout.data_domain.pixels() as f64 / model.pixels() as f64,
            threads: rayon::current_num_threads(),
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
        let layout = Layout {
            domain: *domain,
            data_domain: *domain,
            channels: self.channels,
        };
        let depth = self.metric.map_or(Path::Plain, Path::Metric).depth(&layout) as f64;
        let wavefront = if domain.dimensions() == 3 {
            domain.lengths()[1]
        } else {
            1
        } as f64;
        let lines = domain.lines() as f64;
        let strips = (lines / (2.0 * depth * wavefront))
            .floor()
            .clamp(1.0, self.threads as f64);
        // Each strip has a halo on either side, and keeps a wavefront of x̄ for each sweep of a pass.
        let halos = 2.0 * (strips - 1.0) * depth * wavefront;
        let trails =
            strips * depth * (wavefront + 1.0) * (domain.unknowns() * self.channels) as f64;
        let column = per_pixel as f64 * (lines + halos + 1.0) + trails;
        4.0 * column * domain.width().div_ceil(16) as f64 * 16.0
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
            + 8.0 * (planes as f64 * self.data_share + copies as f64) * self.samples()
    }

    /// The most that it holds at once, the restored image included.
    pub fn peak_bytes(&self) -> f64 {
        // A second SIMD layout is filled from the first.
        let first = f64::from(self.is_tight) * self.packed_bytes();
        let terms = self.pointwise_terms as f64;
        // Each channel that is in work has its own space for K.
        let scratch = 12.0 * self.scratch * self.threads.min(self.channels) as f64;
        let (terms_and_data, data) = (terms + self.data_share, 8.0 * self.data_share);
        let (per_sample, per_pixel) = match self.metric {
            None => (8.0 + 8.0 * terms.min(1.0), 0.0),
            Some(MetricKind::Scalar) => (22.0 + 16.0 * terms_and_data, 8.0 + scratch),
            Some(_) => (24.0 + 16.0 * terms + data, 28.0 + data + scratch),
        };
        let lines = self.threads.min(self.domain.lines()) as f64;
        self.kept_bytes()
            + first
            + LINE_BYTES * lines * self.domain.width() as f64 * self.channels as f64
            // The sweeps keep a copy of u in single precision, to see how far it still moves.
            + (per_sample + 4.0) * self.samples()
            + per_pixel * self.domain.pixels() as f64
    }
}
