//! From the data to one explicit model. `docs/weights.md` describes each finding.

mod angles;
mod blur;
mod channels;
mod chosen;
mod diagnosis;
mod fill;
mod likely;
mod noise;
mod stack;
mod steps;
mod weights;

pub use chosen::Chosen;
pub use fill::undeclared_void;
pub use likely::likely;
pub use stack::for_pages;
