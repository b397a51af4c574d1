//! Pictures that stand for one number a pixel, such as kernels and weight maps.

use super::file::PictureFile;
use crate::Result;
use crate::io::reason::format_error;
use ndarray::{Array3, Axis};
use std::path::Path;

/// The (pages, H, W) of a picture that is grey, even if it is stored as colour.
pub(in crate::io) fn read_grey(
    file: PictureFile,
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<Array3<f64>> {
    let picture = file.read()?;
    warnings.extend_from_slice(picture.warnings());
    let pages = &picture.contents.pages;
    let mut planes = Vec::new();
    for samples in picture.pages() {
        let grey = samples.index_axis_move(Axis(2), 0);
        if samples
            .axis_iter(Axis(2))
            .skip(1)
            .any(|plane| plane != grey)
        {
            return Err(format_error(
                path,
                "its channels differ; give a grey picture",
            ));
        }
        planes.push(grey);
    }
    if pages.iter().any(|page| page.is_translucent()) {
        warnings.push("the picture's alpha is ignored".into());
    }
    ndarray::stack(Axis(0), &planes)
        .map_err(|_| format_error(path, "its pages differ in size; give pages of one size"))
}
