//! The models of a stack's pages. Pages with the same noise share one, so that none flickers.

use super::chosen::Chosen;
use super::diagnosis::Diagnosis;
use crate::quality::Noise;
use crate::restoration::options::Resolved;
use crate::restoration::{prepare, split};
use crate::{Image, Restoration, Result, parallel};

/// The estimates of pages with the same noise lie within this factor of each other.
const SAME_NOISE: f64 = 1.35;

/// What is chosen for each page.
pub fn for_pages(given: &Restoration, pages: &[Image]) -> Result<Vec<Chosen>> {
    let mut chosen = vec![Chosen::default(); pages.len()];
    if given.options.alpha1.is_some() {
        return Ok(chosen);
    }
    let deadline = given.task.settings.deadline();
    given.task.settings.install(|| {
        for class in noise_classes(&given.as_given(), pages)? {
            let members: Vec<_> = class.iter().map(|&index| &pages[index]).collect();
            let shared = Diagnosis::new(given, &members, deadline)?.run()?;
            (class.iter()).for_each(|&index| chosen[index] = shared.clone());
        }
        Ok(chosen)
    })
}

/// The indices of the pages that have one shape and the same noise, for each such class.
fn noise_classes(given: &Resolved, pages: &[Image]) -> Result<Vec<Vec<usize>>> {
    if pages.len() == 1 || given.plain {
        return Ok((0..pages.len()).map(|index| vec![index]).collect());
    }
    let measure = |index: usize| -> Result<_> {
        let data = prepare::data(given, &pages[index])?;
        split::check_data(given, &data)?;
        let noise = Noise::measure(&data.for_estimates(), given.is_denoising());
        let quantum = data.levels.map(crate::Levels::quantum);
        Ok((noise.or_given(given.noise, quantum).level, index))
    };
    let mut levels: Vec<_> = parallel::map(pages.len(), measure)
        .into_iter()
        .collect::<Result<_>>()?;
    let kind = |index: usize| (pages[index].lengths(), pages[index].colour().channels());
    levels.sort_by(|a, b| kind(a.1).cmp(&kind(b.1)).then(a.0.total_cmp(&b.0)));
    let mut waiting: Vec<_> = levels.chunk_by(|a, b| kind(a.1) == kind(b.1)).collect();
    let mut classes = Vec::new();
    while let Some(run) = waiting.pop() {
        let gap = |at: &usize| run[*at].0 / run[at - 1].0.max(f64::MIN_POSITIVE);
        match (1..run.len()).max_by(|a, b| gap(a).total_cmp(&gap(b))) {
            Some(widest) if run[run.len() - 1].0 > SAME_NOISE * run[0].0 => {
                waiting.extend([&run[..widest], &run[widest..]]);
            }
            _ => classes.push(run.iter().map(|page| page.1).collect::<Vec<_>>()),
        }
    }
    classes.iter_mut().for_each(|class| class.sort_unstable());
    Ok(classes)
}
