//! One page or volume, from its explicit model to its result.

use ndarray::{Array4, ArrayView4, Zip};

use super::builder::Restoration;
use super::chosen::Chosen;
use super::data::{CHANNEL, Data, Region, all_axes, along, outer_axes};
use super::groups::Group;
use super::parts::located;
use super::restored::{Outcome, Solve};
use super::solves::Solves;
use super::transform::Transform;
use super::window::Window;
use super::{mosaic, review, states};
use crate::{Error, Image, Result, State, Weights};

/// Chroma is so flat that this multiple of the default tolerance leaves no larger an error in it than
/// the default does in the luma: about 0.005 of an 8-bit level.
const CHROMA_TOLERANCE: f64 = 10.0;

pub struct Page<'r, 'a> {
    /// With no option left to choose.
    pub model: Restoration,
    pub solves: &'r mut Solves<'a>,
    pub start: Option<&'r State>,
    pub keeps_state: bool,
    pub outcome: Outcome,
}

impl Page<'_, '_> {
    pub fn restore(mut self, page: &Image, chosen: Chosen) -> Result<(Image, Outcome)> {
        let model = self.model.clone();
        let (data, raw) = (model.data(page)?, Data::of(page));
        let has_state = self.keeps_state || self.start.is_some();
        let transform = Transform::new(&model.options, data.channels())?;
        let groups = model.options.groups(data.channels())?;
        if model.tile.is_some() {
            model.check_data(&data)?;
        }
        let mut result = match model.windows(&data)?.filter(|_| !has_state) {
            Some(windows) => self.solve_windows(&data, groups, &windows)?,
            None => {
                model.check_memory(raw.shape(), None)?;
                let count = groups.len();
                self.solve(&data, groups, (None, count))?
            }
        };
        if let Some(transform) = &transform {
            transform.keep_mean(&mut result, &data);
        }
        let share = |missing: ArrayView4<'_, bool>| {
            missing.fold(0, |count, &missing| count + usize::from(missing)) as f64
                / missing.len() as f64
        };
        self.outcome.missing = data.missing.as_ref().map(|missing| share(missing.view()));
        self.outcome.chosen = chosen;
        self.outcome.warnings = review::doubts(&model, &self.outcome, &data, result.view());

