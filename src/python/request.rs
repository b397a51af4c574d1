//! From the package's `Request` to an image and a restoration that own their data.

use std::sync::Arc;

use ndarray::ArrayD;
use numpy::{Element, PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sprs::CsMat;

use super::State;
use super::callbacks::{Function, Operator};
use super::lab::Solver;
use super::options;
use super::worker::Caller;
use crate::restoration::options::Spelling;
use crate::{Error, Image, Levels, Restoration, Result, memory, model};

type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;
/// NumPy's `True` may be any byte but 0, and a Rust `bool` may not.
type Marks<'py> = PyReadonlyArrayDyn<'py, u8>;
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
    options: Bound<'py, PyDict>,
    linear_solver: Option<Solver<'py>>,
    pub on_system: Option<Bound<'py, PyAny>>,
    pub start: Option<Bound<'py, State>>,
    pub keeps_state: bool,
}

impl Request<'_> {
    pub fn image(&self) -> Result<Image> {
        let levels = (self.levels).map(|(lowest, highest)| Levels::of_integers(lowest, highest));
        let image = Image::new(owned(&self.samples)?, &self.axes)?.with_levels(levels);
        match &self.voids {
            Some(voids) => image.with_voids(voids.as_array().mapv(|byte| byte != 0)),
            None => Ok(image),
        }
    }

    /// With the number of threads, if one is given: the worker provides them.
    pub fn restoration(&self, caller: &Caller) -> PyResult<(Restoration, Option<usize>)> {
        let mut restoration = self.degradation(caller)?;
        for (name, value) in &self.options {
            restoration = options::set(restoration, name.extract()?, &value)?;
        }
        let (task, waiting) = (&mut restoration.task, caller.clone());
        task.is_volume = self.axes.contains('Z');
        task.spelling = Spelling::Keywords;
        task.interrupt = Some(Arc::new(move || !waiting.is_waiting()));
        if let Some(solver) = &self.linear_solver {
            task.settings = task.settings.clone().linear_solver(solver.build(caller)?);
        }
        let threads = task.settings.threads.take();
        restoration.as_given().refuse_idle_options()?;
        Ok((restoration, threads))
    }

    fn degradation(&self, caller: &Caller) -> PyResult<Restoration> {
        let (kind, operand) = &self.degradation;
        Ok(match kind.as_str() {
            "noise" => Restoration::denoise(),
            "kernel" => Restoration::deblur(owned::<f64>(&operand.extract()?)?),
            "gaussian" => {
                let (widths, lengths): (Vec<f64>, Vec<usize>) = operand.extract()?;
                Restoration::deblur(model::gaussian_for(&widths, &lengths)?)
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
pub fn owned<T: Element + Copy>(array: &PyReadonlyArrayDyn<'_, T>) -> Result<ArrayD<T>> {
    let view = array.as_array();
    let bytes = size_of::<T>() * view.len();
    if let Some(free) = (bytes > SMALL).then(memory::available_memory).flatten() {
        memory::require(bytes as f64, free, "use tgvsolve.dask")?;
    }
    Ok(view.as_standard_layout().into_owned())
}
