//! Weight maps.

use super::picture::{PictureFile, read_grey};
use super::reason::format_error;
use crate::Result;
use ndarray::{Array2, Axis};
use std::path::Path;

/// Reads a weight for each pixel from a grey picture or a `.npy` array, and returns the map with
/// warnings for the user. Integers are scaled as a [`Picture`](super::Picture)'s are.
///
/// # Errors
///
/// Those of [`Picture::read`](super::Picture::read), and if the file has several pages, channels
/// that differ, or a value that is negative or not finite.
///
/// # Examples
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("map.pgm");
/// std::fs::write(&path, "P2 2 1 100 5 20")?;
/// let (map, _) = tgvsolve::io::read_map(&path)?;
/// assert_eq!(map, ndarray::array![[0.05, 0.2]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_map(path: impl AsRef<Path>) -> Result<(Array2<f64>, Vec<String>)> {
    let path = path.as_ref();
    let mut warnings = Vec::new();
    let file = PictureFile::open(path)?.one_page()?;
    let map = read_grey(file, path, &mut warnings)?.index_axis_move(Axis(0), 0);
    let fault = map
        .indexed_iter()
        .find(|(_, weight)| !(0.0..f64::INFINITY).contains(*weight));
    if let Some(((row, column), weight)) = fault {
        let reason = format!(
            "the map is {weight} at row {row}, column {column}; weights must be finite and 0 or more"
        );
        return Err(format_error(path, reason));
    }
    Ok((map, warnings))
}
