//! A full solution, primal and dual, from which another solve can start.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use ndarray::{ArrayD, Dimension};

use super::{Iterate, Observation};
use crate::{Error, Result};

/// The variables u, w, λ and μ of a solution.
///
/// Each array has the image's shape, and all but u have one more axis for their components.
/// Pass a state to [`Session::start_from`](crate::Session::start_from) to resume a run or to step
/// through weights; [`write`](Self::write) and [`read`](Self::read) keep it in an `.npz` file.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// The image's shape, with or without a channel axis.
    pub(crate) shape: Vec<usize>,
    pub(crate) iterate: Iterate,
}

impl State {
    /// The restored image.
    pub fn u(&self) -> ArrayD<f64> {
        let mut samples = self.iterate.primal().iter();
        ArrayD::from_shape_simple_fn(&self.shape[..], || {
            samples.next().map_or(0.0, |primal| primal[0])
        })
    }

    /// The field w ≈ ∇u, as (x, y) components.
    pub fn w(&self) -> ArrayD<f64> {
        self.field(self.iterate.primal().iter().map(|&[_, w @ ..]| w))
    }

    /// The multiplier λ of ∇u − w, as (x, y) components.
    pub fn lambda(&self) -> ArrayD<f64> {
        self.field(self.iterate.lambda().iter().copied())
    }

    /// The multiplier μ of Ew, as (xx, yy, xy) components; its norm counts xy twice.
    pub fn mu(&self) -> ArrayD<f64> {
        self.field(
            self.iterate
                .mu()
                .iter()
                .map(|&[xx, yy, xy]| [xx, yy, FRAC_1_SQRT_2 * xy]),
        )
    }

    fn field<const N: usize>(&self, vectors: impl Iterator<Item = [f64; N]>) -> ArrayD<f64> {
        let mut components = vectors.flatten();
        ArrayD::from_shape_simple_fn([&self.shape[..], &[N]].concat(), || {
            components.next().unwrap_or(0.0)
        })
    }

    /// The inverse of the four accessors. The error says what does not fit.
    pub(crate) fn from_arrays([u, w, lambda, mu]: [ArrayD<f64>; 4]) -> Result<Self, String> {
        let shape = u.raw_dim().slice().to_vec();
        if !(2..=3).contains(&shape.len()) {
            return Err(format!(
                "u has the shape {shape:?}, which is not an image's"
            ));
        }
        for (name, array, components) in [
            ("u", &u, &[][..]),
            ("w", &w, &[2]),
            ("lam", &lambda, &[2]),
            ("mu", &mu, &[3]),
        ] {
            let expected = [&shape[..], components].concat();
            if array.shape() != expected {
                return Err(format!(
                    "{name} has the shape {:?}, but u asks for {expected:?}",
                    array.shape()
                ));
            }
            if !array.iter().all(|value| value.abs() < 1e100) {
                return Err(format!(
                    "{name} holds NaN, infinite or absurdly large values"
                ));
            }
        }
        let mut slopes = w.iter().copied();
        let x = u
            .iter()
            .flat_map(|&u| [Some(u), slopes.next(), slopes.next()])
            .flatten()
            .collect();
        let scaled = mu.iter().enumerate().map(|(index, &value)| {
            if index % 3 == 2 {
                SQRT_2 * value
            } else {
                value
            }
        });
        Ok(Self {
            shape,
            iterate: Iterate {
                x,
                y: lambda.iter().copied().chain(scaled).collect(),
            },
        })
    }

    /// Refuses a state of another size.
    pub(crate) fn check_fits(&self, observation: &Observation) -> Result<()> {
        let channels = self.shape.get(2).copied().unwrap_or(1);
        let Observation { height, width, .. } = *observation;
        if (self.shape[0], self.shape[1], channels) == (height, width, observation.channels.len()) {
            return Ok(());
        }
        Err(Error::InvalidInput(format!(
            "the starting state is {}×{} with {channels} channel(s), which does not fit this problem of {width}×{height} with {}; start from a state of the same size",
            self.shape[1],
            self.shape[0],
            observation.channels.len()
        )))
    }
}
