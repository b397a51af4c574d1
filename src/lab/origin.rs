//! Where a system comes from, and the Matrix Market comments that record it.

use std::str::FromStr;

use crate::NewtonSystem;
use crate::linear::Grid;

/// Only comments after this key are read: anyone's file may say `grid: 5-point stencil`.
const MARKER: &str = "tgvsolve-system";
const VERSION: &str = "1";
const NEWTON_ORDERING: &str =
    "pixels in row-major order; in a pixel, channel by channel; in a channel, u, w_x, w_y";

/// What is known of a system beside its numbers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Origin {
    /// The penalty.
    pub sigma: Option<f64>,
    /// Which independent solve it belongs to, counted from 0.
    pub solve: Option<usize>,
    /// Which step of the augmented Lagrangian method, counted from 1.
    pub outer: Option<usize>,
    /// Which Newton step at this σ, counted from 1.
    pub step: Option<usize>,
    /// The order of the unknowns, in words.
    pub ordering: Option<String>,
}

impl Origin {
    pub(super) fn of(system: &NewtonSystem<'_>) -> Self {
        Self {
            sigma: Some(system.sigma),
            solve: Some(system.solve),
            outer: Some(system.outer),
            step: Some(system.step),
            ordering: Some(NEWTON_ORDERING.to_owned()),
        }
    }

    /// One `key: value` a line, in ASCII whatever `source` holds.
    pub(super) fn comments(&self, source: &str, grid: Option<Grid>) -> Vec<String> {
        let count = |value: Option<usize>| value.map(|value| value.to_string());
        let grid =
            grid.map(|grid| format!("{} {} {}", grid.width, grid.height, grid.unknowns_per_point));
        [
            (MARKER, Some(VERSION.to_owned())),
            ("source", Some(source.escape_default().to_string())),
            ("sigma", self.sigma.map(|sigma| format!("{sigma:?}"))),
            ("solve", count(self.solve)),
            ("outer", count(self.outer)),
            ("step", count(self.step)),
            ("grid", grid),
            ("ordering", self.ordering.clone()),
        ]
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}: {}", value?)))
        .collect()
    }

    /// Unknown keys are passed over, so that later releases can add some within this version.
    pub(super) fn parse(comments: &[String]) -> Result<(Self, Option<Grid>), String> {
        let pairs = comments
            .iter()
            .filter_map(|comment| comment.split_once(':'))
            .map(|(key, value)| (key.trim(), value.trim()))
            .skip_while(|pair| pair.0 != MARKER);
        let (mut origin, mut grid) = (Self::default(), None);
        for (key, value) in pairs {
            let wrong =
                |wanted: &str| format!("the comment `{key}` is {value:?}; it must be {wanted}");
            let count = || value.parse().map(Some).map_err(|_| wrong("a whole number"));
            match key {
                MARKER if value != VERSION => {
                    return Err(wrong("1, the format version that this release reads"));
                }
                "sigma" => {
                    let sigma = f64::from_str(value).ok();
                    let sigma = sigma.filter(|sigma| sigma.is_finite() && *sigma > 0.0);
                    origin.sigma = Some(sigma.ok_or_else(|| wrong("a positive number"))?);
                }
                "solve" => origin.solve = count()?,
                "outer" => origin.outer = count()?,
                "step" => origin.step = count()?,
                "grid" => {
                    let wanted = "the width, the height and the unknowns of a point";
                    grid = Some(parse_grid(value).ok_or_else(|| wrong(wanted))?);
                }
                "ordering" => origin.ordering = Some(value.to_owned()),
                _ => {}
            }
        }
        Ok((origin, grid))
    }
}

fn parse_grid(text: &str) -> Option<Grid> {
    let numbers = text.split_whitespace().map(|word| word.parse().ok());
    match numbers.collect::<Option<Vec<usize>>>()?[..] {
        [width, height, unknowns] => Some(Grid::new(width, height, unknowns)),
        _ => None,
    }
}
