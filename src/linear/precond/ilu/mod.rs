//! Incomplete LU with levels of fill (Y. Saad, *Iterative Methods for Sparse Linear Systems*,
//! chapter 10), in blocks, mended by a diagonal shift.
//!
//! faer has no ILU, and no crate offers a parallel block one.

mod numeric;
mod symbolic;

use numeric::Elimination;

use super::block::Stored;
use super::{Matrix, Ordering, Preconditioner, Shift, Statistics};
use crate::linear::graph;
use crate::{Error, Result};

/// A wide kernel couples one unknown in three, which leaves blocks emptier than this.
const SPARSEST_BLOCKS: f64 = 0.2;
const DEFAULT_LEVEL: usize = 2;
/// `strengthen` stops at this level: beyond it a complete factorization is cheaper.
const HIGHEST_REMEDY_LEVEL: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct IluOptions {
    /// `None` is [`DEFAULT_LEVEL`], with fill only along couplings of adjacent grid points: a
    /// wide kernel's own entries stay, but their fill would make the factors nearly dense.
    pub level: Option<usize>,
    /// The shift to start from.
    pub shift: f64,
    /// 1, 3 or 4; `None` follows the matrix.
    pub block: Option<usize>,
    pub ordering: Ordering,
    /// Store the factors in `f64`, not `f32`.
    pub double: bool,
}

impl IluOptions {
    pub fn level(&self) -> usize {
        self.level.unwrap_or(DEFAULT_LEVEL)
    }
}

impl Default for IluOptions {
    fn default() -> Self {
        Self {
            level: None,
            shift: 0.0,
            block: None,
            ordering: Ordering::Strips,
            double: false,
        }
    }
}

/// The factors, whatever their block size and precision.
trait Incomplete: Send {
    /// `None` if a pivot fails.
    fn factor(&mut self, matrix: &Matrix, shift: f64) -> Option<()>;
    fn solve(&mut self, residual: &[f64], out: &mut [f64]);
    fn statistics(&self) -> Statistics;
}

pub struct Ilu {
    options: IluOptions,
    memory_limit: u64,
    shift: Shift,
    factors: Option<Box<dyn Incomplete>>,
}

impl Ilu {
    pub fn new(options: IluOptions, memory_limit: u64) -> Self {
        Self {
            options,
            memory_limit,
            shift: Shift::incomplete(options.shift),
            factors: None,
        }
    }

    fn analyse<T: Stored, const B: usize>(&self, matrix: &Matrix) -> Result<Box<dyn Incomplete>> {
        let factors = symbolic::analyse::<T, B>(matrix, &self.options, self.memory_limit)?;
        Ok(Box::new(Elimination::new(factors)))
    }
}

impl Preconditioner for Ilu {
    fn set_up(&mut self, matrix: &Matrix) -> Result<()> {
        let blocks_pay = || graph::block_density(matrix, matrix.natural_block()) > SPARSEST_BLOCKS;
        let block = self.options.block.unwrap_or_else(|| {
            if blocks_pay() {
                matrix.natural_block()
            } else {
                1
            }
        });
        if !matrix.size().is_multiple_of(block) {
            return Err(Error::InvalidSetting(format!(
                "ilu: {} rows do not divide into blocks of {block}; use block=1",
                matrix.size()
            )));
        }
        self.factors = None;
        self.factors = Some(match (block, self.options.double) {
            (1, false) => self.analyse::<f32, 1>(matrix),
            (1, true) => self.analyse::<f64, 1>(matrix),
            (3, false) => self.analyse::<f32, 3>(matrix),
            (3, true) => self.analyse::<f64, 3>(matrix),
            (_, false) => self.analyse::<f32, 4>(matrix),
            (_, true) => self.analyse::<f64, 4>(matrix),
        }?);
        Ok(())
    }

    fn refresh(&mut self, matrix: &Matrix) -> Result<()> {
        self.shift
            .mend(|shift| self.factors.as_mut()?.factor(matrix, shift))
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        if let Some(factors) = &mut self.factors {
            factors.solve(residual, out);
        }
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn statistics(&self) -> Statistics {
        let size = self.factors.as_ref().map(|factors| factors.statistics());
        Statistics {
            shift: self.shift.value,
            ..size.unwrap_or_default()
        }
    }

    fn strengthen(&mut self) -> Option<String> {
        // Twice the level in twice the precision takes at most about four times the memory.
        let fits = 4 * self.statistics().bytes as u64 <= self.memory_limit;
        (fits && self.options.level() < HIGHEST_REMEDY_LEVEL).then(|| {
            self.options.level = Some((2 * self.options.level()).max(2));
            self.options.double = true;
            self.shift = Shift::incomplete(0.0);
            format!(
                "more fill: ILU level {} in double precision",
                self.options.level()
            )
        })
    }
}
