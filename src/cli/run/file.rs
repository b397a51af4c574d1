//! One input, from reading it to writing its result.

use std::time::Instant;

use crate::{Image, Status};

use super::context::{Context, Share};
use super::jobs::Job;
use super::page::Pages;
use super::preflight::{self, Loaded};
use super::summary;
use crate::cli::console;
use crate::cli::exit::Failure;
use crate::cli::records::compare::Comparison;
use crate::cli::records::{self, Fate, PageRecord};

pub fn restore(context: &Context<'_>, job: &Job, share: Share) -> Result<Fate, Failure> {
    let (started, flags) = (Instant::now(), context.flags);
    let Loaded {
        mut picture,
        reference,
        restoration,
        memory,
    } = preflight::load(context, job, share.memory)?;
    let mut warnings = picture.warnings().to_vec();
    warnings.extend(flags.weights.doubt(&picture));
    console::warn_all(job.input.display(), &warnings);

    let count = picture.image_count();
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
            // The data of a general operator need not lie over the result.
            let ([.., rows, columns, _], [.., height, width, _]) =
                (input.lengths(), result.lengths());
            let is_enlarged = height % rows == 0 && columns * (height / rows) == width;
            let is_local = is_enlarged || !context.recipe.has_operand("operator");
            comparison = Some((path, Comparison::new(&input, &result, is_local)));
        }
        if count > 1 {
            summary::page(flags, &name, &record);
        }
        picture.replace_image(index, result)?;
        pages.push(record);
    }
    let doubts = summary::warnings(&pages);
    console::warn_all(job.input.display(), &doubts);
    warnings.extend(doubts);

    let converged = records::status(&pages) == Status::Converged;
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
    Ok(Fate::Written { pages, warnings })
}
