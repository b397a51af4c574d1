//! Non-monotone backtracking on the augmented Lagrangian in x, without which the paper's
//! iteration can cycle (L. Grippo, F. Lampariello and S. Lucidi, 1986).

const MEMORY: usize = 5;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const HALVINGS: i32 = 30;
/// A good primal-dual step may climb steeply at first, and shortening it makes the iteration crawl
/// for hundreds of steps. So this many steps at each σ are taken whole rather than cut below
/// [`CRAWL`]. A cycle needs endless steps, and is still broken.
const BOLD_STEPS: usize = 4;
const CRAWL: f64 = 0.2;

#[derive(Default)]
pub struct Safeguard {
    /// How far each of the last values lies above the present one.
    heights: [f64; MEMORY],
    taken: usize,
}

impl Safeguard {
    /// The longest of the steps 1, ½, ¼, … that ends below the largest of the last values.
    /// Over a step t the function changes by `−t · descent + bregman(t)`.
    pub fn step(&mut self, descent: f64, bregman: impl Fn(f64) -> f64) -> Option<f64> {
        let allowance = self.heights.iter().copied().fold(0.0, f64::max);
        let trial = |step: f64| (step, bregman(step) - step * descent);
        let (mut step, mut change) = (0..=HALVINGS)
            .map(|halvings| trial(0.5_f64.powi(halvings)))
            .find(|&(step, change)| {
                change <= allowance - SUFFICIENT_DECREASE * step * descent.abs()
            })?;
        if step < CRAWL && self.taken < BOLD_STEPS {
            (step, change) = trial(1.0);
        }
        self.taken += 1;
        self.heights = self.heights.map(|height| height - change);
        self.heights.rotate_right(1);
        self.heights[0] = 0.0;
        Some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_of_whole_steps_is_broken() {
        // Each whole step ends exactly as high as it began.
        let mut safeguard = Safeguard::default();
        assert_eq!(safeguard.step(1.0, |step| step * step), Some(0.5));
    }

    #[test]
    fn only_the_first_steps_may_climb_steeply() {
        let mut safeguard = Safeguard::default();
        let steps = [(); 6].map(|()| safeguard.step(1.0, |step| 1e3 * step * step).unwrap());
        assert!(steps[..BOLD_STEPS].iter().all(|&step| step == 1.0));
        assert!(steps[BOLD_STEPS..].iter().all(|&step| step < CRAWL));
    }
}
