//! The numbers in a file: their type, their scale, and the one that marks voids.

mod no_data;
mod sample_type;
mod storage;

pub use no_data::NoData;
pub use sample_type::SampleType;
pub use storage::{Scaling, Storage};
