//! A full solution, primal and dual, from which another solve can start.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use ndarray::ArrayD;

use super::domain::Domain;
use super::variables::{Layout, Variable, Variables, deinterleave, interleave};
use crate::parallel::{self, GRAIN};
use crate::{Error, Result};

/// The variables u, w, λ and μ of a solution, and the multipliers of its data term and bounds.
///
/// Each array has the image's shape, and w, λ and μ have one more axis for their components. With a
/// free border the image includes its margin.
/// Pass a state to [`Session::start_from`](crate::Session::start_from) to resume a run or to step
/// through weights; [`write`](Self::write) and [`read`](Self::read) keep it in an `.npz` file.
#[derive(Clone)]
pub struct State {
    pub(crate) layout: Layout,
    has_channel_axis: bool,
    /// Consecutive channels. They stay as the solver left them, so a state is never a second copy.
    parts: Vec<ChannelRange>,
}

#[derive(Clone)]
struct ChannelRange {
    variables: Arc<dyn Variables>,
    /// How many channels they have, and those that belong to the state.
    held: usize,
    channels: Range<usize>,
    /// The factor on their multipliers.
    unit: f64,
}

// A state never changes, so no panic can leave it half changed.
impl UnwindSafe for State {}
impl RefUnwindSafe for State {}

impl State {
    /// The restored image.
    pub fn u(&self) -> ArrayD<f64> {
        self.array(Variable::U)
    }

    /// The field w ≈ ∇u, as (x, y) or (x, y, z) components.
    pub fn w(&self) -> ArrayD<f64> {
        self.array(Variable::W)
    }

    /// The multiplier λ of ∇u − w, with the components of w.
    pub fn lambda(&self) -> ArrayD<f64> {
        self.array(Variable::Lambda)
    }

    /// The multiplier μ of Ew, as (xx, yy, xy) or (xx, yy, zz, xy, xz, yz) components. Its norm
    /// counts the mixed ones twice.
    pub fn mu(&self) -> ArrayD<f64> {
        self.array(Variable::Mu)
    }

    /// The multiplier of a data term other than least squares, in the data's shape.
    pub fn data_multiplier(&self) -> Option<ArrayD<f64>> {
        self.held_array(Variable::Data)
    }

    /// The multiplier of the least value of u, if there is one. It is never positive.
    pub fn min_multiplier(&self) -> Option<ArrayD<f64>> {
        self.held_array(Variable::Lower)
    }

    /// The multiplier of the greatest value of u, if there is one. It is never negative.
    pub fn max_multiplier(&self) -> Option<ArrayD<f64>> {
        self.held_array(Variable::Upper)
    }

    /// `unit` is the factor on the multipliers.
    pub(crate) fn new(
        variables: Arc<dyn Variables>,
        layout: Layout,
        has_channel_axis: bool,
        unit: f64,
    ) -> Self {
        let (held, channels) = (layout.channels, 0..layout.channels);
        Self {
            layout,
            has_channel_axis,
            parts: vec![ChannelRange {
                variables,
                held,
                channels,
                unit,
            }],
        }
    }

    /// Some of the channels, with their multipliers times `factor`.
    pub(crate) fn of_channels(&self, channels: Range<usize>, factor: f64) -> Self {
        let mut first = 0;
        let cut = |part: &ChannelRange| {
            let within = |at: usize| at.saturating_sub(first).min(part.channels.len());
            let kept = [channels.start, channels.end].map(|at| part.channels.start + within(at));
            first += part.channels.len();
            (kept[0] < kept[1]).then(|| ChannelRange {
                channels: kept[0]..kept[1],
                unit: factor * part.unit,
                ..part.clone()
            })
        };
        let mut state = self.clone();
        state.parts = self.parts.iter().filter_map(cut).collect();
        state.layout.channels = channels.len();
        state
    }

    /// These channels followed by those of a state of the same size.
    pub(crate) fn join_channels(mut self, next: Self) -> Self {
        self.layout.channels += next.layout.channels;
        self.parts.extend(next.parts);
        self.has_channel_axis = true;
        self
    }

    pub(crate) fn held_array(&self, variable: Variable) -> Option<ArrayD<f64>> {
        self.holds(variable).then(|| self.array(variable))
    }

    fn array(&self, variable: Variable) -> ArrayD<f64> {
        self.crop(variable, self.layout.domain_of(variable), [0; 3])
    }

