//! Restarts from the mean of the iterates (D. Applegate and others, 2021).
//!
//! Where little is strongly convex, as under the L1 term with heavy weights, the sweeps circle the
//! solution in slow waves. A wave of period T fades in about T² sweeps, but its mean vanishes in T.

use crate::model::{Layout, PlaneSet, Variable, Variables};
use crate::parallel::combine;

/// A mean is taken once it has this share of the residual at which it began.
const GAIN: f64 = 0.3;
/// It is taken, if better, or else dropped once it spans this share of all sweeps.
const LONGEST_SHARE: f64 = 0.35;

pub struct ErgodicMean {
    layout: Layout,
    planes: Vec<(Variable, Vec<Vec<f64>>)>,
    count: f64,
    /// The sweeps and the residual at which it began.
    start: (usize, f64),
}

impl ErgodicMean {
    pub fn new(layout: Layout, sweeps: usize, residual: f64) -> Self {
        Self {
            layout,
            planes: Vec::new(),
            count: 0.0,
            start: (sweeps, residual),
        }
    }

    pub fn add(&mut self, variables: &dyn Variables) {
        self.count += 1.0;
        let share = self.count.recip();
        let held = Variable::ALL
            .into_iter()
            .filter(|&own| variables.holds(own));
        for (index, variable) in held.enumerate() {
            let mut planes = Vec::new();
            self.layout.collect(variables, variable, &mut planes);
            let Some((_, means)) = self.planes.get_mut(index) else {
                self.planes.push((variable, planes));
                continue;
            };
            for (means, plane) in means.iter_mut().zip(planes) {
                combine(means, &plane, |mean, value| mean + share * (value - mean));
            }
        }
    }

    pub fn variables(&self) -> PlaneSet {
        let mut stored = PlaneSet::default();
        for (variable, planes) in &self.planes {
            stored.insert(*variable, planes.clone());
        }
        stored
    }

    /// Whether it has done what it can, if it has this residual.
    pub fn is_ripe(&self, sweeps: usize, residual: f64) -> bool {
        residual < GAIN * self.start.1
            || (sweeps - self.start.0) as f64 > LONGEST_SHARE * sweeps as f64
    }
}
