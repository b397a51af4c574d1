//! One input, from reading it to writing its result.

use std::time::Instant;

use crate::{Image, Status};

use super::context::{Context, Share};
use super::jobs::Job;
use super::page::Pages;
use super::preflight::{self, Loaded};
use super::summary;
use crate::cli::exit::Failure;
use crate::cli::records::compare::Comparison;
use crate::cli::records::{self, FileStatus, PageRecord};
use crate::cli::{console, scale};
use crate::restoration::options::Placement;

pub fn restore(context: &Context<'_>, job: &Job, share: Share) -> Result<FileStatus, Failure> {
    let (started, flags) = (Instant::now(), context.flags);
    let Loaded {
        mut picture,
        mut warnings,
        reference,
        restoration,
        memory,
    } = preflight::load(context, job, share.memory)?;
    warnings.extend(scale::warning(restoration.options.noise, &picture));
    console::warn_all(job.input.display(), &warnings);

    let count = picture.image_count();
    let is_picture = restoration.as_given().placement != Placement::Unrelated;
    let solver = Pages {
        context,
        job,
        restoration,
        count,
        memory,
        alone: share.alone,
        started,
    };
    let inputs: Vec<Image> = (0..count).flat_map(|index| picture.image(index)).collect();
    let chosen = solver.choose(&inputs)?;
    let (mut pages, mut comparison) = (Vec::new(), None);
    for (index, (input, chosen)) in inputs.into_iter().zip(&chosen).enumerate() {
        let name = job.page_name(index, count);
        let restored = solver.restore(index, &input, chosen);
        let (result, outcome) = restored.map_err(|failure| failure.about(&name))?;
        let scores = reference.as_ref().map(|clean| clean.score(index, &result));
        let record = PageRecord {
            outcome,
            scores: scores.transpose()?,
        };
        if let (0, Some(path)) = (index, &flags.records.compare) {
            comparison = Some((path, Comparison::new(&input, &result, is_picture)));
        }
        if count > 1 {
            summary::page(flags, &name, &record);
        }
        picture.replace_image(index, result)?;
        pages.push(record);
    }
    let of_pages = summary::warnings(&pages);
    console::warn_all(job.input.display(), &of_pages);
    warnings.extend(of_pages);

    let status = records::status(&pages);
    if status == Status::Interrupted && context.claims.is_input(&job.output) {
        let warning = "interrupted; this file is also an input, so it stays as it was";
        console::warn(job.output.display(), warning);
        warnings.push(warning.into());
        return Ok(FileStatus::Solved { pages, warnings });
    }
    let converged = status == Status::Converged;
    if !converged {
        job.mark_unfinished()?;
    }
    let losses = picture.write(&job.output)?;
    console::warn_all(job.output.display(), &losses);
    warnings.extend(losses);
    if converged {
        job.mark_finished()?;
    }
    if let Some((path, comparison)) = comparison {
        comparison.write(path)?;
    }
    summary::file(flags, job, &pages, started.elapsed());
    Ok(FileStatus::Solved { pages, warnings })
}
