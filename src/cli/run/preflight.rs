//! All that can be refused about one input before its first solve.

use std::path::Path;

use crate::io::{Picture, check_writable};
use crate::restoration::Workload;
use crate::restoration::options::Degradation;
use crate::{Restoration, State};

use super::allocator;
use super::context::Context;
use super::jobs::Job;
use crate::cli::auxiliary::{Shape, check_same_size, is_pipe, misplacement};
use crate::cli::exit::Failure;
use crate::cli::flags::splitting::Splitting;
use crate::cli::paths;
use crate::cli::records::Reference;

/// An input that is read and fit to be restored.
pub struct Loaded {
    pub picture: Picture,
    /// What the user should know about the input and the files that go with it.
    pub warnings: Vec<String>,
    pub reference: Option<Reference>,
    pub restoration: Restoration,
    /// The memory that the pictures take beside a solve.
    pub held: u64,
}

pub fn load(context: &Context<'_>, job: &Job, memory: u64) -> Result<Loaded, Failure> {
    let Context { flags, builder, .. } = context;
    let file = flags.splitting.open(&job.input)?;
    let splitting = Splitting::of(&file);
    let shapes = file.shapes();
    let restoration = builder.restoration(&file)?;
    let results = shapes.iter().map(|&shape| restoration.result_shape(shape));
    let results: Result<Vec<Shape>, _> = results.collect();
    let results = results.map_err(|error| builder.about_operand(error))?;
    let records = &flags.records;
    let workload = Workload {
        pages: &shapes,
        is_one_array: [&job.input, &job.output]
            .iter()
            .any(|path| path.extension().is_some_and(|own| own == "npy")),
        has_reference: records.reference.is_some(),
        has_start: records.init.is_some(),
        keeps_state: records.save_state.is_some(),
    };
    let reservation = restoration.reserve(&workload, memory)?;
    if context.settings.max_memory.is_some() || reservation.needed > memory / 2 {
        allocator::return_freed_blocks();
    }
    for &[_, height, width, _] in &results {
        file.check_format(&job.output, height, width)?;
    }
    check_states(context, &restoration, &results)?;

    let overlays = builder.overlays().chain(records.reference.as_deref());
    let misplaced: Vec<_> = overlays
        .filter_map(|path| misplacement(path, &file))
        .collect();
    let mut picture = file.read()?;
    flags.output_type.apply(&mut picture);
    picture.check_output(&job.output)?;
    let reference = records.reference.as_deref();
    let reference = reference
        .map(|path| Reference::read(path, records.data_range, &results, splitting))
        .transpose()?;
    // A single page is checked by its solve, which is about to start.
    for index in (0..shapes.len()).filter(|_| shapes.len() > 1) {
        let checked = picture.image(index).map(|page| restoration.check(&page));
        let name = || job.page_name(index, shapes.len());
        let checked = checked.transpose();
        checked.map_err(|error| {
            builder
                .explain(error, &restoration, shapes[index])
                .about(name())
        })?;
    }
    Ok(Loaded {
        warnings: [picture.warnings(), &misplaced].concat(),
        picture,
        reference,
        restoration,
        held: reservation.held,
    })
}

/// A stack has a state for each page.
fn check_states(
    context: &Context<'_>,
    restoration: &Restoration,
    restored: &[Shape],
) -> Result<(), Failure> {
    let records = &context.flags.records;
    let for_pages = |path: Option<&Path>| -> Vec<_> {
        let pages = 0..restored.len();
        pages
            .filter_map(|page| Some(paths::for_page(path?, page, restored.len())))
            .collect()
    };
    let (starts, saved) = (
        for_pages(records.init.as_deref()),
        for_pages(records.save_state.as_deref()),
    );
    for (path, &shape @ [.., channels]) in starts.iter().zip(restored) {
        if is_pipe(path) {
            continue;
        }
        let [rows, columns, found] = State::dimensions(path)?;
        // A state counts the rows of all slices, and that of a free border has a margin.
        let has_margin = matches!(restoration.task.degradation, Degradation::Blur(_))
            && rows >= shape[0] * shape[1]
            && columns >= shape[2];
        if !has_margin {
            let wanted = [1, shape[0] * shape[1], shape[2], channels];
            check_same_size("the state", path, [1, rows, columns, found], wanted)?;
        }
        if found != channels {
            return Err(Failure::Content(format!(
                "the state {} has {found} channel(s) but the result has {channels}; start from a state that fits",
                path.display()
            )));
        }
    }
    // The names without a page number were checked with the other flags.
    if restored.len() > 1 {
        for path in &saved {
            context.claims.check(path)?;
            check_writable(path)?;
        }
    }
    Ok(())
}
