//! All that was read from a file.

use super::page::Page;
use super::series::{Series, Z};
use super::spacing::Spacing;

/// The part of a file that describes it as a whole. Output of the same kind starts from it.
#[derive(Clone, Debug, Default)]
pub(super) enum Origin {
    #[default]
    Plain,
    /// A `.npy` array with these axes, where `P` counts pages.
    Array(&'static str),
}

#[derive(Clone, Debug)]
pub(super) struct Contents {
    /// At least one.
    pub pages: Vec<Page>,
    /// They cover the pages, in order.
    pub series: Vec<Series>,
    pub origin: Origin,
}

impl Contents {
    /// How many times as many samples a series has along Z, Y and X as when it was read.
    pub fn zoom(&self, series: &Series) -> [f64; 3] {
        let [height, width, _] = self.pages[series.start].shape();
        let size = [series.lengths[Z], height, width];
        std::array::from_fn(|axis| size[axis] as f64 / series.size[axis] as f64)
    }

    pub fn spacing(&self, series: &Series) -> Spacing {
        series.spacing.zoomed(self.zoom(series))
    }

    /// Gives a series another `length` along `axis`. Each new page is the old one at its place.
    pub fn set_length(&mut self, index: usize, axis: usize, length: usize) {
        let old = self.series[index].clone();
        let new = &mut self.series[index];
        new.lengths[axis] = length;
        let pages = new.places(new.order).map(|mut place| {
            place[axis] = (2 * place[axis] + 1) * old.lengths[axis] / (2 * length);
            self.pages[old.page(place)].clone()
        });
        let pages: Vec<_> = pages.collect();
        for later in &mut self.series[index + 1..] {
            later.start = later.start + pages.len() - old.count();
        }
        self.pages.splice(old.pages(), pages);
    }
}
