//! What a run leaves beside its results: the report, the plot, the comparison and the scores.

pub mod compare;
pub mod plot;
pub mod report;
mod scores;
mod status;

pub use scores::{Reference, Scores};
pub use status::{FileRecord, FileStatus, PageRecord, reports, status, worst_solve};
