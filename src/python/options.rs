//! Python's values as those of the table of options, and back.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyList};
use serde_json::json;

use super::request::owned;
use crate::Restoration;
use crate::restoration::Chosen;
use crate::restoration::options::{Row, Value};

/// The name of each option, with the words that it may be if it must be one of a few.
#[pyfunction]
pub fn option_table() -> Vec<(&'static str, &'static [&'static str])> {
    Row::all().iter().map(|row| (row.name, row.words)).collect()
}

pub fn set(
    restoration: Restoration,
    name: &str,
    object: &Bound<'_, PyAny>,
) -> PyResult<Restoration> {
    let (row, value) = (Row::named(name)?, value(object)?);
    let wanted = match value {
        Value::Bool(_) => None,
        _ if row.is_switch() => Some("True or False"),
        Value::Text(_) => row.grid.map(|_| "numbers"),
        _ => (row.placeholder == "yes|no").then_some("True or False"),
    };
    match wanted {
        Some(wanted) => Err(PyTypeError::new_err(format!(
            "{name} is {object:?}; give {wanted}"
        ))),
        None => Ok(row.apply(restoration, &value)?),
    }
}

/// `_options.py` has made `object` a bool, a string, a float, a list of these, or an array.
fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if let Ok(is_set) = object.cast::<PyBool>() {
        Value::Bool(is_set.is_true())
    } else if let Ok(text) = object.extract() {
        Value::Text(text)
    } else if let Ok(items) = object.cast::<PyList>() {
        Value::List(
            items
                .iter()
                .map(|item| value(&item))
                .collect::<PyResult<_>>()?,
        )
    } else if let Ok(map) = object.extract() {
        Value::Map(owned::<f64>(&map)?.into_shared())
    } else {
        Value::Number(object.extract()?)
    })
}

/// The keywords that state what was chosen, as pairs of a name and a value.
pub fn keywords(chosen: &Chosen) -> serde_json::Value {
    fn plain(value: &Value) -> serde_json::Value {
        match value {
            Value::Bool(is_set) => json!(is_set),
            Value::Number(number) if number.is_finite() => json!(number),
            Value::List(items) => items.iter().map(plain).collect(),
            Value::Axes(steps) => json!(steps),
            word => json!(word.to_string()),
        }
    }
    let values = chosen.options.values();
    values
        .iter()
        .map(|(name, value)| json!([name, plain(value)]))
        .collect()
}