    /// The part of a variable that lies in a frame with this first pixel.
    pub(crate) fn crop(
        &self,
        variable: Variable,
        frame: &Domain,
        corner: [usize; 3],
    ) -> ArrayD<f64> {
        let (domain, length) = (
            self.layout.domain_of(variable),
            self.layout.line_length(variable),
        );
        let (components, per_pixel) = (variable.components(domain), length / domain.width());
        let mut shape = frame.shape();
        shape.extend(self.has_channel_axis.then_some(self.layout.channels));
        shape.extend((components > 1).then_some(components));
        let mut array = ArrayD::zeros(shape);
        let (values, row) = (
            array.as_slice_mut().unwrap_or_default(),
            per_pixel * frame.width(),
        );
        parallel::update(values, row, GRAIN, &|first, rows| {
            let (mut runs, mut pixels) = (vec![0.0; length], vec![0.0; length]);
            for (line, out) in (first..).zip(rows.chunks_mut(row)) {
                let [_, y, z] = frame.position(line * frame.width());
                let line = domain.pixel([0, corner[1] + y, corner[2] + z]) / domain.width();
                self.read(variable, line, &mut runs);
                scale_mixed(variable, domain, FRAC_1_SQRT_2, &mut runs);
                interleave(&runs, domain.width(), &mut pixels);
                out.copy_from_slice(&pixels[corner[0] * per_pixel..][..row]);
            }
            []
        });
        array
    }

    /// The inverse of the accessors, for arrays whose shapes suit the layout.
    pub(crate) fn from_arrays(
        layout: Layout,
        has_channel_axis: bool,
        arrays: Vec<(Variable, ArrayD<f64>)>,
    ) -> Self {
        let flatten = |(variable, array): (_, ArrayD<f64>)| match array.is_standard_layout() {
            true => (variable, array.into_raw_vec_and_offset().0),
            false => (variable, array.iter().copied().collect()),
        };
        let arrays = Arrays(layout, arrays.into_iter().map(flatten).collect());
        Self::new(Arc::new(arrays), layout, has_channel_axis, 1.0)
    }

    /// Refuses a state of another size.
    pub(crate) fn check_fits(&self, layout: &Layout) -> Result<()> {
        let own = &self.layout;
        if (own.domain.shape(), own.channels) != (layout.domain.shape(), layout.channels) {
            return Err(Error::InvalidInput(format!(
                "the starting state is {} with {} channel(s), which does not fit this problem of {} with {}; start from a state of the same size",
                own.domain, own.channels, layout.domain, layout.channels
            )));
        }
        if self.holds(Variable::Data) && own.data_domain.shape() != layout.data_domain.shape() {
            return Err(Error::InvalidInput(format!(
                "the starting state is for data of {}, which does not fit this data of {}; start from a state of the same size",
                own.data_domain, layout.data_domain
            )));
        }
        Ok(())
    }
}

/// Multiplies the mixed components in a line of μ.
fn scale_mixed(variable: Variable, domain: &Domain, factor: f64, runs: &mut [f64]) {
    let pairs = domain.axis_pairs().iter().cycle();
    for (run, (i, j)) in runs.chunks_mut(domain.width()).zip(pairs) {
        if variable == Variable::Mu && i != j {
            run.iter_mut().for_each(|value| *value *= factor);
        }
    }
}

impl Variables for State {
    fn holds(&self, variable: Variable) -> bool {
        (self.parts.iter()).any(|part| part.variables.holds(variable))
    }

    fn read(&self, variable: Variable, line: usize, mut out: &mut [f64]) {
        let per_channel = out.len() / self.layout.channels;
        for part in &self.parts {
            let own;
            (own, out) = out.split_at_mut(per_channel * part.channels.len());
            if part.channels.len() == part.held {
                part.variables.read(variable, line, own);
            } else {
                let mut all = vec![0.0; per_channel * part.held];
                part.variables.read(variable, line, &mut all);
                own.copy_from_slice(&all[per_channel * part.channels.start..][..own.len()]);
            }
            if variable.is_multiplier() && part.unit != 1.0 {
                own.iter_mut().for_each(|value| *value *= part.unit);
            }
        }
    }
}

/// The arrays of the accessors, flat.
struct Arrays(Layout, Vec<(Variable, Vec<f64>)>);

impl Variables for Arrays {
    fn holds(&self, variable: Variable) -> bool {
        self.1.iter().any(|held| held.0 == variable)
    }

    fn read(&self, variable: Variable, line: usize, out: &mut [f64]) {
        let Some((_, values)) = self.1.iter().find(|held| held.0 == variable) else {
            return out.fill(0.0);
        };
        let domain = self.0.domain_of(variable);
        deinterleave(&values[line * out.len()..], domain.width(), out);
        scale_mixed(variable, domain, SQRT_2, out);
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        let agree = |variable| self.held_array(variable) == other.held_array(variable);
        Variable::ALL.into_iter().all(agree)
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("State");
        fields.field("shape", &self.layout.domain.shape());
        (fields.field("channels", &self.layout.channels)).finish_non_exhaustive()
    }
}
