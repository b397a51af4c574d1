//! From the flags to a [`Restoration`], once for all inputs.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{ArcArray, Array2};

use super::interrupt;
use crate::cli::auxiliary::{self, Shape};
use crate::cli::exit::Failure;
use crate::cli::flags::Common;
use crate::cli::flags::splitting::Splitting;
use crate::io::PictureFile;
use crate::restoration::options::{Degradation, Grid, Value};
use crate::{Error, Restoration, Settings};

/// The subcommand's own part, for an image with these lengths in array order. Before there is an
/// image, there are no lengths.
type Start<'a> = Box<dyn Fn(&[usize]) -> Result<Restoration, Failure> + Sync + 'a>;

/// A restoration whose mask and maps are read when the first input shows that they fit.
pub struct Builder<'a> {
    pub flags: &'a Common,
    start: Start<'a>,
    /// The name and the value of the flag that gives K.
    operand: Option<(&'static str, &'a Path)>,
    mask: Option<&'a Path>,
    /// For pages and for volumes, and then the same for signals.
    complete: Mutex<[Option<Restoration>; 4]>,
}

impl<'a> Builder<'a> {
    pub fn new(flags: &'a Common, restoration: Restoration) -> Self {
        Self::by_lengths(flags, move |_| Ok(restoration.clone()))
    }

    pub fn by_lengths(
        flags: &'a Common,
        start: impl Fn(&[usize]) -> Result<Restoration, Failure> + Sync + 'a,
    ) -> Self {
        Self {
            flags,
            start: Box::new(start),
            operand: None,
            mask: None,
            complete: Mutex::default(),
        }
    }

    pub fn operand(self, name: &'static str, value: &'a Path) -> Self {
        let operand = Some((name, value));
        Self { operand, ..self }
    }

    pub fn mask(self, mask: Option<&'a Path>) -> Self {
        Self { mask, ..self }
    }

    /// The files that the flags name, which no output may replace.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.overlays().chain(self.operand.map(|operand| operand.1))
    }

    /// The mask and the maps, whose pixels lie over those of the input or the result.
    pub fn overlays(&self) -> impl Iterator<Item = &Path> {
        let maps = self.flags.options.files.iter().map(|file| file.1.as_path());
        maps.chain(self.mask)
    }

    /// Refuses flags that are wrong whatever the files hold, and returns those of the solver.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut restoration = self.without_files(&[])?;
        // Empty arrays stand in for the files, since the rules ask only whether there is one.
        for (row, _) in &self.flags.options.files {
            restoration = row.apply(restoration, &Value::Map(ArcArray::zeros(vec![0])))?;
        }
        if self.mask.is_some() {
            restoration = restoration.mask(Array2::default((0, 0)));
        }
        let given = restoration.as_given();
        given.refuse_idle_options().and(given.validate())?;
        Ok(given.task.settings)
    }

    /// The restoration for an input, and for all later ones that are split in the same way.
    pub fn restoration(&self, file: &PictureFile) -> Result<Restoration, Failure> {
        let mut complete = self.complete.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut complete[usize::from(file.has_volumes()) + 2 * usize::from(file.is_signal())] {
            Some(restoration) => Ok(restoration.clone()),
            none => Ok(none.insert(self.with_files(file)?).clone()),
        }
    }

    fn without_files(&self, lengths: &[usize]) -> Result<Restoration, Failure> {
        let mut restoration = (self.start)(lengths)?;
        restoration.task.is_volume = lengths.len() == 3;
        restoration.task.interrupt = Some(Arc::new(interrupt::requested));
        let mut words = self.flags.options.words.iter();
        Ok(words.try_fold(restoration, |own, (row, value)| row.apply(own, value))?)
    }

    fn with_files(&self, file: &PictureFile) -> Result<Restoration, Failure> {
        let (data, splitting) = (file.shapes()[0], Splitting::of(file));
        let mut restoration = self.without_files(&data[usize::from(!splitting.volume)..3])?;
        // A signal is solved as a page of one row, which a single factor must leave one row.
        if let Degradation::Averaging(factors) = &mut restoration.task.degradation
            && factors.len() == 1
            && file.is_signal()
        {
            factors.splice(..0, vec![1; 1 + usize::from(splitting.volume)]);
        }
        let result = restoration.result_shape(data);
        let result = result.map_err(|error| self.about_operand(error))?;
        for (row, path) in &self.flags.options.files {
            let map = match row.grid {
                Some(Grid::Result) => auxiliary::read_map(path, result, splitting)?,
                _ => auxiliary::read("the map of data weights", path, data, splitting)?
                    .into_samples(),
            };
            restoration = row.apply(restoration, &Value::Map(map.into_shared()))?;
        }
        if let Some(path) = self.mask {
            restoration = restoration.drawn_mask(&auxiliary::read_mask(path, data, splitting)?);
        }
        Ok(restoration)
    }

    /// Names the kernel's or the operator's flag before an error that is about it.
    pub fn about_operand(&self, error: Error) -> Failure {
        match (error.into(), self.operand) {
            (Failure::Content(reason), Some((name, value))) => {
                Failure::Content(format!("--{name} {}: {reason}", value.display()))
            }
            (failure, _) => failure,
        }
    }

    /// The failure for an error of `restoration` on a page of this shape.
    pub fn explain(&self, error: Error, restoration: &Restoration, page: Shape) -> Failure {
        let is_input = self.operand.is_some() && matches!(error, Error::InvalidInput(_));
        match is_input && restoration.has_faulty_operator(page) {
            true => self.about_operand(error),
            false => error.into(),
        }
    }
}
