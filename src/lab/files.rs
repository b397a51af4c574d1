//! The pair of files `NAME.mtx` and `NAME_b.mtx`, and finding such pairs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::io::{format_error, io_error};

/// The matrix files among `paths`, where a folder stands for its `.mtx` files in order of name.
///
/// `NAME_b.mtx` is left out if `NAME.mtx` is among them: it is that matrix's right-hand side.
///
/// # Errors
///
/// If a path does not exist, or a folder holds no `.mtx` file.
pub fn find_systems(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        if !path
            .metadata()
            .map_err(|error| io_error(path, error))?
            .is_dir()
        {
            files.push(path.to_owned());
            continue;
        }
        let found = matrix_files(path)?;
        if found.is_empty() {
            return Err(format_error(
                path,
                "this folder holds no .mtx file; name a matrix, or dump systems into it",
            ));
        }
        files.extend(found);
    }
    let right_sides: HashSet<PathBuf> = files.iter().map(rhs_path).collect();
    files.retain(|file| !right_sides.contains(file));
    Ok(files)
}

/// The `.mtx` files of a folder, sorted.
pub(super) fn matrix_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(|error| io_error(folder, error))? {
        let path = entry.map_err(|error| io_error(folder, error))?.path();
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("mtx") && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Where the right-hand side of the matrix at `path` belongs: `NAME_b.mtx` for `NAME.mtx`.
pub fn rhs_path(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push("_b");
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
