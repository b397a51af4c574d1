//! What a run leaves beside its results: the report, the plot, the comparison and the scores.

pub mod compare;
mod fate;
pub mod plot;
pub mod report;
mod scores;

pub use fate::{Fate, FileRecord, PageRecord, reports, status, worst_solve};
pub use scores::{Reference, Scores};
