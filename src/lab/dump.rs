//! Writing the Newton systems of a solve as Matrix Market files.

use std::path::{Path, PathBuf};

use super::Origin;
use super::files::{matrix_files, rhs_path};
use crate::io::matrix_market::{write_matrix, write_vector};
use crate::io::{check_writable, io_error};
use crate::{Error, NewtonSystem, Result};

/// A sign, 17 digits, a point and a short exponent, then the end of the line.
const VALUE_BYTES: u64 = 23;

/// Writes systems as `LABEL_000001.mtx` and `LABEL_000001_b.mtx`, numbered in the order written.
///
/// Every value reads back exactly. The comments record σ, the step, the mass, the grid and the ordering.
///
/// ```
/// use tgvsolve::lab::{Dump, System, find_systems};
/// use tgvsolve::{Problem, Session, Settings, WarmStart, Weights};
///
/// # let folder = tempfile::tempdir()?;
/// let image = ndarray::Array2::from_shape_fn((6, 6), |(y, x)| ((x * y) % 7) as f64 / 7.0);
/// let (problem, weights) = (Problem::denoise(image.view())?, Weights::new(0.05, 0.1));
/// let settings = Settings::default().warm_start(WarmStart::Sweeps(0));
///
/// let mut dump = Dump::new(&folder, "pattern")?;
/// Session::new(&problem, &weights, &settings)
///     .on_system(|system| match system.step {
///         1 => dump.write(system).map(drop), // the first system at each σ
///         _ => Ok(()),
///     })
///     .solve()?;
///
/// let first = System::read(&find_systems(&[&folder])?[0])?;
/// assert_eq!(first.origin().outer, Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Dump {
    folder: PathBuf,
    label: String,
    written: usize,
}

impl Dump {
    /// Creates `folder` if it is missing. Dumps with different labels can share a folder.
    ///
    /// # Errors
    ///
    /// If `label` is no plain file name, if the folder cannot be written, or if it already holds
    /// systems with this label: those of two runs would be mixed.
    pub fn new(folder: impl AsRef<Path>, label: &str) -> Result<Self> {
        let folder = folder.as_ref();
        if label.is_empty() || label.contains(|c| std::path::is_separator(c) || c.is_control()) {
            return Err(Error::InvalidSetting(format!(
                "the label {label:?} cannot start a file name; give one without a path separator or a control character"
            )));
        }
        std::fs::create_dir_all(folder).map_err(|error| {
            let reason = format!("cannot make this folder ({}); choose another", error.kind());
            io_error(folder, std::io::Error::new(error.kind(), reason))
        })?;
        let dump = Self {
            folder: folder.to_owned(),
            label: label.to_owned(),
            written: 0,
        };
        let files = matrix_files(folder)?;
        if let Some(path) = files.iter().find(|file| dump.could_write(file)) {
            let reason = "this is from an earlier dump; remove its files or choose another folder";
            let error = std::io::Error::new(std::io::ErrorKind::AlreadyExists, reason);
            return Err(io_error(path, error));
        }
        check_writable(rhs_path(dump.next_path()))?;
        Ok(dump)
    }

    /// About how many bytes [`write`](Self::write) takes for this system; rather more than less.
    /// All systems of a solve have one pattern, and so one estimate.
    pub fn estimate_bytes(system: &NewtonSystem<'_>) -> u64 {
        let rows = system.matrix.size() as u64;
        let index_bytes = u64::from(rows.max(1).ilog10()) + 2;
        system.matrix.entry_count() as u64 * (2 * index_bytes + VALUE_BYTES) + rows * VALUE_BYTES
    }

    /// Writes the next pair of files, and returns the matrix's path.
    ///
    /// # Errors
    ///
    /// If the disk refuses, or the system holds NaN or infinity.
    pub fn write(&mut self, system: &NewtonSystem<'_>) -> Result<PathBuf> {
        let path = self.next_path();
        let comments = Origin::of(system).comments(&self.label, system.matrix);
        // The vector goes first: a matrix that a kill left alone would be read with b = A·1.
        write_vector(rhs_path(&path), system.rhs, &comments)?;
        write_matrix(&path, system.matrix.view(), &comments).inspect_err(|_| {
            // The error to report is the matrix's, whether or not the vector can be removed.
            let _ = std::fs::remove_file(rhs_path(&path));
        })?;
        self.written += 1;
        Ok(path)
    }

    /// How many systems have been written.
    pub fn written(&self) -> usize {
        self.written
    }

    fn next_path(&self) -> PathBuf {
        let name = format!("{}_{:06}.mtx", self.label, self.written + 1);
        self.folder.join(name)
    }

    fn could_write(&self, path: &Path) -> bool {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let numbered = stem.strip_suffix("_b").unwrap_or(&stem).rsplit_once('_');
        numbered.is_some_and(|(label, number)| {
            label == self.label && number.len() >= 6 && number.bytes().all(|c| c.is_ascii_digit())
        })
    }
}
