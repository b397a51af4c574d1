//! Blur kernels, from text, an array or a picture.

mod table;

use super::npy;
use super::reason::{Parsed, damaged, format_error};
use super::signature::Signature;
use super::source::Source;
use super::text::Lines;
use crate::Result;
use ndarray::{Array2, Array3, ArrayD, Axis};
use std::path::Path;

/// A larger picture is no kernel but a mistake, and is refused before it is decoded. This is room
/// for a point spread function of 512 × 512 × 256 voxels.
#[cfg(feature = "pictures")]
const MAX_VOXELS: usize = 1 << 26;
/// The same for a plane: 4096 × 4096 pixels.
#[cfg(feature = "pictures")]
const MAX_PIXELS: usize = 1 << 24;
/// A sum this close to 1 is 1, up to single precision or six printed digits.
const SUM_TOLERANCE: f64 = 1e-5;

/// Reads a blur kernel, and returns it with warnings for the user.
///
/// The file's content tells its kind:
///
/// - Text, one row a line, separated by commas, semicolons, tabs or spaces; or a `.npy` array.
///   The values are used as given, with a warning if their sum is not 1.
/// - A grey picture, with the `pictures` feature. It is normalised to sum 1.
///
/// # Errors
///
/// If the file cannot be read, the rows differ in length, a value is not finite, all are zero, or
/// a comma could be either a decimal mark or a separator.
///
/// # Examples
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("kernel.csv");
/// std::fs::write(&path, "Motion blur\n0.25, 0.5, 0.25\n")?;
/// let (kernel, warnings) = tgvsolve::io::read_kernel(&path)?;
/// assert_eq!(kernel, ndarray::array![[0.25, 0.5, 0.25]]);
/// assert!(warnings.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_kernel(path: impl AsRef<Path>) -> Result<(Array2<f64>, Vec<String>)> {
    let (kernel, warnings) = read(path.as_ref(), false)?;
    Ok((kernel.index_axis_move(Axis(0), 0), warnings))
}

/// Reads the blur kernel (Z, H, W) of a volume, as [`read_kernel`] reads that of a page.
///
/// The pages of a picture are z, and so is the first of an array's three axes. A kernel of one
/// plane has a depth of 1.
///
/// # Errors
///
/// Those of [`read_kernel`].
pub fn read_volume_kernel(path: impl AsRef<Path>) -> Result<(Array3<f64>, Vec<String>)> {
    read(path.as_ref(), true)
}

fn read(path: &Path, is_volume: bool) -> Result<(Array3<f64>, Vec<String>)> {
    let (mut source, mut warnings) = (Source::open(path)?, Vec::new());
    let signature = Signature::of(&source.head);
    let kernel = match signature {
        None => Lines::new(source)
            .and_then(|lines| table::read(lines, &mut warnings))
            .map(|table| table.insert_axis(Axis(0))),
        Some(Signature::Npy) => npy::read(&mut source.stream, source.length)
            .and_then(|array| from_array(&array, is_volume)),
        Some(_) => Ok(read_picture(source, path, is_volume, &mut warnings)?),
    };
    let is_picture = signature.is_some_and(|signature| signature != Signature::Npy);
    match kernel.and_then(|kernel| check_sum(kernel, is_picture, &mut warnings)) {
        Ok(kernel) => Ok((kernel, warnings)),
        Err(reason) => Err(format_error(path, reason)),
    }
}

#[cfg(feature = "pictures")]
fn read_picture(
    source: Source,
    path: &Path,
    is_volume: bool,
    warnings: &mut Vec<String>,
) -> Result<Array3<f64>> {
    use super::picture::{PictureFile, Split, read_grey};
    let mut file = PictureFile::of(source, path)?.split(Split::Pages)?;
    if !is_volume {
        file = file.one_page()?;
    }
    let pixels: usize = file.shapes().iter().map(|shape| shape[1] * shape[2]).sum();
    let limit = if is_volume { MAX_VOXELS } else { MAX_PIXELS };
    if pixels > limit {
        let reason =
            format!("it has {pixels} pixels and a kernel at most {limit}; crop it to the blur");
        return Err(format_error(path, reason));
    }
    read_grey(file, path, warnings)
}

#[cfg(not(feature = "pictures"))]
fn read_picture(_: Source, path: &Path, _: bool, _: &mut Vec<String>) -> Result<Array3<f64>> {
    let reason = "pictures need the `pictures` feature; give the kernel as text or .npy";
    Err(format_error(path, reason))
}

/// Normalises a picture, and warns of numbers that would change the brightness.
fn check_sum(
    kernel: Array3<f64>,
    is_picture: bool,
    warnings: &mut Vec<String>,
) -> Parsed<Array3<f64>> {
    let sum = kernel.sum();
    if !sum.is_finite() {
        return Err("the kernel's sum is not finite; replace NaN, infinite and huge values".into());
    }
    if kernel.iter().all(|&value| value == 0.0) {
        return Err("the kernel has no value other than zero; give one that sums to 1".into());
    }
    if is_picture {
        if sum <= 0.0 {
            return Err(format!(
                "a picture that sums to {sum} cannot be normalised; give the kernel as text or .npy"
            ));
        }
        return Ok(kernel / sum);
    }
    // A kernel that sums to zero is refused when it is used.
    if (sum - 1.0).abs() > SUM_TOLERANCE && sum != 0.0 {
        warnings.push(format!(
            "the kernel sums to {}, not 1, and is used as given; divide it by its sum to keep the brightness",
            sum as f32
        ));
    }
    Ok(kernel)
}

fn from_array(array: &ArrayD<f64>, is_volume: bool) -> Parsed<Array3<f64>> {
    let shape = match (array.shape(), is_volume) {
        (&[width], _) => (1, 1, width),
        (&[height, width], _) | (&[height, width, 1], false) => (1, height, width),
        (&[depth, height, width] | &[depth, height, width, 1], true) => (depth, height, width),
        (shape, _) => {
            return Err(format!(
                "the array has the shape {shape:?}; save a kernel as (height, width), or for a volume as (depth, height, width)"
            ));
        }
    };
    Array3::from_shape_vec(shape, array.iter().copied().collect()).map_err(damaged)
}
