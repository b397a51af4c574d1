//! How the sweeps move u on a model.

use crate::model::{Border, Channel, Domain, Layout, Model};

/// The most sweeps in one pass through the cache.
pub const DEPTH: usize = 8;
/// A pass over a volume works on several slices at once. They should stay within this many samples,
/// and there should be this many slices for each one in a halo. Fitted on cubes of 64³ to 256³.
const SAMPLES_IN_FLIGHT: usize = 1 << 17;
const WAVEFRONTS_FOR_EACH_COPY: usize = 24;
/// Holes are filled faster by multigrid once they hold an aligned block with sides of 2 to this
/// power. Fitted on random masks and thin lines.
const HOLE_LEVEL: usize = 2;
/// Where each datum sees one block of up to this many pixels, a transform costs more than it saves.
/// Fitted on zooming.
pub const LARGEST_BLOCK: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// The data term is ½‖u − f‖², and there is nothing else.
    Plain,
    /// K = I: the data term and the bounds have a prox at each sample.
    Proximal,
    /// Sweeps alternate with applications of K, Kᵀ and the inverse of a metric.
    Metric(MetricKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetricKind {
    Scalar,
    Cosine,
    Periodic,
    Multigrid,
}

impl Path {
    /// ALG2 as `printed` takes scalar steps.
    pub fn of(model: &Model, printed: bool) -> Self {
        let (operator, domain) = (&model.operator, &model.layout.domain);
        if operator.is_identity() {
            let is_plain = model.pointwise_terms().is_empty() && !model.has_data_weights();
            let has_wide_hole = |channel| has_wide_hole(channel, domain);
            return match model.channels.iter().any(has_wide_hole) {
                true if !printed => Self::Metric(MetricKind::Multigrid),
                false if is_plain && model.nu == 0.0 => Self::Plain,
                _ => Self::Proximal,
            };
        }
        let has_large_blocks = domain.pixels() > LARGEST_BLOCK * operator.data_domain.pixels();
        Self::Metric(match operator.as_convolution() {
            _ if printed => MetricKind::Scalar,
            Some(blur) if blur.border == Border::Free => MetricKind::Periodic,
            Some(_) => MetricKind::Cosine,
            None if operator.footprint.is_block_diagonal && !has_large_blocks => MetricKind::Scalar,
            None => MetricKind::Cosine,
        })
    }

    /// The sweeps in one pass.
    pub fn depth(self, layout: &Layout) -> usize {
        let [width, height, slices] = layout.domain.lengths();
        let in_flight = SAMPLES_IN_FLIGHT
            / (width.saturating_mul(height).saturating_mul(layout.channels)).max(1);
        match (self, layout.domain.dimensions()) {
            (Self::Metric(_), _) => 1,
            (_, 2) => DEPTH,
            _ => {
                1 << (in_flight
                    .min(slices / WAVEFRONTS_FOR_EACH_COPY)
                    .clamp(1, DEPTH))
                .ilog2()
            }
        }
    }
}

fn has_wide_hole(channel: &Channel, domain: &Domain) -> bool {
    let Some(weights) = channel.weights.as_ref().filter(|_| channel.has_holes()) else {
        return false;
    };
    let (mut domain, mut seen) = (
        *domain,
        weights.iter().map(|&c| c > 0.0).collect::<Vec<_>>(),
    );
    for _ in 0..HOLE_LEVEL {
        let mut blocks = vec![false; domain.halved().pixels()];
        (domain.parents().zip(seen)).for_each(|(block, seen)| blocks[block] |= seen);
        (domain, seen) = (domain.halved(), blocks);
    }
    seen.contains(&false)
}
