//! `tgvsolve._native`: arrays in and out. The package in `tgvsolve/` gives it Python's manners.

mod callbacks;
mod lab;
mod options;
mod request;
mod worker;

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArrayDyn};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::restoration::Outcome;
use crate::{Error, Status};
use request::Request;
use worker::Worker;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::InvalidInput(_) | Error::InvalidSetting(_) | Error::Format { .. } => {
                PyValueError::new_err(message)
            }
            Error::InvalidOption { name, reason } => {
                PyValueError::new_err(format!("{name} {reason}"))
            }
            Error::Memory { .. } => PyMemoryError::new_err(message),
            Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
            _ => PyRuntimeError::new_err(message),
        }
    }
}

/// A full solution, from which another solve can start.
#[pyclass(frozen, module = "tgvsolve._native")]
struct State(crate::State);

#[pymethods]
impl State {
    #[staticmethod]
    fn read(python: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Ok(Self(
            Worker::new().run(python, None, || crate::State::read(path))?,
        ))
    }

    fn write(&self, python: Python<'_>, path: PathBuf) -> PyResult<()> {
        let state = self.0.clone();
        Worker::new().run(python, None, move || state.write(path))
    }

    /// The start for weights that are `factor` times as large.
    fn scaled(&self, factor: f64) -> Self {
        Self(self.0.of_channels(0..self.0.layout.channels, factor))
    }
}

type Array<'py, T> = Bound<'py, PyArrayDyn<T>>;
type Restored<'py> = (
    Array<'py, f64>,
    Option<Array<'py, bool>>,
    String,
    Option<State>,
);

/// The result, its voids, its record as JSON, and its state if that was asked for.
#[pyfunction]
fn restore<'py>(python: Python<'py>, request: Request<'py>) -> PyResult<Restored<'py>> {
    let worker = Worker::new();
    let (caller, keeps_state) = (worker.caller(), request.keeps_state);
    let (image, (restoration, threads)) = (request.image()?, request.restoration(&caller)?);
    let on_system =
        (request.on_system).map(|callback| lab::on_system(caller.clone(), callback.unbind()));
    let start = request.start.map(|state| state.get().0.clone());
    let (image, record, state) = worker.run(python, threads, move || {
        let mut run = restoration
            .on(&image)
            .on_progress(|_| match caller.is_waiting() {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            });
        if let Some(start) = &start {
            run = run.start_from(start);
        }
        if let Some(on_system) = on_system {
            run = run.on_system(on_system);
        }
        if keeps_state {
            run = run.keep_state();
        }
        let mut restored = run.run()?;
        let status = restored.status();
        let outcome = restored.pages.pop().unwrap_or_default();
        Ok((restored.image, record(status, &outcome), outcome.state))
    })?;
    let voids = image
        .voids()
        .map(|voids| voids.to_owned().into_pyarray(python));
    let samples = image.into_samples().into_pyarray(python);
    Ok((samples, voids, record.to_string(), state.map(State)))
}

fn record(status: Status, outcome: &Outcome) -> Value {
    let solves = outcome.solves.iter().map(|solve| {
        let mut fields = json!(solve.report);
        fields["channel"] = json!(solve.channel);
        fields["part"] = json!(solve.part);
        fields
    });
    json!({
        "status": status,
        "noise": outcome.chosen.noise(),
        "findings": outcome.chosen.findings(),
        "chosen": options::keywords(&outcome.chosen),
        "missing": outcome.missing,
        "disagreement": outcome.disagreement,
        "warnings": outcome.warnings,
        "solves": Vec::from_iter(solves),
    })
}

/// What tiles of an image like this one need: the keywords that complete their model as JSON, their overlap,
/// and the reach of the kernel along z, y and x.
#[pyfunction]
fn plan_tiles(
    python: Python<'_>,
    request: Request<'_>,
) -> PyResult<(String, Vec<usize>, [usize; 3])> {
    let worker = Worker::new();
    let (image, (restoration, threads)) =
        (request.image()?, request.restoration(&worker.caller())?);
    worker.run(python, threads, move || {
        let mut chosen = restoration.choose(std::slice::from_ref(&image))?.remove(0);
        let overlaps = restoration.needed_overlap(&image, &chosen)?;
        let reach = restoration.for_tiles(&image, &mut chosen)?;
        Ok((options::keywords(&chosen).to_string(), overlaps, reach))
    })
}

/// Runs a command line, and returns its exit code.
#[pyfunction]
fn main(python: Python<'_>, words: Vec<OsString>) -> u8 {
    python.detach(|| crate::cli::main(words))
}

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{
        State, lab::System, lab::run_trial, main, options::option_table, plan_tiles, restore,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
