//! Where a solve starts.

use super::{Channel, Iterate, Model};
use crate::parallel::{self, combine};

impl Model<'_> {
    /// The paper's start, which assumes that ‖K‖ is about 1 at most; else the first guess.
    pub fn cold_start(&self) -> Iterate {
        match self.operator.norm_squared() <= 2.0 {
            true => self.back_projection(),
            false => self.first_guess(),
        }
    }

    /// u = Kᵀf, the rest 0.
    pub fn back_projection(&self) -> Iterate {
        self.start_with(|channel| self.adjoint_of(&channel.samples))
    }

    /// A start that already looks like the image: holes are filled, and the brightness is right.
    pub fn first_guess(&self) -> Iterate {
        self.start_with(|channel| {
            let pixels = self.pixels();
            if self.operator.rows(pixels) == pixels
                && (0..pixels).any(|pixel| !self.operator.observes(pixel))
            {
                let known = channel
                    .samples
                    .iter()
                    .enumerate()
                    .map(|(pixel, &f)| self.operator.observes(pixel).then_some(f));
                return fill_holes(known.collect(), self.width);
            }
            // One gradient step from the best constant image.
            let mut left = vec![0.0; channel.samples.len()];
            self.operator
                .apply(&vec![channel.level; pixels], &mut left, &mut Vec::new());
            combine(&mut left, &channel.samples, |explained, f| f - explained);
            let step = self.operator.norm_squared().recip();
            self.adjoint_of(&left)
                .into_iter()
                .map(|pull| channel.level + step * pull)
                .collect()
        })
    }

    fn adjoint_of(&self, data: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; self.pixels()];
        self.operator
            .apply_adjoint(data, &mut image, &mut Vec::new());
        image
    }

    /// u = f if K = I, else `image(channel)`; the rest 0.
    fn start_with(&self, image: impl Fn(&Channel) -> Vec<f64>) -> Iterate {
        let mut iterate = Iterate::zeros(self.samples());
        for (index, channel) in self.channels.iter().enumerate() {
            let computed = (!self.operator.is_identity()).then(|| image(channel));
            let u = computed.as_ref().unwrap_or(&channel.samples);
            parallel::for_each_unit(&mut iterate.x, 3 * self.channels.len(), |pixel, x| {
                x[3 * index] = u[pixel]
            });
        }
        iterate
    }
}

/// Gives each missing pixel the mean of the smallest aligned square around it that has known ones.
fn fill_holes(image: Vec<Option<f64>>, width: usize) -> Vec<f64> {
    if image.iter().all(Option::is_some) || image.len() == 1 {
        return image.into_iter().map(Option::unwrap_or_default).collect();
    }
    let coarse_width = width.div_ceil(2);
    let parent = |pixel: usize| pixel / width / 2 * coarse_width + pixel % width / 2;
    let mut means = vec![(0.0, 0.0); parent(image.len() - 1) + 1];
    for (pixel, value) in image
        .iter()
        .enumerate()
        .filter_map(|(pixel, value)| Some((pixel, (*value)?)))
    {
        let (mean, count) = &mut means[parent(pixel)];
        *count += 1.0;
        *mean += (value - *mean) / *count;
    }
    let coarse = fill_holes(
        means
            .into_iter()
            .map(|(mean, count)| (count > 0.0).then_some(mean))
            .collect(),
        coarse_width,
    );
    image
        .iter()
        .enumerate()
        .map(|(pixel, value)| value.unwrap_or(coarse[parent(pixel)]))
        .collect()
}
