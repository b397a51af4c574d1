//! The linear operator K, which acts on one channel at a time. Each kind has a file of its own.

mod block_average;
mod convolution;
mod custom;
mod identity;
mod mapping;
mod matrix;
mod valid;

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

pub use block_average::BlockAverage;
pub use convolution::{Border, Convolution};
pub use custom::{LinearOperator, UserOperator};
pub use identity::Identity;
pub use mapping::{Action, Footprint, Mapping};
pub use matrix::SparseMatrix;

use super::domain::Domain;
use crate::parallel::norm;
use crate::random::standard_normal;
use crate::{Error, Result};

const POWER_ITERATIONS: usize = 30;

/// A [`Mapping`] from one domain to another, and its norm.
#[derive(Clone, Debug)]
pub struct Operator {
    mapping: Arc<dyn Mapping>,
    pub domain: Domain,
    pub data_domain: Domain,
    /// An upper estimate of ‖K‖².
    pub norm_squared: f64,
    pub footprint: Footprint,
}

/// The part of u that is the result, and its first pixel. Only a free border leaves some of u out.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub domain: Domain,
    pub corner: [usize; 3],
}

impl Deref for Operator {
    type Target = dyn Mapping;

    fn deref(&self) -> &Self::Target {
        &*self.mapping
    }
}

impl Operator {
    pub fn new(mapping: impl Mapping, domain: Domain, data: Domain) -> Result<Self> {
        let norm_squared = match mapping.norm_squared() {
            Some(known) => known,
            None => estimate_norm_squared(&mapping, domain.pixels(), data.pixels())?,
        };
        if !(1e-30..=1e30).contains(&norm_squared) {
            return Err(Error::InvalidInput(format!(
                "the operator's norm is {:.1e}: near zero there is no unique answer, and a huge one overflows; rescale it to between 1e-15 and 1e15",
                norm_squared.sqrt()
            )));
        }
        Ok(Self {
            footprint: mapping.footprint(),
            mapping: Arc::new(mapping),
            domain,
            data_domain: data,
            norm_squared,
        })
    }

    /// The mean diagonal entry of KᵀK, over ‖K‖².
    pub fn mean_gain(&self) -> f64 {
        self.footprint.column_norm.powi(2) / self.norm_squared
    }

    /// The kernel, where a transform makes K diagonal or nearly so.
    pub fn as_convolution(&self) -> Option<&Convolution> {
        (&*self.mapping as &dyn Any).downcast_ref()
    }

    pub fn frame(&self) -> Frame {
        let (domain, corner) = match self.as_convolution() {
            Some(blur) if blur.border == Border::Free => (self.data_domain, blur.margins()),
            _ => (self.domain, [0; 3]),
        };
        Frame { domain, corner }
    }

    /// See [`Mapping::swapped`].
    pub fn swapped(&self, axis: usize) -> Option<Self> {
        Some(Self {
            mapping: self.mapping.swapped(axis)?.into(),
            domain: self.domain.swapped(axis),
            data_domain: self.data_domain.swapped(axis),
            ..*self
        })
    }

    /// K applied to an image of ones, or `None` for the identity.
    pub fn response_to_constant(&self) -> Result<Option<Vec<f64>>> {
        if self.is_identity() {
            return Ok(None);
        }
        let mut response = vec![0.0; self.data_domain.pixels()];
        let ones = vec![1.0; self.domain.pixels()];
        self.action().apply(&ones, &mut response)?;
        Ok(Some(response))
    }
}

/// Power iteration approaches ‖K‖² from below, so a tenth is added.
fn estimate_norm_squared(mapping: &dyn Mapping, pixels: usize, rows: usize) -> Result<f64> {
    let mut vector: Vec<f64> = standard_normal(0).take(pixels).collect();
    let (mut image, mut action) = (vec![0.0; rows], mapping.action());
    let mut length = norm(&vector);
    for _ in 0..POWER_ITERATIONS {
        if !(length > 0.0 && length.is_finite()) {
            break;
        }
        vector.iter_mut().for_each(|value| *value /= length);
        action.apply(&vector, &mut image)?;
        action.adjoint(&image, &mut vector)?;
        length = norm(&vector);
    }
    Ok(1.1 * length)
}
