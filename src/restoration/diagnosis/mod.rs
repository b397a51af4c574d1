//! From the data to one explicit model. `docs/weights.md` describes each finding.

mod blur;
mod channels;
mod examination;
mod noise;
mod steps;
mod weights;

pub use examination::Diagnosis;
