//! The lab: systems as arrays, and a preconditioner that is a Python function.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;
use sprs::{CsMat, CsMatViewI};

use super::callbacks::Function;
use super::worker::{Caller, Worker};
use crate::lab::{self, Lab};
use crate::linear::{Grid, Matrix, Preconditioner};
use crate::{Error, LinearSolver, NewtonSystem, Result};

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
/// The values, the columns and the row starts of a CSR matrix, and its shape.
type CsrArrays<'py> = (
    Vector<'py, f64>,
    Vector<'py, u32>,
    Vector<'py, usize>,
    (usize, usize),
);

#[pyclass(frozen, module = "tgvsolve._native")]
pub struct System(Arc<lab::System>);

#[pymethods]
impl System {
    /// `grid` is in array order, and ends with the unknowns of a point.
    #[new]
    fn new(
        name: String,
        values: PyReadonlyArray1<'_, f64>,
        columns: PyReadonlyArray1<'_, usize>,
        starts: PyReadonlyArray1<'_, usize>,
        rhs: PyReadonlyArray1<'_, f64>,
        grid: Option<Vec<usize>>,
        mass: Option<f64>,
    ) -> PyResult<Self> {
        let [starts, columns] = [starts, columns].map(|own| own.as_array().to_vec());
        let size = starts.len().saturating_sub(1);
        let matrix = CsMat::try_new((size, size), starts, columns, values.as_array().to_vec())
            .map_err(|parts| Error::InvalidInput(format!("the matrix is damaged: {}", parts.3)))?;
        let grid = match grid.as_deref() {
            None => None,
            Some(&[height, width, unknowns]) => Some(Grid::new(width, height, unknowns)),
            Some(&[depth, height, width, unknowns]) => {
                Some(Grid::volume(width, height, depth, unknowns))
            }
            Some(_) => {
                return Err(PyValueError::new_err(
                    "grid must be (height, width, unknowns) or (depth, height, width, unknowns)",
                ));
            }
        };
        let matrix = grid
            .into_iter()
            .try_fold(Matrix::new(matrix.view())?, Matrix::with_grid)?;
        let matrix = mass.into_iter().try_fold(matrix, Matrix::with_mass)?;
        Ok(Self(Arc::new(lab::System::new(
            name,
            matrix,
            rhs.as_array().to_vec(),
        )?)))
    }

    #[staticmethod]
    fn read(python: Python<'_>, path: PathBuf) -> PyResult<Vec<Self>> {
        Worker::new().run(python, None, || {
            let files = lab::find_systems(&[path])?;
            files
                .iter()
                .map(|file| Ok(Self(Arc::new(lab::System::read(file)?))))
                .collect()
        })
    }

    /// All that is no array, as JSON.
    fn facts(&self) -> String {
        let (matrix, origin) = (self.0.matrix(), self.0.origin());
        let grid = matrix.grid().map(|grid| {
            let sides = [grid.depth, grid.height, grid.width, grid.unknowns_per_point];
            sides[usize::from(!grid.is_volume())..].to_vec()
        });
        let terms = matrix
            .splitting()
            .into_iter()
            .flat_map(|parts| parts.terms());
        let terms = terms.map(|(name, rows)| json!([name, rows.start, rows.end]));
        json!({
            "name": self.0.name(),
            "sigma": origin.sigma.or(matrix.splitting().map(|parts| parts.sigma())),
            "outer": origin.outer,
            "step": origin.step,
            "grid": grid,
            "symmetric": matrix.is_symmetric(),
            "terms": Vec::from_iter(terms),
        })
        .to_string()
    }

    /// `name` is `matrix`, `A`, `B` or `W`.
    fn csr<'py>(&self, python: Python<'py>, name: &str) -> Option<CsrArrays<'py>> {
        let matrix = self.0.matrix();
        let view: CsMatViewI<'_, f64, u32, usize> = match name {
            "A" => matrix.splitting()?.a(),
            "B" => matrix.splitting()?.b(),
            "W" => matrix.splitting()?.w(),
            _ => matrix.view(),
        };
        let (shape, (starts, columns, values)) = (view.shape(), view.into_raw_storage());
        Some((
            PyArray1::from_slice(python, values),
            PyArray1::from_slice(python, columns),
            PyArray1::from_slice(python, starts),
            shape,
        ))
    }

    fn rhs<'py>(&self, python: Python<'py>) -> Vector<'py, f64> {
        PyArray1::from_slice(python, self.0.rhs())
    }

    fn active<'py>(&self, python: Python<'py>) -> Option<Vector<'py, bool>> {
        let parts = self.0.matrix().splitting()?;
        Some(PyArray1::from_slice(python, parts.active()))
    }
}

