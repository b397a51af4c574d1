//! Masks, weight maps and other pictures that must fit the input or the result. Their size is judged
//! from the header, so that naming the wrong file costs no time or memory.

use std::path::Path;

use crate::Image;
use crate::io::PictureFile;
use ndarray::ArrayD;

use crate::cli::console;
use crate::cli::exit::Failure;
use crate::cli::flags::splitting::Splitting;

/// (depth, height, width, channels). A page has the depth 1.
pub type Shape = [usize; 4];

/// Whether `path` can be read only once.
pub fn is_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// A warning if the coordinates of the file at `path` say that it does not lie over the `input`.
/// A file that cannot be opened is reported when it is read.
pub fn misplacement(path: &Path, input: &PictureFile) -> Option<String> {
    let own = input.footprint().filter(|_| !is_pipe(path))?;
    let other = PictureFile::open(path).ok()?.footprint()?;
    (!own.matches(&other)).then(|| format!(
        "{} has another orientation or position (its affine differs), but is applied index by index; resample it to this file's grid first",
        path.display()
    ))
}

/// A weight for each pixel of the `result`.
pub fn read_map(path: &Path, result: Shape, splitting: Splitting) -> Result<ArrayD<f64>, Failure> {
    let what = "the weight map";
    if splitting.volume {
        return read(what, path, result, splitting).map(Image::into_samples);
    }
    if !is_pipe(path) {
        check_same_size(what, path, splitting.open(path)?.shapes()[0], result)?;
    }
    let (map, warnings) = crate::io::read_map(path)?;
    console::warn_all(path.display(), &warnings);
    Ok(map.into_dyn())
}

/// A single slice serves all those of a volume.
pub fn read_mask(path: &Path, data: Shape, splitting: Splitting) -> Result<Image, Failure> {
    let file = splitting.open(path)?;
    let depth = if file.shapes()[0][0] == 1 { 1 } else { data[0] };
    decode("the mask", path, file, [depth, data[1], data[2], 1])
}

/// A picture of one page or volume of the `wanted` size.
pub fn read(
    what: &str,
    path: &Path,
    wanted: Shape,
    splitting: Splitting,
) -> Result<Image, Failure> {
    decode(what, path, splitting.open(path)?, wanted)
}

fn decode(what: &str, path: &Path, file: PictureFile, wanted: Shape) -> Result<Image, Failure> {
    let refuse = |reason| Failure::File(format!("{}: {what} {reason}", path.display()));
    check_same_size(what, path, file.shapes()[0], wanted)?;
    let picture = file.read()?;
    console::warn_all(path.display(), picture.warnings());
    let image = picture.image(0).filter(|_| picture.image_count() == 1);
    let image = image.ok_or_else(|| refuse("has several pages; give one for all"))?;
    match image
        .samples_5d()
        .fold(false, |any, sample| any | sample.is_nan())
    {
        true => Err(refuse("holds NaN; give a number for every pixel")),
        false => Ok(image),
    }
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
