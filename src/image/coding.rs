//! What a file's coding has done to the samples.

use super::samples::Image;

/// Traces of the file that the choice of a model should know. An array has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coding {
    /// For JPEG data, the mean quantisation step of the ten lowest frequencies of the first
    /// component, on the working scale. libjpeg gives 13/255 at quality 50, and half that at 75.
    pub jpeg_step: Option<f64>,
    /// The file's values that are 0 and 1 on the working scale.
    pub scale: Option<[f64; 2]>,
}

impl Image {
    pub(crate) fn coding(&self) -> Coding {
        self.coding
    }

    /// The values of the file or array that are 0 and 1 on the working scale.
    pub(crate) fn file_scale(&self) -> [f64; 2] {
        let white = self
            .levels
            .map_or(1.0, |levels| levels.quantum().recip().round().max(1.0));
        self.coding.scale.unwrap_or([0.0, white])
    }

    #[cfg(feature = "pictures")]
    pub(crate) fn with_coding(self, coding: Coding) -> Self {
        Self { coding, ..self }
    }
}
