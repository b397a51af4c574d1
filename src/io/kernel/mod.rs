//! Blur kernels, from text, an array or a picture.

mod table;

use super::signature::Signature;
use super::source::Source;
use super::text::Lines;
use super::{Parsed, format_error, npy};
use crate::Result;
use ndarray::{Array2, ArrayD};
use std::path::Path;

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
    let path = path.as_ref();
    let mut warnings = Vec::new();
    let kernel =
        read(Source::open(path)?, &mut warnings).map_err(|reason| format_error(path, reason))?;
    Ok((kernel, warnings))
}

fn read(mut source: Source, warnings: &mut Vec<String>) -> Parsed<Array2<f64>> {
    let signature = Signature::of(&source.head);
    let kernel = match signature {
        None => table::read(Lines::new(source)?, warnings)?,
        Some(Signature::Npy) => from_array(&npy::read(&mut source.stream, source.length)?)?,
        #[cfg(feature = "pictures")]
        Some(_) => super::picture::read_grey(source, warnings)?,
        #[cfg(not(feature = "pictures"))]
        Some(_) => {
            return Err(
                "pictures need the `pictures` feature; give the kernel as text or .npy".into(),
            );
        }
    };
    let sum = kernel.sum();
    if !sum.is_finite() {
        return Err("the kernel's sum is not finite; replace NaN, infinite and huge values".into());
    }
    if kernel.iter().all(|&value| value == 0.0) {
        return Err("the kernel has no value other than zero; give one that sums to 1".into());
    }
    if signature.is_some_and(|signature| signature != Signature::Npy) {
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

fn from_array(array: &ArrayD<f64>) -> Parsed<Array2<f64>> {
    let shape = match *array.shape() {
        [width] => (1, width),
        [height, width] | [height, width, 1] => (height, width),
        ref shape => {
            return Err(format!(
                "the array has the shape {shape:?}; save a kernel as (height, width)"
            ));
        }
    };
    Array2::from_shape_vec(shape, array.iter().copied().collect()).map_err(super::damaged)
}
