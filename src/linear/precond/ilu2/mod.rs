//! A second-order incomplete factorization (M. Tismenetsky, 1991; I. E. Kaporin, 1998) in blocks,
//! with absolute thresholds:
//!
//! ```text
//! (L + R)(L + R)ᵀ = ½(S + Sᵀ) + R Rᵀ + what was dropped and compensated        M = L Lᵀ
//! ```
//!
//! R holds the blocks that are too small to keep. They take part in the elimination, so its error
//! is only R Rᵀ, which cannot make a pivot negative. The thresholds are set against the matrix's
//! [mass](Matrix::with_mass), not against a diagonal that grows with σ, so the error stays small on
//! the smooth vectors too. No crate offers this factorization.

mod accumulator;
mod elimination;
mod factor;
mod lower;
mod order;
mod padded;
mod thresholds;

use elimination::{Input, Work};
use factor::BlockFactor;
use thresholds::Thresholds;

use crate::Error;
use crate::linear::inverse::Inverse;
use crate::linear::limits::{Attempt, Halt, Limits};
use crate::linear::shift::Shift;
use crate::linear::{Matrix, Statistics};

/// One step of coarseness, which about halves the products and doubles the iterations.
const COARSER: f64 = 4.0;
/// Below this coarseness the factorization is complete, up to rounding.
const FINEST: f64 = 1.0 / (1_u64 << 32) as f64;
/// Beyond this, the factor is block diagonal at any σ that a solve reaches.
const COARSEST: f64 = (1_u64 << 44) as f64;
/// The thresholds change once the iterations take this many times the work of the factorization, or
/// its products this many times that of the iterations. Fitted on whole solves of 64² to 256² pixels
/// with light and heavy weights, holes and blurs.
const SLOW_ITERATIONS: f64 = 2.0;
const SLOW_PRODUCTS: f64 = 2.0;
/// Products this slow are worth thresholds that need more compensation.
const VERY_SLOW_PRODUCTS: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Ilu2Options {
    /// With either of these two, the thresholds change only to rescue a failed solve.
    pub keep: Option<f64>,
    pub drop: Option<f64>,
    pub compensation: Option<f64>,
    /// 1, 3 or 4; `None` follows the matrix.
    pub block: Option<usize>,
}

pub struct Ilu2 {
    block: Option<usize>,
    thresholds: Thresholds,
    /// Whether the user left the thresholds open.
    adapts: bool,
    /// The factor on the mass, and the least that fits in memory.
    coarseness: f64,
    finest: f64,
    /// The greatest that is not known to make a pivot fail.
    coarsest: f64,
    /// The compensation that was asked for.
    least_compensation: f64,
    shift: Shift,
    factor: Option<Box<dyn BlockFactor>>,
    /// What the present factor was made with, and what that took.
    last: (Thresholds, Work),
    note: Option<&'static str>,
}

impl Ilu2 {
    pub fn new(options: Ilu2Options) -> Self {
        let default = Thresholds::DEFAULT;
        let thresholds = Thresholds {
            keep: options.keep.unwrap_or(default.keep),
            drop: options.drop.unwrap_or(default.drop),
            compensation: options.compensation.unwrap_or(default.compensation),
        };
        Self {
            block: options.block,
            thresholds,
            adapts: options.keep.or(options.drop).is_none(),
            coarseness: 1.0,
            finest: FINEST,
            coarsest: COARSEST,
            least_compensation: thresholds.compensation,
            shift: Shift::rounding(f64::EPSILON),
            factor: None,
            last: (thresholds, Work::default()),
            note: None,
        }
    }

    fn attempt(&mut self, matrix: &Matrix, scales: &[f64], limits: Limits<'_>) -> Attempt {
        let factor = self.factor.as_mut().ok_or(Halt::Pivot)?;
        let thresholds = self.thresholds.coarsened(self.coarseness);
        let mut compute = |shift| {
            let input = Input {
                matrix,
                scales,
                thresholds,
                shift,
            };
            self.last = (thresholds, factor.compute(input, limits)?);
            Ok(())
        };
        // With full compensation, only rounding can spoil a pivot of a definite matrix.
        match thresholds.compensation < 1.0 {
            true => compute(0.0),
            false => self.shift.mend(compute),
        }
    }
}

impl Inverse for Ilu2 {
    fn analyse(&mut self, matrix: &Matrix, _limits: Limits<'_>) -> Attempt {
        let block = self.block.unwrap_or(matrix.natural_block());
        matrix.check_block("ilu2", block)?;
        self.factor = Some(factor::allocate(matrix, block));
        Ok(())
    }

    fn factor(&mut self, matrix: &Matrix, limits: Limits<'_>) -> Attempt {
        let scales = thresholds::scales(matrix, self.block.unwrap_or(matrix.natural_block()));
        let scales_bytes = size_of_val(&scales[..]) as f64;
        let limits = limits.with_memory(limits.memory.beside(scales_bytes));
        loop {
            match self.attempt(matrix, &scales, limits) {
                // More compensation would cost more iterations than the coarser thresholds save.
                Err(Halt::Pivot)
                    if self.finest.max(1.0) < self.coarseness
                        && self.coarseness <= self.coarsest =>
                {
                    self.coarseness /= COARSER;
                    self.coarsest = self.coarseness;
                }
                Err(Halt::Pivot) if self.thresholds.compensation < 1.0 => {
                    let doubled = 2.0 * self.thresholds.compensation;
                    self.thresholds.compensation =
                        doubled.clamp(Thresholds::DEFAULT.compensation, 1.0);
                    self.note = Some("more compensation, because a pivot of ilu2 failed");
                }
                Err(Halt::Error(Error::Memory { .. }))
                    if self.adapts && self.coarseness < COARSEST =>
                {
                    self.coarseness *= COARSER;
                    self.finest = self.coarseness;
                    self.note = Some(
                        "less memory: larger thresholds, because the factor of ilu2 would not fit",
                    );
                }
                end => return end,
            }
        }
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        if let Some(factor) = &mut self.factor {
            factor.solve(residual, out);
        }
    }

    fn statistics(&self) -> Statistics {
        let size = self.factor.as_ref().map(|factor| factor.statistics());
        Statistics {
            shift: self.shift.value,
            note: self.note,
            ..size.unwrap_or_default()
        }
    }

    fn options(&self) -> Option<String> {
        Some(self.last.0.to_string())
    }

    fn work(&self) -> f64 {
        self.last.1.total() as f64
    }

    fn adapt(&mut self, iterations: f64) {
        let work = self.last.1;
        if !self.adapts {
            return;
        }
        let slow_products = if self.coarseness < self.coarsest {
            SLOW_PRODUCTS
        } else {
            VERY_SLOW_PRODUCTS
        };
        if iterations > SLOW_ITERATIONS * work.total() as f64 {
            let compensation = &mut self.thresholds.compensation;
            *compensation = self.least_compensation.max(0.5 * *compensation);
            self.coarseness = self.finest.max(self.coarseness / COARSER);
        } else if work.products as f64 > slow_products * iterations {
            self.coarseness = COARSEST.min(self.coarseness * COARSER);
        }
    }

    fn strengthen(&mut self, limits: Limits<'_>) -> Option<String> {
        // Two steps about double the factor.
        let fits = limits.memory.fits(2.0 * self.statistics().bytes as f64);
        (fits && self.coarseness > self.finest).then(|| {
            self.coarseness = self.finest.max(self.coarseness / COARSER.powi(2));
            format!(
                "more fill: ilu2 with {}",
                self.thresholds.coarsened(self.coarseness)
            )
        })
    }
}
