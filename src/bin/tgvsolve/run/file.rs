//! One input, from reading it to writing its result.

use std::time::Instant;

use tgvsolve::Status;

use super::batch::Share;
use super::jobs::Job;
use super::page::{self, PageSolver};
use super::preflight::{self, Loaded};
use super::{Run, summary};
use crate::console;
use crate::exit::Failure;
use crate::records::compare::Comparison;
use crate::records::{self, Outcome};

pub fn restore(run: &Run<'_>, job: &Job, share: Share) -> Result<Outcome, Failure> {
    let started = Instant::now();
    let Loaded {
        mut picture,
        reference,
        memory,
    } = preflight::load(run, job, share.memory)?;
    let mut warnings = Vec::new();
    let mut warn = |subject: &std::path::Path, warning: String| {
        console::warn(subject.display(), &warning);
        warnings.push(warning);
    };
    let doubts = picture
        .pages()
        .map(|data| run.task.doubt(page::without_single_channel(data)));
    // Only what holds for every page is worth a warning.
    let doubt = doubts.reduce(Option::and).flatten().map(str::to_owned);
    for doubt in doubt.into_iter().chain(run.smoothing.doubt(&picture)) {
        warn(&job.input, doubt);
    }

    let mut solver = PageSolver::new(run, job, Share { memory, ..share }, started);
    let (mut pages, mut comparison) = (Vec::new(), None);
    while let Some(data) = picture.page(pages.len()) {
        let index = pages.len();
        let name = page::name(job, index, picture.page_count());
        let (image, mut record) = solver
            .solve(&picture, index, data)
            .map_err(|failure| failure.about(&name))?;
        record.scores = reference
            .as_ref()
            .map(|clean| clean.score(index, image.view()))
            .transpose()?;
        if let (0, Some(path)) = (index, &run.flags.records.compare) {
            let has_few_levels = picture
                .quantum()
                .is_some_and(|quantum| quantum >= 1.0 / 255.0);
            let shows_as_it_is = has_few_levels && picture.range() == Some((0.0, 1.0));
            comparison = Some((path, Comparison::new(data, image.view(), !shows_as_it_is)));
        }
        if picture.page_count() > 1 {
            summary::page(run.flags, &name, &record);
        }
        picture.replace_page(index, image)?;
        pages.push(record);
    }

    let converged = records::status(&pages) == Status::Converged;
    if !converged {
        job.mark_unfinished()?;
    }
    for warning in picture.write(&job.output)? {
        warn(&job.output, warning);
    }
    if converged {
        job.mark_finished()?;
    }
    if let Some((path, comparison)) = comparison {
        comparison.write(path)?;
    }
    summary::file(run.flags, job, &pages, started.elapsed());
    Ok(Outcome::Written { pages, warnings })
}
