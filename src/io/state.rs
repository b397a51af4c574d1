//! Saved states: NumPy `.npz` archives of `version` and one array for each variable.

use super::atomic::write_atomically;
use super::npy;
use super::reason::{Parsed, damaged, format_error};
use super::source::{Source, Stream};
use crate::model::{Domain, Layout, MOST_SAMPLES, Variable};
use crate::{Result, State, memory};
use ndarray::{ArrayD, arr0};
use std::io::{self, Read};
use std::path::Path;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const VERSION: f64 = 1.0;
/// The name of each variable's array. The first four are always there.
const NAMES: [(Variable, &str); 7] = [
    (Variable::U, "u"),
    (Variable::W, "w"),
    (Variable::Lambda, "lam"),
    (Variable::Mu, "mu"),
    (Variable::Data, "y_data"),
    (Variable::Lower, "y_min"),
    (Variable::Upper, "y_max"),
];
/// Each number once as the file has it, and once as `f64`.
const READING_BYTES: f64 = 16.0;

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
            for (variable, name) in NAMES {
                (self.held_array(variable)).map_or(Ok(()), |array| add(name, array))?;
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
        let contents = archive.contents().map_err(refuse)?;
        let length = |&(variable, _): &(Variable, &str)| {
            let layout = &contents.layout;
            layout.line_length(variable) as f64 * layout.domain_of(variable).lines() as f64
        };
        let bytes = READING_BYTES * contents.arrays.iter().map(length).sum::<f64>();
        let limit = memory::available_memory().unwrap_or(u64::MAX);
        memory::require(bytes, limit, "start without this state")
            .map_err(|error| refuse(error.to_string()))?;
        let read = |&(variable, name): &(Variable, &str)| match archive.values(name)? {
            values if values.iter().all(|value| value.abs() < 1e100) => Ok((variable, values)),
            _ => Err(damaged(format!(
                "{name} holds NaN, infinite or absurdly large values"
            ))),
        };
        let arrays: Parsed<Vec<_>> = contents.arrays.iter().map(read).collect();
        let arrays = arrays.map_err(refuse)?;
        Ok(Self::from_arrays(
            contents.layout,
            contents.has_channel_axis,
            arrays,
        ))
    }

    /// The shape (H, W, C) of the image in a saved state, without reading its values. For a volume,
    /// H counts the rows of all slices.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the headers reveal.
    pub fn dimensions(path: impl AsRef<Path>) -> Result<[usize; 3]> {
        let path = path.as_ref();
        let StateHeaders { layout, .. } = Archive::open(Source::open(path)?)
            .and_then(|mut archive| archive.contents())
            .map_err(|reason| format_error(path, reason))?;
        Ok([
            layout.domain.lines(),
            layout.domain.width(),
            layout.channels,
        ])
    }
}

/// What the headers of an archive say.
struct StateHeaders {
    layout: Layout,
    has_channel_axis: bool,
    arrays: Vec<(Variable, &'static str)>,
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
    fn contents(&mut self) -> Parsed<StateHeaders> {
        let image = self.entry("u")?.0.shape;
        // w has a component for each axis, which tells a volume from a plane with channels.
        let dimensions = match (image.len(), self.entry("w")?.0.shape.last()) {
            (3 | 4, Some(3)) => 3,
            _ => 2,
        };
        if !(dimensions..=dimensions + 1).contains(&image.len()) || image.contains(&0) {
            return Err(format!(
                "u has the shape {image:?}; it must be (H, W) or (H, W, C), for a volume with a depth first"
            ));
        }
        let (domain, channels) = (Domain::new(&image[..dimensions]), &image[dimensions..]);
        let mut arrays = NAMES.to_vec();
        let has = |name: &str| self.0.index_for_name(&format!("{name}.npy")).is_some();
        arrays.retain(|own| NAMES[..4].contains(own) || has(own.1));
        let mut data_domain = domain;
        for &(variable, name) in &arrays {
            let shape = self.entry(name)?.0.shape;
            if variable == Variable::Data && shape.len() == image.len() && !shape.contains(&0) {
                data_domain = Domain::new(&shape[..dimensions]);
            }
            let own = if variable == Variable::Data {
                data_domain
            } else {
                domain
            };
            let mut expected = [&own.shape(), channels].concat();
            expected.extend(Some(variable.components(&domain)).filter(|&count| count > 1));
            if shape != expected {
                return Err(damaged(format!(
                    "{name} has the shape {shape:?}, but u asks for {expected:?}"
                )));
            }
            if own.pixels().saturating_mul(channels.iter().product()) > MOST_SAMPLES {
                return Err(damaged(format!(
                    "{name} has the shape {shape:?}, more samples than a solve can have"
                )));
            }
        }
        Ok(StateHeaders {
            layout: Layout {
                domain,
                data_domain,
                channels: channels.iter().product(),
            },
            has_channel_axis: !channels.is_empty(),
            arrays,
        })
    }

    /// An array's header, and the stream of its values.
    fn entry(&mut self, name: &str) -> Parsed<(npy::NpyHeader, impl Read + '_)> {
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
        let header = npy::NpyHeader::read(&mut entry, length)
            .map_err(|reason| format!("{name}: {reason}"))?;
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
