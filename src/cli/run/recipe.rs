//! From the flags to a [`Restoration`], once for all inputs.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::Restoration;
use crate::restoration::Alpha;

use crate::cli::companion::{self, Shape};
use crate::cli::exit::Failure;
use crate::cli::flags::Common;
use crate::cli::flags::geometry::Splitting;
use crate::cli::flags::values::{List, NumberOrFile};

/// The subcommand's own part, for images with this many axes.
type Start<'a> = Box<dyn Fn(usize) -> Result<Restoration, Failure> + Sync + 'a>;

/// A restoration whose mask and maps are read when the first input shows that they fit.
pub struct Recipe<'a> {
    pub flags: &'a Common,
    start: Start<'a>,
    /// The name and the value of the flag that gives K.
    operand: Option<(&'static str, &'a Path)>,
    mask: Option<&'a Path>,
    /// For pages, and for volumes.
    complete: Mutex<[Option<Restoration>; 2]>,
}

impl<'a> Recipe<'a> {
    pub fn new(flags: &'a Common, restoration: Restoration) -> Self {
        Self::by_axes(flags, move |_| Ok(restoration.clone()))
    }

    pub fn by_axes(
        flags: &'a Common,
        start: impl Fn(usize) -> Result<Restoration, Failure> + Sync + 'a,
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

    pub fn has_operand(&self, name: &str) -> bool {
        self.operand.is_some_and(|operand| operand.0 == name)
    }

    /// The files that the flags name, which no output may replace.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let weights = &self.flags.weights;
        let maps = [&weights.alpha1, &weights.alpha0].map(|alpha| match alpha {
            Some(NumberOrFile::File(path)) => Some(path.as_path()),
            _ => None,
        });
        let operand = self.operand.map(|operand| operand.1);
        let weights = self.flags.data.data_weights.as_deref();
        maps.into_iter()
            .chain([operand, self.mask, weights])
            .flatten()
    }

    /// Refuses flags that are wrong whatever the files hold.
    pub fn validate(&self) -> Result<(), Failure> {
        let restoration = self.without_files(self.flags.geometry.splitting.volume)?;
        Ok(restoration.validate()?)
    }

    /// The restoration for an input that is split in this way, and begins with this shape.
    pub fn restoration(&self, data: Shape, splitting: Splitting) -> Result<Restoration, Failure> {
        let mut complete = self.complete.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut complete[usize::from(splitting.volume)] {
            Some(restoration) => Ok(restoration.clone()),
            none => Ok(none.insert(self.with_files(data, splitting)?).clone()),
        }
    }

    fn without_files(&self, is_volume: bool) -> Result<Restoration, Failure> {
        let Common {
            weights,
            data,
            geometry,
            limits,
            ..
        } = self.flags;
        let mut restoration = data.apply(weights.apply((self.start)(2 + usize::from(is_volume))?));
        if let Some(List(steps)) = &geometry.spacing {
            restoration = restoration.spacing(steps);
        }
        let restoration = limits.apply(restoration);
        Ok(if is_volume {
            restoration.volume()
        } else {
            restoration
        })
    }

    fn with_files(&self, data: Shape, splitting: Splitting) -> Result<Restoration, Failure> {
        let mut restoration = self.without_files(splitting.volume)?;
        let result = restoration.result_shape(data);
        let result = result.map_err(|error| self.explain(error))?;
        let read = |alpha: &NumberOrFile| match alpha {
            NumberOrFile::Number(value) => Ok(Alpha::from(*value)),
            NumberOrFile::File(path) => {
                companion::read_map(path, result, splitting).map(Alpha::from)
            }
        };
        if let Some(alpha1) = &self.flags.weights.alpha1 {
            restoration = restoration.alpha1(read(alpha1)?);
        }
        if let Some(alpha0) = &self.flags.weights.alpha0 {
            restoration = restoration.alpha0(read(alpha0)?);
        }
        if let Some(path) = self.mask {
            restoration = restoration.drawn_mask(&companion::read_mask(path, data, splitting)?);
        }
        if let Some(path) = &self.flags.data.data_weights {
            let weights = companion::read("the map of data weights", path, data, splitting)?;
            restoration = restoration.data_weights(weights.into_samples());
        }
        Ok(restoration)
    }

    /// Adds the kernel's or operator's file to an error that speaks of it.
    pub fn explain(&self, error: crate::Error) -> Failure {
        match (error.into(), self.operand) {
            (Failure::Content(reason), Some((name, value))) if reason.contains(name) => {
                Failure::Content(format!("--{name} {}: {reason}", value.display()))
            }
            (failure, _) => failure,
        }
    }
}
