//! Where a solve starts. Only u is guessed; the rest is 0.

use std::sync::Arc;

use super::Model;
use super::channel::Channel;
use super::domain::Domain;
use super::variables::{PlaneSet, Variable};
use crate::Result;
use crate::parallel::combine;

impl Model {
    /// The paper's start, u = Kᵀf, which assumes least squares with ‖K‖ about 1 at most; else the
    /// first guess.
    pub fn cold_start(&self) -> Result<PlaneSet> {
        let is_the_papers = self.pointwise_terms().is_empty() && self.frame_is_whole();
        if !(is_the_papers && self.operator.norm_squared <= 2.0) {
            return self.first_guess();
        }
        let mut action = self.operator.action();
        self.start_with(|channel| {
            let mut image = vec![0.0; self.pixels()];
            action.adjoint(&channel.samples, &mut image)?;
            Ok(Arc::new(image))
        })
    }

    fn frame_is_whole(&self) -> bool {
        self.operator.as_convolution().is_none() || self.layout.domain == self.layout.data_domain
    }

    /// A start that already looks like the image: holes are filled, and the brightness is right.
    pub fn first_guess(&self) -> Result<PlaneSet> {
        let (mut action, shift) = (self.operator.action(), self.data.shift);
        self.start_with(|channel| {
            if self.sees_every_pixel() && shift == 0.0 {
                return Ok(channel.samples.clone());
            }
            let seen = |(row, f): (usize, &f64)| (channel.weight(row) > 0.0).then_some(f + shift);
            let seen = channel.samples.iter().enumerate().map(seen);
            if self.operator.is_identity() {
                return Ok(Arc::new(fill_holes(seen.collect(), &self.layout.domain)));
            }
            // One gradient step of least squares from the best constant image.
            let mut image = vec![channel.level; self.pixels()];
            let (mut left, mut descent) = (vec![0.0; channel.samples.len()], image.clone());
            action.apply(&image, &mut left)?;
            (left.iter_mut().zip(seen)).for_each(|(left, f)| *left = f.map_or(0.0, |f| f - *left));
            action.adjoint(&left, &mut descent)?;
            let step = self.operator.norm_squared.recip();
            combine(&mut image, &descent, |level, slope| level + step * slope);
            Ok(Arc::new(image))
        })
    }

    fn start_with(&self, image: impl FnMut(&Channel) -> Result<Arc<Vec<f64>>>) -> Result<PlaneSet> {
        let mut start = PlaneSet::default();
        let planes: Result<Vec<_>> = self.channels.iter().map(image).collect();
        start.insert(Variable::U, planes?);
        Ok(start)
    }
}

/// Gives each missing pixel the mean of the smallest aligned block around it that has known ones.
fn fill_holes(image: Vec<Option<f64>>, domain: &Domain) -> Vec<f64> {
    if image.iter().all(Option::is_some) || image.len() == 1 {
        return image.into_iter().map(Option::unwrap_or_default).collect();
    }
    let coarse = domain.halved();
    let mut means = vec![(0.0, 0.0); coarse.pixels()];
    for (value, parent) in image.iter().zip(domain.parents()) {
        if let Some(value) = value {
            let (mean, count) = &mut means[parent];
            *count += 1.0;
            *mean += (value - *mean) / *count;
        }
    }
    let known = |(mean, count): (f64, f64)| (count > 0.0).then_some(mean);
    let filled = fill_holes(means.into_iter().map(known).collect(), &coarse);
    let pixels = image.into_iter().zip(domain.parents());
    (pixels.map(|(value, parent)| value.unwrap_or(filled[parent]))).collect()
}
