//! What a restoration is asked to do. `table.rs` has one row for each option, and the builder's
//! methods, the flags, the Python keywords and the defaults all come from that row.

// Without a front end, the table's help and headings have no reader.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

mod declare;
mod degradation;
mod kinds;
pub mod read;
mod resolved;
mod rules;
mod spelling;
mod table;
mod value;

pub use declare::Row;
pub use degradation::{Degradation, Placement};
pub use kinds::{Alpha, ColourModel, KernelOrigin, Regularizer, Spacing, Stabiliser, Stripes};
pub use resolved::Task;
pub use rules::SMALLEST_TILE;
pub use spelling::Spelling;
pub use table::{Options, Resolved};
#[cfg(feature = "cli")]
pub use value::{Grid, Value};
