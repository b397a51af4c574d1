//! Non-monotone backtracking on the augmented Lagrangian in x, without which the paper's
//! iteration can cycle (L. Grippo, F. Lampariello and S. Lucidi, 1986).

use crate::solver::knob;

const MEMORY: usize = 5;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const HALVINGS: i32 = 30;

#[derive(Default)]
pub struct Safeguard {
    /// How far each of the last values lies above the present one.
    heights: [f64; MEMORY],
}

impl Safeguard {
    /// The longest of the steps 1, ½, ¼, … that ends below the largest of the last values.
    /// Over a step t the function changes by `−t · descent + rise(t)`.
    pub fn step(&mut self, descent: f64, rise: impl Fn(f64) -> f64) -> Option<f64> {
        let allowance = self.heights.iter().copied().fold(0.0, f64::max);
        let (step, change) = (0..=HALVINGS)
            .map(|halvings| 0.5_f64.powi(halvings))
            .map(|step| (step, rise(step) - step * descent))
            .find(|&(step, change)| {
                change <= allowance - SUFFICIENT_DECREASE * step * descent.abs()
                    || knob("NOLS", 0.0) > 0.0
            })?;
        self.heights = self.heights.map(|height| height - change);
        self.heights.rotate_right(1);
        self.heights[0] = 0.0;
        Some(step)
    }
}
