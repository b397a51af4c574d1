//! Masks, weight maps and other pictures that must fit the input or the result. Their size is judged
//! from the header, so that naming the wrong file costs no time or memory.

use std::path::Path;

use ndarray::{Array2, Axis};
use tgvsolve::io::{Picture, PictureFile};

use crate::console;
use crate::exit::Failure;

/// (depth, height, width, channels). A page has the depth 1.
pub type Shape = [usize; 4];

/// Whether `path` can be read only once.
pub fn is_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

pub fn read_map(path: &Path, result: Shape) -> Result<Array2<f64>, Failure> {
    check_header("the weight map", path, result)?;
    let (map, warnings) = tgvsolve::io::read_map(path)?;
    console::warn_all(path.display(), &warnings);
    Ok(map)
}

pub fn read_mask(path: &Path, result: Shape) -> Result<Array2<bool>, Failure> {
    check_header("the mask", path, result)?;
    let refuse = |reason| Failure::File(format!("{}: {reason}", path.display()));
    let picture = Picture::read(path)?;
    let page = picture.page(0).filter(|_| picture.page_count() == 1);
    let page = page.ok_or_else(|| refuse("the mask has several pages; give one for all"))?;
    if page.iter().any(|sample| sample.is_nan()) {
        return Err(refuse(
            "the mask holds NaN; use 1 for missing pixels and 0 for known ones",
        ));
    }
    Ok(page.map_axis(Axis(2), |pixel| pixel.iter().any(|&sample| sample != 0.0)))
}

fn check_header(what: &str, path: &Path, result: Shape) -> Result<(), Failure> {
    if is_pipe(path) {
        return Ok(());
    }
    check_same_size(what, path, PictureFile::open(path)?.shapes()[0], result)
}

/// Channels do not count.
pub fn check_same_size(
    what: &str,
    path: &Path,
    found: Shape,
    wanted: Shape,
) -> Result<(), Failure> {
    if found[..3] == wanted[..3] {
        return Ok(());
    }
    Err(Failure::Content(format!(
        "{what} {} is {} but must be {}; give one of that size",
        path.display(),
        size(found),
        size(wanted)
    )))
}

/// As `640×480`, or `64×64×32` for a volume.
pub fn size([depth, height, width, _]: Shape) -> String {
    match depth {
        1 => format!("{width}×{height}"),
        _ => format!("{width}×{height}×{depth}"),
    }
}
