//! Python functions as the operator and as the linear solver.

use std::sync::Arc;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::worker::Caller;
use crate::{LinearOperator, LinearSolver, Result};

/// A function that returns a vector of floats.
pub struct Function {
    caller: Caller,
    function: Arc<Py<PyAny>>,
}

impl Function {
    pub fn new(caller: &Caller, function: &Bound<'_, PyAny>) -> Self {
        Self {
            caller: caller.clone(),
            function: Arc::new(function.clone().unbind()),
        }
    }

    /// `call` gives it its arguments.
    fn fill(
        &self,
        out: &mut [f64],
        call: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> + Send + 'static,
    ) -> Result<()> {
        let (function, length) = (self.function.clone(), out.len());
        out.copy_from_slice(&self.caller.call(move |python| {
            let values: PyReadonlyArray1<'_, f64> = call(function.bind(python))?.extract()?;
            match values.as_array() {
                values if values.len() == length => Ok(values.to_vec()),
                values => Err(PyValueError::new_err(format!(
                    "your function returned {} values, where {length} are needed",
                    values.len()
                ))),
            }
        })?);
        Ok(())
    }

    pub fn map(&self, vector: &[f64], out: &mut [f64]) -> Result<()> {
        let vector = vector.to_vec();
        self.fill(out, |function| {
            function.call1((vector.into_pyarray(function.py()),))
        })
    }

    /// It is called with the three arrays of a CSR matrix, the right-hand side and the tolerance.
    pub fn into_linear_solver(self) -> LinearSolver {
        LinearSolver::function(move |matrix, rhs, tolerance, x| {
            let (starts, columns, values) = matrix.view().into_raw_storage();
            let starts: Vec<i64> = starts.iter().map(|&start| start as i64).collect();
            let (columns, values, rhs) = (columns.to_vec(), values.to_vec(), rhs.to_vec());
            // After an exception nobody waits for the solve, which stops at its next check.
            _ = self.fill(x, move |function| {
                let python = function.py();
                let [values, rhs] = [values, rhs].map(|vector| vector.into_pyarray(python));
                let (columns, starts) = (columns.into_pyarray(python), starts.into_pyarray(python));
                function.call1((values, columns, starts, rhs, tolerance))
            });
        })
    }
}

/// K and Kᵀ.
pub struct Operator(pub Function, pub Function);

impl LinearOperator for Operator {
    fn apply(&self, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.map(u, out)
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) -> Result<()> {
        self.1.map(r, out)
    }
}
