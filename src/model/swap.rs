//! Exchanging the x axis for another one, so that a narrow, tall image is solved in long lines.
//!
//! The model treats all axes alike, so the minimiser and the residuals stay as they are.

use std::sync::Arc;

use super::term::{Ball, Radii};
use super::{CheckedWeights, Domain, Layout, Model, Observation, PlaneSet, Variable, Variables};

/// The values of a plane on `domain`, in the order of the swapped domain.
fn swap_plane(plane: &[f64], domain: &Domain, axis: usize) -> Vec<f64> {
    let [width, height, depth] = domain.swapped(axis).lengths();
    let mut strides = [0, 1, 2].map(|axis| domain.stride(axis));
    strides.swap(0, axis);
    let mut swapped = Vec::with_capacity(plane.len());
    for line in 0..height * depth {
        let first = line % height * strides[1] + line / height * strides[2];
        swapped.extend(plane[first..].iter().step_by(strides[0]).take(width));
    }
    swapped
}

/// The component of a variable that this one stands for after the swap.
fn swap_component(variable: Variable, component: usize, domain: &Domain, axis: usize) -> usize {
    let mut axes = [0, 1, 2];
    axes.swap(0, axis);
    match variable {
        Variable::W | Variable::Lambda => axes[component],
        Variable::Mu => {
            let (i, j) = domain.axis_pairs()[component];
            let pair = (axes[i].min(axes[j]), axes[i].max(axes[j]));
            let pairs = domain.axis_pairs().iter();
            pairs.take_while(|&&other| other != pair).count()
        }
        _ => component,
    }
}

impl Layout {
    /// Variables of this layout, with x and `axis` in each other's places.
    pub fn swap(&self, variables: &dyn Variables, axis: usize) -> PlaneSet {
        let (mut swapped, mut planes) = (PlaneSet::default(), Vec::new());
        for variable in Variable::ALL
            .into_iter()
            .filter(|&own| variables.holds(own))
        {
            let (domain, count) = (self.domain_of(variable), variable.components(&self.domain));
            self.collect(variables, variable, &mut planes);
            let plane = |index: usize| {
                let source = swap_component(variable, index % count, domain, axis);
                swap_plane(&planes[index - index % count + source], domain, axis)
            };
            swapped.insert(variable, (0..planes.len()).map(plane).collect());
        }
        swapped
    }
}

impl Model {
    /// This model of `observation`, with x and `axis` in each other's places. `None` if its operator
    /// is the user's own.
    pub fn swapped(&self, observation: &Observation, axis: usize) -> Option<Self> {
        let observation = Observation {
            operator: self.operator.swapped(axis)?,
            ..observation.clone()
        };
        let mut channels = self.channels.clone();
        for channel in &mut channels {
            for plane in std::iter::once(&mut channel.samples).chain(&mut channel.weights) {
                *plane = Arc::new(swap_plane(plane, &self.layout.data_domain, axis));
            }
        }
        let radii = |ball: &Ball| match &ball.radii {
            Radii::Map(map) => Radii::Map(swap_plane(map, &self.layout.domain, axis).into()),
            uniform => uniform.clone(),
        };
        let weights = CheckedWeights {
            alpha1: radii(&self.alpha1),
            alpha0: radii(&self.alpha0),
            tikhonov: Some(self.stated.tikhonov),
            nu: Some(self.stated.nu),
        };
        Some(Self::new(&observation, &channels, &weights))
    }
}
