//! Pages of one shape that belong together along time, depth and channel.

use super::affine::Affine;
use super::spacing::Spacing;
use std::ops::Range;

// The axes along which pages lie, as indices of `Series::lengths`.
pub const T: usize = 0;
pub const Z: usize = 1;
pub const C: usize = 2;
pub const AXIS_NAMES: &str = "TZC";

/// How much a file says about the axes of its pages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    /// The file names no axes. The pages are counted along Z.
    List,
    Named,
    /// As `Named`, in a format whose users expect a volume to be restored as one.
    Volumes,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub name: Option<String>,
    pub arrangement: Arrangement,
    /// The index of the first page. The others follow it.
    pub start: usize,
    pub lengths: [usize; 3],
    /// The axes, from the slowest to the fastest.
    pub order: [usize; 3],
    /// The lengths before any zoom. The spacing, too, is that before any zoom.
    pub lengths_read: [usize; 3],
    pub spacing: Spacing,
    /// The index of its FITS header, OME image or tifffile description in the file's origin.
    pub entry: Option<usize>,
    /// Whether the file has one axis only, so that its page is one row.
    pub is_signal: bool,
    /// Whether Z is only the default for an axis that the file does not name.
    pub is_z_assumed: bool,
    /// Where the samples lie in the world, if the file says so.
    pub affine: Option<Affine>,
}

impl Series {
    /// Pages along T, Z and C, in that order.
    pub fn new(lengths: [usize; 3], spacing: Spacing) -> Self {
        Self {
            name: None,
            arrangement: Arrangement::Named,
            start: 0,
            lengths,
            order: [T, Z, C],
            lengths_read: lengths,
            spacing,
            entry: None,
            is_signal: false,
            is_z_assumed: false,
            affine: None,
        }
    }

    pub fn list(pages: Range<usize>, spacing: Spacing) -> Self {
        Self {
            arrangement: Arrangement::List,
            start: pages.start,
            ..Self::new([1, pages.len(), 1], spacing)
        }
    }

    /// The order that the letters T, Z and C have in `names`. Absent ones come first.
    pub fn order_of(names: &str) -> [usize; 3] {
        let mut order = [T, Z, C];
        order.sort_by_key(|&axis| names.find(&AXIS_NAMES[axis..=axis]));
        order
    }

    pub fn count(&self) -> usize {
        self.lengths.into_iter().fold(1, usize::saturating_mul)
    }

    /// How many times as many pages it has along `axis` as when it was read.
    pub fn zoom(&self, axis: usize) -> f64 {
        self.lengths[axis] as f64 / self.lengths_read[axis] as f64
    }

    /// Whether the number of pages has changed since it was read.
    pub fn is_resliced(&self) -> bool {
        self.lengths != self.lengths_read
    }

    pub fn pages(&self) -> Range<usize> {
        self.start..self.start.saturating_add(self.count())
    }

    /// The index of the page at a place (t, z, c).
    pub fn page(&self, place: [usize; 3]) -> usize {
        let nest = |index, &axis: &usize| index * self.lengths[axis] + place[axis];
        self.start + self.order.iter().fold(0, nest)
    }

    /// Every place (t, z, c), with the last axis of `order` running fastest.
    pub fn places(&self, order: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + use<> {
        let lengths = self.lengths;
        (0..self.count()).map(move |index| place(index, lengths, order))
    }

    /// The letter and length of each axis that is longer than 1, the slowest first.
    pub fn axes(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let name = |axis| match self.arrangement {
            Arrangement::List => "P",
            _ => &AXIS_NAMES[axis..=axis],
        };
        let axes = self.order.map(|axis| (name(axis), self.lengths[axis]));
        axes.into_iter().filter(|axis| axis.1 > 1)
    }

    /// The axes that serve volumes as time, depth and channel. Writers often misname the only
    /// axis of a stack, so where Z is absent another takes its role.
    pub fn roles(&self) -> [usize; 3] {
        match self.lengths {
            [(2..), 1, _] => [Z, T, C],
            [1, 1, (2..)] => [T, C, Z],
            _ => [T, Z, C],
        }
    }

    /// The pages of the volume at `time`, with the channel running faster than the depth.
    pub fn volume(&self, roles: [usize; 3], time: usize) -> impl Iterator<Item = usize> {
        let [_, depth, channels] = roles.map(|axis| self.lengths[axis]);
        (0..depth * channels).map(move |index| {
            let mut place = [time; 3];
            (place[roles[1]], place[roles[2]]) = (index / channels, index % channels);
            self.page(place)
        })
    }
}

/// The place (t, z, c) that is the `index`th in this `order`.
pub fn place(mut index: usize, lengths: [usize; 3], order: [usize; 3]) -> [usize; 3] {
    let mut place = [0; 3];
    for axis in order.into_iter().rev() {
        (index, place[axis]) = (index / lengths[axis], index % lengths[axis]);
    }
    place
}
