//! From the flags to a [`Restoration`], once for all inputs.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use tgvsolve::Restoration;
use tgvsolve::restoration::Alpha;

use crate::companion::{self, Shape};
use crate::exit::Failure;
use crate::flags::Common;
use crate::flags::values::NumberOrFile;

/// A restoration whose mask and maps are read when the first input shows that they fit.
pub struct Recipe<'a> {
    pub flags: &'a Common,
    base: Restoration,
    /// The name and the value of the flag that gives K.
    operand: Option<(&'static str, &'a Path)>,
    mask: Option<&'a Path>,
    complete: Mutex<Option<Restoration>>,
}

impl<'a> Recipe<'a> {
    pub fn new(flags: &'a Common, restoration: Restoration) -> Self {
        Self {
            flags,
            base: flags.weights.apply(restoration),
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
        let weights = &self.flags.weights;
        let maps = [&weights.alpha1, &weights.alpha0].map(|alpha| match alpha {
            Some(NumberOrFile::File(path)) => Some(path.as_path()),
            _ => None,
        });
        let operand = self.operand.map(|operand| operand.1);
        maps.into_iter().chain([operand, self.mask]).flatten()
    }

    /// The restoration for an input whose first page has this shape.
    pub fn restoration(&self, data: Shape) -> Result<Restoration, Failure> {
        let mut complete = self.complete.lock().unwrap_or_else(PoisonError::into_inner);
        match &*complete {
            Some(restoration) => Ok(restoration.clone()),
            None => Ok(complete.insert(self.read_files(data)?).clone()),
        }
    }

    fn read_files(&self, data: Shape) -> Result<Restoration, Failure> {
        let mut restoration = self.base.clone();
        let result = restoration.result_shape(data);
        let result = result.map_err(|error| self.explain(error))?;
        let read = |alpha: &NumberOrFile| match alpha {
            NumberOrFile::Number(value) => Ok(Alpha::from(*value)),
            NumberOrFile::File(path) => companion::read_map(path, result).map(Alpha::from),
        };
        if let Some(alpha1) = &self.flags.weights.alpha1 {
            restoration = restoration.alpha1(read(alpha1)?);
        }
        if let Some(alpha0) = &self.flags.weights.alpha0 {
            restoration = restoration.alpha0(read(alpha0)?);
        }
        if let Some(path) = self.mask {
            restoration = restoration.mask(companion::read_mask(path, result)?);
        }
        Ok(restoration)
    }

    /// Adds the kernel's or operator's file to an error that speaks of it.
    pub fn explain(&self, error: tgvsolve::Error) -> Failure {
        match (error.into(), self.operand) {
            (Failure::Content(reason), Some((name, value))) if reason.contains(name) => {
                Failure::Content(format!("--{name} {}: {reason}", value.display()))
            }
            (failure, _) => failure,
        }
    }
}
