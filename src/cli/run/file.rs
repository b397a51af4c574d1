//! One input, from reading it to writing its result.

use std::time::Instant;

use ndarray::{Axis, Zip};

use crate::quality::{Samples, is_terraced};
use crate::{Image, Status};

use super::context::{Context, Share};
use super::jobs::Job;
use super::page::Pages;
use super::preflight::{self, Loaded};
use super::summary;
use crate::cli::console;
use crate::cli::exit::Failure;
use crate::cli::flags::Common;
use crate::cli::records::compare::Comparison;
use crate::cli::records::{self, FileStatus, PageRecord};
use crate::restoration::options::Placement;

pub fn restore(context: &Context<'_>, job: &Job, share: Share) -> Result<FileStatus, Failure> {
    let (started, flags) = (Instant::now(), context.flags);
    let Loaded {
        mut picture,
        mut warnings,
        reference,
        restoration,
        held,
    } = preflight::load(context, job, share.memory)?;
    if picture.quantum().is_some_and(|quantum| quantum < 1e-15) {
        warnings.push("64-bit integers are divided by their type's maximum, which leaves ordinary values almost black; save the data as 8 or 16-bit integers, or as floats".into());
    }
    warnings.extend(
        picture
            .image(0)
            .iter()
            .flat_map(|page| restoration.early_warnings(page)),
    );
    console::warn_all(job.input.display(), &warnings);

    let count = picture.image_count();
    let is_picture = restoration.as_given().placement != Placement::Unrelated;
    let solver = Pages {
        context,
        job,
        restoration,
        count,
        held,
        share,
        started,
    };
    let inputs: Vec<Image> = (0..count).flat_map(|index| picture.image(index)).collect();
    let chosen = solver.choose(&inputs)?;
    let (mut pages, mut comparison) = (Vec::new(), None);
    let mut is_undone = rounds_like_the_input(flags, job);
    for (index, (input, chosen)) in inputs.into_iter().zip(&chosen).enumerate() {
        let name = job.page_name(index, count);
        let restored = solver.restore(index, &input, chosen);
        let (result, outcome) = restored.map_err(|failure| failure.about(&name))?;
        let mark = |own: &Image| solver.restoration.with_voids(own, chosen);
        let scores = reference
            .as_ref()
            .map(|clean| clean.score(index, &result, &mark));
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
        is_undone = is_undone && rounding_undoes(&input, &result);
        picture.replace_image(index, result)?;
        pages.push(record);
    }
    let mut of_pages = summary::warnings(&pages);
    of_pages.retain(|warning| !warnings.contains(warning));
    if is_undone {
        of_pages.push("the result differs from the input by less than a level, so nearly every sample rounds back to what it was; keep the difference with --output-type float32".into());
    }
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

fn rounds_like_the_input(flags: &Common, job: &Job) -> bool {
    let extension = job.output.extension().unwrap_or_default();
    let has_floats = ["npy", "pfm"]
        .iter()
        .any(|own| extension.eq_ignore_ascii_case(own));
    !has_floats && !flags.output_type.is_given()
}

/// Whether the input has terraces between its levels, and the result has done little but smooth them.
fn rounding_undoes(input: &Image, result: &Image) -> bool {
    let (Some(levels), true) = (input.levels(), input.lengths() == result.lengths()) else {
        return false;
    };
    let pairs = Zip::from(input.samples_5d()).and(result.samples_5d());
    let [moved, changed] = pairs.fold([0, 0], |[moved, changed], f, u| {
        let apart = ((u - f) / levels.quantum()).abs();
        [
            moved + usize::from(apart > 0.02),
            changed + usize::from(apart > 0.5),
        ]
    });
    let page = input.samples_5d().index_axis_move(Axis(0), 0);
    let samples = || Samples::new(&Vec::from_iter(page.axis_iter(Axis(3))), None, None);
    10 * changed < moved && is_terraced(&samples(), levels.quantum())
}
