//! Incomplete LU with levels of fill (Y. Saad, *Iterative Methods for Sparse Linear Systems*,
//! chapter 10), in blocks, mended by a diagonal shift.
//!
//! faer has no ILU, and no crate offers a parallel block one.

mod numeric;
mod options;
mod symbolic;

use numeric::{Incomplete, LevelElimination};
pub use options::IluOptions;

use crate::linear::block::StoredFloat;
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::linear::shift::Shift;
use crate::linear::{Matrix, Statistics, graph};

/// A wide kernel couples one unknown in three, which leaves blocks emptier than this.
const SPARSEST_BLOCKS: f64 = 0.2;
/// `strengthen` stops at this level: beyond it a complete factorization is cheaper.
const HIGHEST_REMEDY_LEVEL: usize = 64;

pub struct Ilu {
    options: IluOptions,
    shift: Shift,
    factors: Option<Box<dyn Incomplete>>,
}

impl Ilu {
    pub fn new(options: IluOptions) -> Self {
        Self {
            options,
            shift: Shift::incomplete(options.shift),
            factors: None,
        }
    }

    fn allocate<T: StoredFloat, const B: usize>(
        &self,
        matrix: &Matrix,
        limits: Limits<'_>,
    ) -> Attempt<Box<dyn Incomplete>> {
        let factors = symbolic::analyse::<T, B>(matrix, &self.options, limits)?;
        Ok(Box::new(LevelElimination::new(factors)))
    }
}

impl Inverse for Ilu {
    fn analyse(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let blocks_pay = || graph::block_density(matrix, matrix.natural_block()) > SPARSEST_BLOCKS;
        let block = self.options.block.unwrap_or_else(|| {
            if blocks_pay() {
                matrix.natural_block()
            } else {
                1
            }
        });
        matrix.check_block("iluk", block)?;
        self.factors = None;
        self.factors = Some(match (block, self.options.double) {
            (1, false) => self.allocate::<f32, 1>(matrix, limits),
            (1, true) => self.allocate::<f64, 1>(matrix, limits),
            (3, false) => self.allocate::<f32, 3>(matrix, limits),
            (3, true) => self.allocate::<f64, 3>(matrix, limits),
            (_, false) => self.allocate::<f32, 4>(matrix, limits),
            (_, true) => self.allocate::<f64, 4>(matrix, limits),
        }?);
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        self.shift.mend(|shift| {
            self.factors
                .as_mut()
                .ok_or(Halt::Pivot)?
                .factor(matrix, shift, limits)
        })
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        if let Some(factors) = &mut self.factors {
            factors.solve(residual, out);
        }
    }

    fn statistics(&self) -> Statistics {
        let size = self.factors.as_ref().map(|factors| factors.statistics());
        Statistics {
            shift: self.shift.value,
            ..size.unwrap_or_default()
        }
    }

    fn strengthen(&mut self, limits: Limits<'_>) -> Option<String> {
        // Twice the level in twice the precision takes at most about four times the memory.
        let fits = limits.memory.fits(4.0 * self.statistics().bytes as f64);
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