        if model.options.mosaic == Some(true) {
            result = mosaic::unfold(result.view(), raw.shape());
        }
        if let (Some(level), true) = (model.options.saturation, result.dim() == raw.samples.dim()) {
            let ceiling = model.options.max.unwrap_or(f64::INFINITY);
            Zip::from(&mut result).and(&raw.samples).for_each(|u, &f| {
                if f >= level {
                    *u = u.max(f.min(ceiling));
                }
            });
        }
        if transform.is_some() || model.options.mosaic == Some(true) {
            let state = self.outcome.state.take();
            self.outcome.state = state.map(|state| states::with_image(&state, result.view()));
        }
        Ok((image_of(&model, page, &data, result)?, self.outcome))
    }

    /// The solves of a page or of a window. `place` has the window's name, and the number of solves
    /// of the page.
    fn solve(
        &mut self,
        data: &Data<'_>,
        groups: Vec<Group>,
        place: (Option<String>, usize),
    ) -> Result<Array4<f64>> {
        let transform = Transform::new(&self.model.options, data.channels())?;
        if transform.is_some() || groups.len() > 1 {
            // A fault is told of the samples as they came, and before any solve.
            self.model.problem(data)?;
        }
        let start = self
            .start
            .map(|start| states::fitted(start, &self.model, data, transform.as_ref()));
        let start = start.transpose()?;
        let of_group =
            |all: &Data<'_>, group: &Group| all.of_channels(group.channels.clone()).into_owned();
        let parts: Vec<Data<'_>> = match transform
            .as_ref()
            .map(|transform| transform.of_data(data.view()))
        {
            None => groups
                .iter()
                .map(|group| data.of_channels(group.channels.clone()))
                .collect(),
            Some(all) if groups.len() == 1 => vec![all],
            // Copies, so that each is freed in its turn.
            Some(all) => groups.iter().map(|group| of_group(&all, group)).collect(),
        };
        let result = self.solve_groups(groups, parts, start.as_ref(), place)?;
        Ok(match transform {
            Some(transform) => transform.backward(result),
            None => result,
        })
    }

    fn solve_windows(
        &mut self,
        data: &Data<'_>,
        mut groups: Vec<Group>,
        windows: &[Window],
    ) -> Result<Array4<f64>> {
        let model = self.model.clone();
        let shape = model.result_shape(data.shape())?;
        let factors = std::array::from_fn(|axis| shape[axis] / data.shape()[axis]);
        if model.tile.is_some() {
            model.check_memory(data.shape(), Some(model.overlaps(data)?))?;
        }
        for group in &mut groups {
            group.nu = model.default_nu(&data.of_channels(group.channels.clone()))?;
        }
        let mut result = match model.holes.keeps_known {
            true => data.samples.to_owned(),
            false => Array4::zeros(shape),
        };
        let windows = Vec::from_iter(windows.iter().filter(|own| needs_solve(&model, data, own)));
        let kind = model.tile.map_or("window", |_| "tile");
        let mut disagreement = 0.0_f64;
        for (index, window) in windows.iter().enumerate() {
            let fine = window.scaled(factors);
            let mut own = groups.clone();
            for group in &mut own {
                group.alphas = group.alphas.clone().within(&fine.region);
            }
            let name = format!("{kind} {}", index + 1);
            let place = (Some(name), windows.len() * groups.len());
            let solved = self.solve(&model.seen(data, &window.region), own, place);
            let solved = solved.map_err(|error| located(error, &window.region))?;
            let part = |region: &Region| {
                let region = fine.local(region);
                solved.slice_each_axis(|axis| along(&region, axis.axis))
            };
            for seam in
                (windows[..index].iter()).filter_map(|done| fine.seam(&done.scaled(factors)))
            {
                let theirs = result.slice_each_axis(|axis| along(&seam, axis.axis));
                Zip::indexed(theirs)
                    .and(part(&seam))
                    .for_each(|(z, y, x, c), a, b| {
                        let [z, y, x] =
                            std::array::from_fn(|k| (seam[k].start + [z, y, x][k]) / factors[k]);
                        if !data
                            .absent
                            .as_ref()
                            .is_some_and(|absent| absent[(z, y, x, c)])
                        {
                            disagreement = disagreement.max((a - b).abs());
                        }
                    });
            }
            let mut core = result.slice_each_axis_mut(|axis| along(&fine.core, axis.axis));
            core.assign(&part(&fine.core));
        }
        self.outcome.disagreement = Some(disagreement);
        Ok(result)
    }

    /// Solves each group on its part of the data. The page has `count` solves in all.
    fn solve_groups(
        &mut self,
        groups: Vec<Group>,
        parts: Vec<Data<'_>>,
        start: Option<&State>,
        (window, count): (Option<String>, usize),
    ) -> Result<Array4<f64>> {
        let (model, luma_alpha1) = (&self.model, groups[0].alphas.alpha1());
        let mut results: Vec<Array4<f64>> = Vec::new();
        for (group, part) in groups.into_iter().zip(parts) {
            let problem = model.problem(&part)?;
            drop(part);
            let alphas = match group.is_guided {
                true => group.alphas.guided(
                    results[0].index_axis(CHANNEL, 0),
                    luma_alpha1,
                    model.is_volume,
                ),
                false => group.alphas,
            };
            let mut weights = model.options.weights(alphas)?;
            if let Some(nu) = group.nu {
                weights = weights.nu(nu);
            }
            let mut settings = model.settings.clone();
            if group.is_chroma && settings.tolerance.is_none() {
                let observation = &problem.observation;
                let models = Weights::new(1.0, 1.0).models(observation)?;
                let default = observation.task.default_tolerance(&models[0]);
                settings = settings.tolerance(CHROMA_TOLERANCE * default);
            }
            let start = start.map(|start| start.of_channels(group.channels.clone(), 1.0));
            let place = (self.outcome.solves.len(), count);
            let solution = self
                .solves
                .run((problem, weights), settings, start.as_ref(), place)?;

            let names = window.clone().into_iter().chain(group.name);
            let part = names.reduce(|window, group| format!("{window}, {group}"));
            self.outcome
                .solves
                .extend(solution.reports().iter().map(|report| Solve {
                    channel: group.number,
                    part: part.clone(),
                    report: report.clone(),
                }));
            if self.keeps_state {
                let states = self
                    .outcome
                    .state
                    .take()
                    .into_iter()
                    .chain([solution.state().clone()]);
                self.outcome.state = states.reduce(State::join_channels);
            }
            results.push(all_axes(solution.into_image(), model.is_volume)?);
        }
        joined(results)
    }
}

/// False where the core is all voids, or all known pixels that are kept.
fn needs_solve(model: &Restoration, data: &Data<'_>, window: &Window) -> bool {
    let core = data.within(&window.core);
    let is_kept = model.holes.keeps_known && core.known().is_none_or(|all| all.iter().all(|&k| k));
    !is_kept && !core.absent.is_some_and(|absent| absent.iter().all(|&k| k))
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

/// The page with the result's samples. What an inpainting filled is a measurement, and opaque.
fn image_of(
    model: &Restoration,
    page: &Image,
    data: &Data<'_>,
    result: Array4<f64>,
) -> Result<Image> {
    let mut image = page.clone();
    if data.missing.is_some() || !model.degradation.is_local() {
        image = image.without_voids();
    }
    if let (Some(missing), Some(alpha)) = (&data.missing, page.alpha()) {
        let filled = Zip::from(alpha).and(outer_axes(missing.view(), model.is_volume));
        image = image.with_alpha(
            filled.map_collect(|&opacity, &filled| if filled { 1.0 } else { opacity }),
        )?;
    }
    image.with_samples(outer_axes(result, model.is_volume))
}
