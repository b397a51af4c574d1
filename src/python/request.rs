//! From the package's `Request` to an image and a restoration that own their data.

use std::sync::Arc;

use ndarray::ArrayD;
use numpy::{Element, PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use sprs::CsMat;

use super::State;
use super::callbacks::{Function, Operator};
use super::worker::Caller;
use crate::cli::keywords::Keywords;
use crate::{Error, Image, Levels, Restoration, Result, gaussian_kernel_axes, memory};

type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;
type Marks<'py> = PyReadonlyArrayDyn<'py, bool>;
type Indices<'py> = PyReadonlyArray1<'py, usize>;

/// Below this many bytes, asking for the free memory takes longer than a copy.
const SMALL: usize = 1 << 24;

/// `_request.py` tells what each field holds.
#[derive(FromPyObject)]
pub struct Request<'py> {
    samples: Floats<'py>,
    axes: String,
    levels: Option<(f64, f64)>,
    voids: Option<Marks<'py>>,
    degradation: (String, Bound<'py, PyAny>),
    words: Vec<String>,
    alpha1: Option<Floats<'py>>,
    alpha0: Option<Floats<'py>>,
    data_weights: Option<Floats<'py>>,
    linear_solver: Option<Bound<'py, PyAny>>,
    pub start: Option<Bound<'py, State>>,
    pub keeps_state: bool,
}

impl Request<'_> {
    pub fn image(&self) -> Result<Image> {
        let levels = (self.levels).map(|(lowest, highest)| Levels::of_integers(lowest, highest));
        let image = Image::new(owned(&self.samples)?, &self.axes)?.with_levels(levels);
        match &self.voids {
            Some(voids) => image.with_voids(owned(voids)?),
            None => Ok(image),
        }
    }

    /// With the number of threads, if one is given.
    pub fn restoration(&self, caller: &Caller) -> PyResult<(Restoration, Option<usize>)> {
        let keywords = Keywords::from_words(&self.words)?;
        let mut restoration = keywords.apply(self.degradation(caller)?);
        if self.axes.contains('Z') {
            restoration = restoration.volume();
        }
        if let Some(map) = &self.alpha1 {
            restoration = restoration.alpha1(owned(map)?);
        }
        if let Some(map) = &self.alpha0 {
            restoration = restoration.alpha0(owned(map)?);
        }
        if let Some(weights) = &self.data_weights {
            restoration = restoration.data_weights(owned(weights)?);
        }
        let mut settings = keywords.settings();
        if let Some(solve) = &self.linear_solver {
            settings = settings.linear_solver(Function::new(caller, solve).into_linear_solver());
        }
        Ok((restoration.settings(settings), keywords.threads()))
    }

    fn degradation(&self, caller: &Caller) -> PyResult<Restoration> {
        let (kind, operand) = &self.degradation;
        Ok(match kind.as_str() {
            "noise" => Restoration::denoise(),
            "kernel" => Restoration::deblur(owned::<f64>(&operand.extract()?)?),
            "gaussian" => {
                Restoration::deblur(gaussian_kernel_axes(&operand.extract::<Vec<f64>>()?)?)
            }
            "holes" => Restoration::inpaint(),
            "mask" => {
                let marks = owned::<f64>(&operand.extract()?)?;
                let axes = if marks.ndim() == 3 { "ZYX" } else { "YX" };
                Restoration::inpaint().drawn_mask(&Image::new(marks, axes)?)
            }
            "averaging" => Restoration::zoom_axes(&operand.extract::<Vec<usize>>()?),
            "matrix" => {
                let (shape, size, starts, columns, values): (
                    Vec<usize>,
                    _,
                    Indices<'_>,
                    Indices<'_>,
                    PyReadonlyArray1<'_, f64>,
                ) = operand.extract()?;
                let [starts, columns] = [starts, columns].map(|own| own.as_array().to_vec());
                let matrix = CsMat::try_new(size, starts, columns, values.as_array().to_vec());
                let damaged =
                    |fault| Error::InvalidInput(format!("the matrix is damaged: {fault}"));
                Restoration::restore(matrix.map_err(|parts| damaged(parts.3))?, &shape)
            }
            _ => {
                let (shape, apply, adjoint): (Vec<usize>, _, _) = operand.extract()?;
                let operator = Operator(
                    Function::new(caller, &apply),
                    Function::new(caller, &adjoint),
                );
                Restoration::invert(Arc::new(operator), &shape)
            }
        })
    }
}

/// Other threads may change the array once the interpreter's lock is released.
fn owned<T: Element + Copy>(array: &PyReadonlyArrayDyn<'_, T>) -> Result<ArrayD<T>> {
    let view = array.as_array();
    let bytes = size_of::<T>() * view.len();
    if let Some(free) = (bytes > SMALL).then(memory::available_memory).flatten() {
        memory::require(bytes as f64, free, "use tgvsolve.dask")?;
    }
    Ok(view.as_standard_layout().into_owned())
}
