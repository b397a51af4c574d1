//! The pages of one time point as one image.

use super::axes::Series;
use super::contents::Contents;
use crate::{Error, Image, Result};

/// A volume, whose pages in the [`Contents`] are views of its image.
#[derive(Clone, Debug)]
pub struct Volume {
    pub image: Image,
    series: usize,
    /// The series' axes of time, depth and channel.
    roles: [usize; 3],
    time: usize,
}

impl Volume {
    /// The (Z, H, W, C) of each volume of a series whose pages have `shape`.
    pub fn shapes(series: &Series, [height, width, bands]: [usize; 3]) -> Vec<[usize; 4]> {
        let [times, depth, channels] = series.roles().map(|axis| series.lengths[axis]);
        vec![[depth, height, width, channels * bands]; times]
    }

    /// Every volume. The pages give up their own samples, so that there is one copy in the end.
    pub fn gather(contents: &mut Contents) -> Result<Vec<Self>> {
        let mut volumes = Vec::new();
        for (index, series) in contents.series.clone().iter().enumerate() {
            let roles = series.roles();
            let [times, depth, channels] = roles.map(|axis| series.lengths[axis]);
            for time in 0..times {
                let pages = series.volume(roles, time);
                let images = pages.map(|page| contents.pages[page].image.clone());
                let image = Image::joined(images.collect(), [1, depth, channels])?;
                let mut image = image.part(true).without_spacing();
                if let [Some(z), Some(y), Some(x)] = series.spacing.steps {
                    image = image.with_spacing(&[z, y, x])?;
                }
                let volume = Self {
                    image,
                    series: index,
                    roles,
                    time,
                };
                volume.lend_pages(contents);
                volumes.push(volume);
            }
        }
        Ok(volumes)
    }

    pub fn replace(&mut self, image: Image, contents: &mut Contents) {
        self.image = image.part(true);
        let depth = self.image.lengths()[1];
        if depth != self.depth_in(contents) {
            contents.set_length(self.series, self.roles[1], depth);
        }
        self.lend_pages(contents);
    }

    /// Refuses a series whose volumes were given different depths.
    pub fn check_depth(&self, contents: &Contents) -> Result<()> {
        if self.image.lengths()[1] != self.depth_in(contents) {
            return Err(Error::InvalidInput(
                "the volumes of a series differ in depth; replace each by one of the same size"
                    .into(),
            ));
        }
        Ok(())
    }

    fn depth_in(&self, contents: &Contents) -> usize {
        contents.series[self.series].lengths[self.roles[1]]
    }

    fn lend_pages(&self, contents: &mut Contents) {
        let series = &contents.series[self.series];
        let bands = self.image.channels() / series.lengths[self.roles[2]];
        let planes = self
            .image
            .pages()
            .flat_map(|page| page.channel_groups(bands));
        for (page, plane) in series.volume(self.roles, self.time).zip(planes) {
            contents.pages[page].replace(plane);
        }
    }
}
