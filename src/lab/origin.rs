//! Where a system comes from, and the Matrix Market comments that record it.

use std::str::FromStr;

use crate::NewtonSystem;
use crate::linear::{Grid, Matrix};

/// Only comments after this key are read: anyone's file may say `grid: 5-point stencil`.
const MARKER: &str = "tgvsolve-system";
const VERSION: &str = "1";
const PLANE_ORDERING: &str =
    "pixels in row-major order; in a pixel, channel by channel; in a channel, u, w_x, w_y";
const VOLUME_ORDERING: &str = "voxels slice by slice, in row-major order; in a voxel, channel by channel; in a channel, u, w_x, w_y, w_z";
/// The mass of a Newton system whose comments give none.
const DENOISING_MASS: f64 = 1.0;

/// What the comments say of the matrix itself.
pub(super) struct Structure {
    grid: Option<Grid>,
    mass: Option<f64>,
}

impl Structure {
    pub fn apply(self, matrix: Matrix) -> crate::Result<Matrix> {
        let matrix = self.grid.into_iter().try_fold(matrix, Matrix::with_grid)?;
        self.mass.into_iter().try_fold(matrix, Matrix::with_mass)
    }
}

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
        let ordering = match system.matrix.grid() {
            Some(grid) if grid.is_volume() => VOLUME_ORDERING,
            _ => PLANE_ORDERING,
        };
        Self {
            sigma: Some(system.sigma),
            solve: Some(system.solve),
            outer: Some(system.outer),
            step: Some(system.step),
            ordering: Some(ordering.to_owned()),
        }
    }

    /// One `key: value` a line, in ASCII whatever `source` holds.
    pub(super) fn comments(&self, source: &str, matrix: &Matrix) -> Vec<String> {
        let grid = matrix.grid();
        let count = |value: Option<usize>| value.map(|value| value.to_string());
        // A volume has a key of its own, which a reader of planes passes over.
        let plane = grid.filter(|grid| !grid.is_volume());
        let volume = grid.filter(Grid::is_volume);
        [
            (MARKER, Some(VERSION.to_owned())),
            ("source", Some(source.escape_default().to_string())),
            ("sigma", self.sigma.map(|sigma| format!("{sigma:?}"))),
            ("mass", matrix.mass().map(|mass| format!("{mass:?}"))),
            ("solve", count(self.solve)),
            ("outer", count(self.outer)),
            ("step", count(self.step)),
            ("grid", plane.map(describe_grid)),
            ("volume", volume.map(describe_grid)),
            ("ordering", self.ordering.clone()),
        ]
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}: {}", value?)))
        .collect()
    }

    /// Unknown keys are passed over, so that later releases can add some within this version.
    pub(super) fn parse(comments: &[String]) -> Result<(Self, Structure), String> {
        let pairs = comments
            .iter()
            .filter_map(|comment| comment.split_once(':'))
            .map(|(key, value)| (key.trim(), value.trim()))
            .skip_while(|pair| pair.0 != MARKER);
        let (mut origin, mut grid, mut mass) = (Self::default(), None, None);
        for (key, value) in pairs {
            let wrong =
                |wanted: &str| format!("the comment `{key}` is {value:?}; it must be {wanted}");
            let count = || value.parse().map(Some).map_err(|_| wrong("a whole number"));
            let positive = || {
                let number = f64::from_str(value).ok();
                let number = number.filter(|number| number.is_finite() && *number > 0.0);
                number.map(Some).ok_or_else(|| wrong("a positive number"))
            };
            match key {
                MARKER if value != VERSION => {
                    return Err(wrong("1, the format version that this release reads"));
                }
                "sigma" => origin.sigma = positive()?,
                "mass" => mass = positive()?,
                "solve" => origin.solve = count()?,
                "outer" => origin.outer = count()?,
                "step" => origin.step = count()?,
                "grid" => {
                    let wanted = "the width, the height and the unknowns of a point";
                    let [width, height, unknowns] = numbers(value).ok_or_else(|| wrong(wanted))?;
                    grid = Some(Grid::new(width, height, unknowns));
                }
                "volume" => {
                    let wanted = "the width, the height, the depth and the unknowns of a point";
                    let [width, height, depth, unknowns] =
                        numbers(value).ok_or_else(|| wrong(wanted))?;
                    grid = Some(Grid::volume(width, height, depth, unknowns));
                }
                "ordering" => origin.ordering = Some(value.to_owned()),
                _ => {}
            }
        }
        let mass = mass.or(origin.sigma.map(|_| DENOISING_MASS));
        Ok((origin, Structure { grid, mass }))
    }
}

fn describe_grid(grid: Grid) -> String {
    let depth = grid.is_volume().then_some(grid.depth);
    let numbers = [grid.width, grid.height].into_iter().chain(depth);
    let words: Vec<String> = numbers
        .chain([grid.unknowns_per_point])
        .map(|number| number.to_string())
        .collect();
    words.join(" ")
}

/// Exactly N whole numbers.
fn numbers<const N: usize>(text: &str) -> Option<[usize; N]> {
    let numbers = text.split_whitespace().map(|word| word.parse().ok());
    numbers.collect::<Option<Vec<usize>>>()?.try_into().ok()
}
