//! Saved states: NumPy `.npz` archives of `version`, `u`, `w`, `lam` and `mu`.

use super::atomic::write_atomically;
use super::npy;
use super::reason::{Parsed, damaged, format_error};
use super::source::{Source, Stream};
use crate::model::MOST_SAMPLES;
use crate::{Result, State, memory};
use ndarray::{ArrayD, arr0};
use std::io::{self, Read};
use std::path::Path;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const VERSION: f64 = 1.0;
/// The name of each variable's array, and the axis that it has beyond the image's.
const VARIABLES: [(&str, &[usize]); 4] = [("u", &[]), ("w", &[2]), ("lam", &[2]), ("mu", &[3])];
/// Eight numbers a sample, once as the file's arrays and once in the solver's order.
const READING_BYTES: f64 = 128.0;

impl State {
    /// Writes an `.npz` file that `numpy.load` reads. `docs/formats.md` describes its arrays.
    ///
    /// # Errors
    ///
    /// Those of [`write_atomically`].
    ///
    /// # Examples
    ///
    /// ```
    /// use tgvsolve::{Settings, State, Weights};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("state.npz");
    ///
    /// let noisy = ndarray::array![[0.1, 0.3, 0.1], [0.2, 0.1, 0.2]];
    /// let solution = tgvsolve::denoise(noisy.view(), Weights::new(0.05, 0.1), &Settings::default())?;
    /// solution.state().write(&path)?;
    /// assert_eq!(State::dimensions(&path)?, [2, 3, 1]);
    /// assert_eq!(State::read(&path)?.u(), solution.state().u());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |out| {
            // A stream never seeks, so the file may be a pipe.
            let mut archive = ZipWriter::new_stream(out);
            let mut add = |name: &str, array: ArrayD<f64>| {
                let options = SimpleFileOptions::default()
                    .compression_method(CompressionMethod::Stored)
                    .large_file(array.len() > 1 << 27);
                archive.start_file(format!("{name}.npy"), options)?;
                npy::encode(array.view(), &mut archive)
            };
            add("version", arr0(VERSION).into_dyn())?;
            // One array at a time, as each is a copy.
            let accessors = [Self::u, Self::w, Self::lambda, Self::mu];
            for ((name, _), array) in VARIABLES.into_iter().zip(accessors) {
                add(name, array(self))?;
            }
            archive.finish()?;
            Ok(())
        })
    }

    /// Reads a file from [`write`](Self::write), `numpy.savez` or `numpy.savez_compressed`.
    /// Arrays of other names are ignored.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged or of a newer version, its arrays do not fit each
    /// other or are not finite, or they would not fit in memory, which is judged from their headers.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse = |reason| format_error(path, reason);
        let mut archive = Archive::open(Source::open(path)?).map_err(refuse)?;
        let samples: f64 = archive
            .dimensions()
            .map_err(refuse)?
            .iter()
            .map(|&axis| axis as f64)
            .product();
        let limit = memory::available_memory().unwrap_or(u64::MAX);
        memory::require(READING_BYTES * samples, limit, "start without this state")
            .map_err(|error| refuse(error.to_string()))?;
        let [u, w, lambda, mu] = VARIABLES.map(|(name, _)| archive.values(name).map_err(refuse));
        Self::from_arrays([u?, w?, lambda?, mu?]).map_err(|fault| refuse(damaged(fault)))
    }

    /// The shape (H, W, C) of the image in a saved state, without reading its values.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the headers reveal.
    pub fn dimensions(path: impl AsRef<Path>) -> Result<[usize; 3]> {
        let path = path.as_ref();
        Archive::open(Source::open(path)?)
            .and_then(|mut archive| archive.dimensions())
            .map_err(|reason| format_error(path, reason))
    }
}

/// An archive of a version that this program knows.
struct Archive(ZipArchive<Box<dyn Stream>>);

impl Archive {
    fn open(source: Source) -> Parsed<Self> {
        if !source.head.starts_with(b"PK") {
            return Err("this is no saved state; give an .npz file that --save-state wrote".into());
        }
        let mut archive = Self(ZipArchive::new(source.stream).map_err(damaged)?);
        if archive
            .entry("version")?
            .0
            .shape
            .iter()
            .any(|&axis| axis != 1)
        {
            return Err(damaged("its version is not one number"));
        }
        match archive.values("version")?.sum() {
            VERSION => Ok(archive),
            newer if newer > VERSION => Err(format!(
                "the state has format version {newer}, and this tgvsolve reads version {VERSION}; use a newer tgvsolve"
            )),
            other => Err(damaged(format!("there is no format version {other}"))),
        }
    }

    /// Checks all headers against u's, so that no array expands beyond what the image needs.
    fn dimensions(&mut self) -> Parsed<[usize; 3]> {
        let image = self.entry("u")?.0.shape;
        for (name, components) in VARIABLES {
            let (shape, expected) = (self.entry(name)?.0.shape, [&image, components].concat());
            if shape != expected {
                return Err(damaged(format!(
                    "{name} has the shape {shape:?}, but u asks for {expected:?}"
                )));
            }
        }
        if image.iter().map(|&axis| axis as f64).product::<f64>() > MOST_SAMPLES as f64 {
            return Err(damaged(format!(
                "u has the shape {image:?}, more samples than a solve can have"
            )));
        }
        match image[..] {
            [height, width] if !image.contains(&0) => Ok([height, width, 1]),
            [height, width, channels] if !image.contains(&0) => Ok([height, width, channels]),
            _ => Err(format!(
                "u has the shape {image:?}; it must be (H, W) or (H, W, C)"
            )),
        }
    }

    /// An array's header, and the stream of its values.
    fn entry(&mut self, name: &str) -> Parsed<(npy::Header, impl Read + '_)> {
        let mut entry = self
            .0
            .by_name(&format!("{name}.npy"))
            .map_err(|error| match error {
                ZipError::FileNotFound => {
                    format!("it has no array {name}; a saved state holds version, u, w, lam and mu")
                }
                other => damaged(other),
            })?;
        let length = entry.size();
        let header =
            npy::Header::read(&mut entry, length).map_err(|reason| format!("{name}: {reason}"))?;
        Ok((header, entry))
    }

    fn values(&mut self, name: &str) -> Parsed<ArrayD<f64>> {
        let (header, mut entry) = self.entry(name)?;
        let values = header.read_values(&mut entry)?;
        // The checksum is compared only by a read at the end.
        match io::copy(&mut entry.take(1), &mut io::sink()).map_err(damaged)? {
            0 => Ok(values),
            _ => Err(damaged(format!("{name} is longer than its header says"))),
        }
    }
}
