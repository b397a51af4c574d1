//! States between the page and its solves. The u of a page's state is the image, whatever variables
//! were solved for; the other arrays are those of the solves.

use ndarray::{ArrayD, ArrayView4, Dimension};

use super::data::{Data, all_axes, outer_axes};
use super::kernel::Kernel;
use super::mosaic;
use super::transform::Transform;
use crate::model::{Domain, Layout, Variable};
use crate::restoration::options::Resolved;
use crate::{Result, State};

/// `state` with this u. If the size differs, the other variables start from 0.
pub fn with_image(state: &State, image: ArrayView4<'_, f64>) -> State {
    let dimensions = state.layout.domain.dimensions();
    let u = outer_axes(image, dimensions == 3).to_owned();
    let domain = Domain::new(&u.shape()[..dimensions]);
    let layout = Layout {
        domain,
        data_domain: domain,
        channels: image.dim().3,
    };
    let fits = domain.shape() == state.layout.domain.shape();
    let others = Variable::ALL
        .into_iter()
        .filter(|&variable| fits && variable != Variable::U);
    let others = others.filter_map(|variable| Some((variable, state.held_array(variable)?)));
    State::from_arrays(
        layout,
        layout.channels > 1,
        others.chain([(Variable::U, u)]).collect(),
    )
}

/// `start` in the variables and on the grid of the solves. One of another size stays as it is, and
/// is refused by the first solve.
pub fn fitted(
    start: &State,
    resolved: &Resolved,
    data: &Data<'_>,
    transform: Option<&Transform>,
) -> Result<State> {
    let is_mosaic = resolved.mosaic;
    let channels = if is_mosaic { 1 } else { data.channels() };
    let own = start.layout.domain.dimensions();
    if start.layout.channels != channels || own != 2 + usize::from(resolved.task.is_volume) {
        return Err(crate::Error::InvalidInput(format!(
            "the starting state has {own} axes and {} channel(s), which does not fit this image; start from a state of the same size",
            start.layout.channels
        )));
    }
    if let Some(kernel) = Kernel::of(resolved) {
        return Ok(for_border(start, resolved, data, kernel.trimmed().shape()));
    }
    if !is_mosaic && transform.is_none() {
        return Ok(start.clone());
    }
    let mut u = all_axes(start.u(), resolved.task.is_volume)?;
    if is_mosaic {
        u = mosaic::fold(u.view());
    }
    if let Some(transform) = transform {
        u = transform.forward(u.view());
    }
    Ok(with_image(start, u.view()))
}

/// A state from a run with the other border loses its margin, or gets one that repeats its edge.
fn for_border(start: &State, resolved: &Resolved, data: &Data<'_>, kernel: &[usize]) -> State {
    let frame = resolved.spatial(&data.shape()).to_vec();
    let mut extended = frame.clone();
    (extended.iter_mut().rev().zip(kernel.iter().rev()))
        .for_each(|(length, taps)| *length += taps - 1);
    let (from, to) = match resolved.border {
        crate::Border::Mirror => (extended, frame.clone()),
        _ => (frame.clone(), extended),
    };
    if start.layout.domain.shape() != from {
        return start.clone();
    }
    let resized = |variable| {
        let old = start.held_array(variable)?;
        let new = ArrayD::from_shape_fn([&to, &old.shape()[to.len()..]].concat(), |mut at| {
            for (at, (&from, &to)) in at.slice_mut().iter_mut().zip(from.iter().zip(&to)) {
                let margin = (from as isize - to as isize) / 2;
                *at = at.saturating_add_signed(margin).min(from - 1);
            }
            old[at]
        });
        Some((variable, new))
    };
    let variables = [Variable::U, Variable::W, Variable::Lambda, Variable::Mu];
    let layout = Layout {
        domain: Domain::new(&to),
        data_domain: Domain::new(&frame),
        channels: data.channels(),
    };
    State::from_arrays(
        layout,
        layout.channels > 1,
        variables.into_iter().filter_map(resized).collect(),
    )
}
