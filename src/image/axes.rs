//! The names and order of an array's axes, and the way to and from the five that an image stores.

use crate::{Error, Result};
use ndarray::{ArrayBase, Axis, Data, Ix5, IxDyn};

/// The stored axes, in order.
const STORED: &str = "TZYXC";
pub(super) const T: Axis = Axis(0);
pub(super) const Z: Axis = Axis(1);
pub(super) const C: Axis = Axis(4);

/// Some of the letters of [`STORED`], each once, in any order.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axes(String);

impl Axes {
    pub fn parse(names: &str) -> Result<Self> {
        let known = STORED.chars().filter(|&name| names.contains(name));
        let is_nested = names.contains('X') && (names.contains('Y') || !names.contains('Z'));
        if known.count() != names.len() || !is_nested {
            return Err(Error::InvalidInput(format!(
                "the axes {names:?} are not understood; name each once, as in \"X\", \"YXC\" or \"TZYX\""
            )));
        }
        Ok(Self(names.to_owned()))
    }

    /// The axes of a page or a volume, in the order that the solver takes.
    pub fn of_part(is_volume: bool, channels: usize) -> Self {
        let first = if is_volume { 1 } else { 2 };
        let end = if channels > 1 { 5 } else { 4 };
        Self(STORED[first..end].to_owned())
    }

    pub fn names(&self) -> &str {
        &self.0
    }

    /// For each spatial axis, in this order, its place among Z, Y and X.
    pub fn spatial(&self) -> impl Iterator<Item = usize> {
        self.0.chars().filter_map(|name| "ZYX".find(name))
    }

    /// These axes, then the stored ones that they lack.
    fn completed(&self) -> String {
        let absent = STORED.chars().filter(|&name| !self.0.contains(name));
        self.0.chars().chain(absent).collect()
    }

    /// An array with these axes as (T, Z, Y, X, C). No sample moves.
    pub fn store<S: Data>(&self, mut array: ArrayBase<S, IxDyn>) -> Result<ArrayBase<S, Ix5>> {
        let misfit = Error::InvalidInput(format!(
            "an array of shape {:?} does not fit the axes {}; give one axis a letter, and none empty",
            array.shape(),
            self.0
        ));
        if array.ndim() != self.0.len() || array.is_empty() {
            return Err(misfit);
        }
        while array.ndim() < STORED.len() {
            array.insert_axis_inplace(Axis(array.ndim()));
        }
        let order = places(STORED, &self.completed());
        let stored = array.permuted_axes(order).into_dimensionality();
        stored.map_err(|_| misfit)
    }

    /// The inverse of [`Self::store`].
    pub fn show<S: Data>(&self, stored: ArrayBase<S, Ix5>) -> ArrayBase<S, IxDyn> {
        let order = places(&self.completed(), STORED);
        let mut array = stored.into_dyn().permuted_axes(order);
        while array.ndim() > self.0.len() {
            array.index_axis_inplace(Axis(self.0.len()), 0);
        }
        array
    }

    /// The axes of something that each pixel has once.
    pub fn without_channels(&self) -> Self {
        Self(self.0.replace('C', ""))
    }
}

fn places(names: &str, among: &str) -> Vec<usize> {
    names.chars().filter_map(|name| among.find(name)).collect()
}
