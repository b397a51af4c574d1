//! What a run leaves beside its results: the report, the plot, the comparison and the scores.

pub mod compare;
pub mod plot;
pub mod report;
mod scores;

use std::path::PathBuf;

use tgvsolve::{Report, Status};

use crate::exit::{Exit, Failure};
use crate::flags::Chosen;

pub use scores::{Reference, Scores};

/// What became of one input.
pub struct FileRecord {
    pub input: PathBuf,
    pub output: PathBuf,
    pub outcome: Outcome,
}

pub enum Outcome {
    Written {
        pages: Vec<PageRecord>,
        warnings: Vec<String>,
    },
    /// An earlier run finished it.
    Skipped,
    /// Ctrl-C came before its turn.
    NotStarted,
    Failed(Failure),
}

pub struct PageRecord {
    /// One, or one for each channel.
    pub solves: Vec<Report>,
    pub chosen: Option<Chosen>,
    pub scores: Option<Scores>,
}

impl Outcome {
    pub fn pages(&self) -> &[PageRecord] {
        match self {
            Self::Written { pages, .. } => pages,
            _ => &[],
        }
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Written { pages, .. } => status(pages).into(),
            Self::Skipped => Exit::Success,
            Self::NotStarted => Exit::Interrupted,
            Self::Failed(failure) => failure.exit(),
        }
    }
}

/// The solve that ended worst: by exit code, then by how far it is from its tolerance.
pub fn worst_solve(pages: &[PageRecord]) -> Option<&Report> {
    pages.iter().flat_map(|page| &page.solves).max_by(|a, b| {
        let shortfall = |solve: &Report| solve.residual / solve.tolerance;
        let by_exit = Exit::from(a.status).cmp(&b.status.into());
        by_exit.then(shortfall(a).total_cmp(&shortfall(b)))
    })
}

pub fn status(pages: &[PageRecord]) -> Status {
    worst_solve(pages).map_or(Status::Converged, |solve| solve.status)
}