/// The hook that shows each Newton system of a solve to `callback`.
pub fn on_system(
    caller: Caller,
    callback: Py<PyAny>,
) -> impl FnMut(&NewtonSystem<'_>) -> Result<()> + Send {
    let (callback, mut count) = (Arc::new(callback), 0);
    move |system| {
        count += 1;
        let system = lab::System::capture(format!("system {count}"), system)?;
        let callback = callback.clone();
        caller.call(move |python| {
            callback
                .call1(python, (System(Arc::new(system)),))
                .map(drop)
        })
    }
}

/// A linear solver, as `lab.py` hands it over.
#[derive(FromPyObject)]
pub enum Solver<'py> {
    Spec(String),
    /// A spec, the function that sets it up, whether it is symmetric, and whether that function
    /// takes the system.
    Preconditioner(String, Bound<'py, PyAny>, bool, bool),
    Function(Bound<'py, PyAny>),
}

impl Solver<'_> {
    pub fn build(&self, caller: &Caller) -> Result<LinearSolver> {
        match self {
            Self::Spec(spec) => spec.parse(),
            Self::Function(solve) => Ok(Function::new(caller, solve).into_linear_solver()),
            &Self::Preconditioner(ref spec, ref set_up, is_symmetric, takes_system) => {
                let (caller, set_up) = (caller.clone(), Arc::new(set_up.clone().unbind()));
                LinearSolver::custom(spec, move || Callback {
                    caller: caller.clone(),
                    set_up: set_up.clone(),
                    apply: None,
                    is_symmetric,
                    takes_system,
                })
            }
        }
    }
}

struct Callback {
    caller: Caller,
    set_up: Arc<Py<PyAny>>,
    /// What `set_up` returned last.
    apply: Option<Function>,
    is_symmetric: bool,
    /// In the lab, Python has the system already, and a copy would count as set-up time.
    takes_system: bool,
}

impl Preconditioner for Callback {
    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        let copy = || lab::System::new("system", matrix.clone(), vec![0.0; matrix.size()]);
        let system = self.takes_system.then(copy).transpose()?;
        let (caller, set_up, earlier) =
            (self.caller.clone(), self.set_up.clone(), self.apply.take());
        self.apply = Some(self.caller.call(move |python| {
            // Under the interpreter's lock, this frees the earlier factors before the next are made.
            drop(earlier);
            let apply = set_up.call1(python, (system.map(|own| System(Arc::new(own))),))?;
            Ok(Function::new(&caller, apply.bind(python)))
        })?);
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        // After an exception nobody waits for the solve, and NaN ends its iterations.
        if self
            .apply
            .as_ref()
            .is_none_or(|apply| apply.map(residual, out).is_err())
        {
            out.fill(f64::NAN);
        }
    }

    fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }
}

/// The keywords of `lab.compare`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Trial {
    tol: f64,
    repeat: usize,
    condition: bool,
    error: bool,
    time_limit: Option<f64>,
    threads: Option<usize>,
    max_memory: Option<u64>,
}

/// Runs a solver on a system. Returns the row as JSON, and the solution.
#[pyfunction]
pub fn run_trial<'py>(
    python: Python<'py>,
    system: &System,
    solver: Solver<'py>,
    trial: Trial,
) -> PyResult<(String, Vector<'py, f64>)> {
    let worker = Worker::new();
    let (caller, system) = (worker.caller(), system.0.clone());
    let solver = solver.build(&caller)?;
    let lab = Lab::default()
        .tolerance(trial.tol)
        .repeat(trial.repeat)
        .condition(trial.condition)
        .error(trial.error);
    let mut lab = trial.max_memory.into_iter().fold(lab, Lab::max_memory);
    match trial.time_limit {
        Some(seconds) if seconds >= 0.0 => {
            lab = lab.time_limit(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        Some(seconds) => {
            return Err(PyValueError::new_err(format!(
                "time_limit is {seconds}; give seconds, 0 or more"
            )));
        }
        None => {}
    }
    let lab = lab.stop_when(move || !caller.is_waiting());
    let (row, x) = worker.run(python, trial.threads, move || lab.solve(&system, &solver))?;
    let mut fields = json!(row);
    fields["label"] = json!(row.label());
    Ok((fields.to_string(), x.into_pyarray(python)))
}
