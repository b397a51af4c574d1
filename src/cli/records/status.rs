//! What became of each input.

use std::path::PathBuf;

use crate::restoration::Outcome;
use crate::{Report, Status};

use super::scores::Scores;
use crate::cli::exit::{Exit, Failure};

pub struct FileRecord {
    pub input: PathBuf,
    pub output: PathBuf,
    pub status: FileStatus,
}

pub enum FileStatus {
    Solved {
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
    pub outcome: Outcome,
    pub scores: Option<Scores>,
}

impl FileStatus {
    pub fn pages(&self) -> &[PageRecord] {
        match self {
            Self::Solved { pages, .. } => pages,
            _ => &[],
        }
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Solved { pages, .. } => status(pages).into(),
            Self::Skipped => Exit::Success,
            Self::NotStarted => Exit::Interrupted,
            Self::Failed(failure) => failure.exit(),
        }
    }
}

pub fn reports(pages: &[PageRecord]) -> impl Iterator<Item = &Report> {
    let solves = pages.iter().flat_map(|page| &page.outcome.solves);
    solves.map(|solve| &solve.report)
}

/// The solve that ended worst: by exit code, then by how far it is from its tolerance.
pub fn worst_solve(pages: &[PageRecord]) -> Option<&Report> {
    reports(pages).max_by(|a, b| {
        let shortfall = |solve: &Report| solve.residual / solve.tolerance;
        let by_exit = Exit::from(a.status).cmp(&b.status.into());
        by_exit.then(shortfall(a).total_cmp(&shortfall(b)))
    })
}

pub fn status(pages: &[PageRecord]) -> Status {
    worst_solve(pages).map_or(Status::Converged, |solve| solve.status)
}
