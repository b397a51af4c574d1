//! One page or volume as the solves see it.

use ndarray::{Array3, ArrayBase, Axis, CowArray, Ix4, IxDyn};

use crate::{Image, Levels};

/// (depth, height, width, channels). A page has the depth 1.
pub type Shape = [usize; 4];

pub const DEPTH: Axis = Axis(0);
pub const CHANNEL: Axis = Axis(3);

pub struct Data<'a> {
    /// Borrowed from the image until something changes them.
    pub samples: CowArray<'a, f64, Ix4>,
    /// The pixels to fill.
    pub missing: Option<Array3<bool>>,
    pub levels: Option<Levels>,
}

impl<'a> Data<'a> {
    /// `image` is one of the pages or volumes of an image.
    pub fn of(image: &'a Image) -> Self {
        Self {
            samples: image.samples_5d().index_axis_move(Axis(0), 0).into(),
            missing: None,
            levels: image.levels(),
        }
    }

    pub fn shape(&self) -> Shape {
        self.samples.dim().into()
    }
}

/// Leaves out a depth of 1 and a single channel: the shape that a `Problem` takes.
pub fn without_single_axes<S: ndarray::Data>(array: ArrayBase<S, Ix4>) -> ArrayBase<S, IxDyn> {
    let mut array = array.into_dyn();
    for axis in [CHANNEL, DEPTH] {
        if array.len_of(axis) == 1 {
            array.index_axis_inplace(axis, 0);
        }
    }
    array
}
