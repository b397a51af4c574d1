//! The solves of one page or volume: one for each group of channels, whole or in each window.

use ndarray::Array4;

use super::control::Control;
use crate::model::LARGEST_MAGNITUDE;
use crate::restoration::options::Resolved;
use crate::restoration::prepare::{self, CHANNEL, Data, Transform, all_axes, states};
use crate::restoration::restored::{Outcome, Solve};
use crate::restoration::split::{self, Group};
use crate::solver::ranges;
use crate::{Error, Result, Session, State, Weights};

/// Without any smoothing, the solver would refuse voids for having no unique value. They get their own
/// values back in the end, so any ν will do that changes no other sample.
const NU_FOR_VOIDS: f64 = 1e-30;
/// Luma is the sum of the channels over √3, so a channel's range is about this share of its range.
const CHROMA_RANGE: f64 = 0.58;

/// The minimiser in the units of the samples, and the record of its solves.
pub fn page(
    resolved: &Resolved,
    data: &Data<'_>,
    control: &mut Control<'_>,
) -> Result<(Array4<f64>, Outcome)> {
    let transform = Transform::new(resolved, data.channels())?;
    let groups = split::groups(resolved, data.channels())?;
    if resolved.tile.is_some() {
        split::check_data(resolved, data)?;
    }
    let windows = split::windows(resolved, data)?.filter(|_| !control.has_state());
    let mut solver = PageSolver {
        resolved,
        transform,
        control,
        solves: groups.len(),
        outcome: Outcome::default(),
    };
    let result = match windows {
        Some(windows) => solver.in_windows(data, groups, windows)?,
        None => {
            split::check_memory(resolved, data.page_shape, None)?;
            (solver.whole(data, groups, None))
                .map_err(|error| split::with_tile_advice(resolved, error))?
        }
    };
    Ok((result, solver.outcome))
}

pub struct PageSolver<'r, 'a> {
    pub resolved: &'r Resolved,
    transform: Option<Transform>,
    control: &'r mut Control<'a>,
    /// How many the page has in all.
    pub solves: usize,
    pub outcome: Outcome,
}

impl PageSolver<'_, '_> {
    /// Solves all of `data`, which is the page or the `window` of this name.
    pub fn whole(
        &mut self,
        data: &Data<'_>,
        groups: Vec<Group>,
        window: Option<&str>,
    ) -> Result<Array4<f64>> {
        let (resolved, transform) = (self.resolved, self.transform.as_ref());
        if transform.is_some() || groups.len() > 1 {
            // A fault is told of the samples as they came, and before any solve.
            prepare::problem(resolved, data)?;
        }
        let start = (self.control.start).map(|own| states::fitted(own, resolved, data, transform));
        let start = start.transpose()?;
        let channels = groups.iter().map(|group| group.channels.clone());
        let parts: Vec<Data<'_>> = match transform.map(|own| own.of_data(data.view())) {
            None => channels.map(|own| data.of_channels(own)).collect(),
            Some(all) if groups.len() == 1 => vec![all],
            // Copies, so that each is freed in its turn.
            Some(all) => (channels.map(|own| all.of_channels(own).into_owned())).collect(),
        };
        let luma_alpha1 = groups[0].alphas.alpha1();
        let mut results: Vec<Array4<f64>> = Vec::new();
        for (mut group, part) in groups.into_iter().zip(parts) {
            if group.is_guided {
                let luma = results[0].index_axis(CHANNEL, 0);
                group.alphas = (group.alphas).guided(luma, luma_alpha1, resolved.task.is_volume);
            }
            let names = window.map(str::to_owned).into_iter().chain(group.name);
            group.name = names.reduce(|window, group| format!("{window}, {group}"));
            // An error in chroma shows against the range of the whole picture.
            let range = match results.first().filter(|_| group.is_chroma) {
                Some(luma) => CHROMA_RANGE * ranges(luma.iter().copied())[0],
                None => 0.0,
            };
            results.push(self.group(group, part, range, start.as_ref())?);
        }
        let result = joined(results)?;
        Ok(match &self.transform {
            Some(transform) => transform.backward(result),
            None => result,
        })
    }

    fn group(
        &mut self,
        group: Group,
        part: Data<'_>,
        picture_range: f64,
        start: Option<&State>,
    ) -> Result<Array4<f64>> {
        let problem = prepare::problem(self.resolved, &part)?;
        let weights = prepare::weights(self.resolved, &group.alphas.0)?;
        let mut weights = group.nu.into_iter().fold(weights, Weights::nu);
        let is_unsmoothed = group.alphas.alpha1() == 0.0 && self.resolved.nu.unwrap_or(0.0) == 0.0;
        if is_unsmoothed && self.resolved.is_denoising() && part.absent.is_some() {
            weights = weights.nu(NU_FOR_VOIDS);
        }
        if self.resolved.is_tv() {
            // The weight that holds w at 0 follows the curvature of the data term.
            let model = &Weights::new(1.0, 1.0).models(&problem.observation)?[0];
            let curvature = model.unit * model.operator.norm_squared;
            weights = weights.tikhonov(LARGEST_MAGNITUDE.min(self.resolved.tikhonov * curvature));
        }
        // The problem and the weights have their own copies.
        drop((part, group.alphas));
        let mut settings = self.control.in_time(self.resolved.task.settings.clone());
        if settings.tolerance.is_none() {
            settings.tolerance = super::tolerance::default(&problem, group.is_chroma)?;
            // An error in a logarithm says little of the error in the picture. And a run that resumes a
            // finished one must find it finished, so both need the same tolerance.
            let is_fixed = self.resolved.is_logarithmic() || self.control.has_state();
            settings.picture_range = (!is_fixed).then_some(picture_range);
        }
        let start = start.map(|start| start.of_channels(group.channels, 1.0));
        let session = Session::new(&problem, &weights, &settings);
        let session = start.iter().fold(session, Session::start_from);
        let solution = (self.control).run(session, self.outcome.solves.len(), self.solves)?;
        drop((problem, weights));

        let records = solution.reports().iter().map(|report| Solve {
            channel: group.number,
            part: group.name.clone(),
            report: report.clone(),
        });
        self.outcome.solves.extend(records);
        if self.control.keeps_state {
            let earlier = self.outcome.state.take().into_iter();
            let states = earlier.chain([solution.state().clone()]);
            self.outcome.state = states.reduce(State::join_channels);
        }
        all_axes(solution.into_image(), self.resolved.task.is_volume)
    }
}

/// The channels side by side, in standard layout. A single part is not copied.
fn joined(mut parts: Vec<Array4<f64>>) -> Result<Array4<f64>> {
    let first = parts
        .first()
        .ok_or_else(|| Error::InvalidInput("the image has no channel".into()))?;
    let mut shape = first.raw_dim();
    shape[CHANNEL.index()] = parts.iter().map(|part| part.len_of(CHANNEL)).sum();
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let mut whole = Array4::zeros(shape);
    let planes = parts.iter().flat_map(|part| part.axis_iter(CHANNEL));
    (whole.axis_iter_mut(CHANNEL).zip(planes)).for_each(|(mut to, from)| to.assign(&from));
    Ok(whole)
}
