//! What a file's coding has done to the samples.

use super::samples::Image;

/// Traces of the file that the choice of a model should know. An array has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coding {
    /// For JPEG data, the mean quantisation step of the ten lowest frequencies of the first
    /// component, on the working scale. libjpeg gives 13/255 at quality 50, and half that at 75.
    pub jpeg_step: Option<f64>,
    /// Whether the file stores one bit a sample. The image's levels are those of 8 bits even so.
    pub is_one_bit: bool,
}

#[allow(dead_code)]
impl Image {
    pub(crate) fn coding(&self) -> Coding {
        self.coding
    }

    pub(crate) fn with_coding(self, coding: Coding) -> Self {
        Self { coding, ..self }
    }
}
