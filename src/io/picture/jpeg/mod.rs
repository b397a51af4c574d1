//! JPEG, through `zune-jpeg`, `jpeg-decoder` and `jpeg-encoder`.

mod read;
mod segments;
mod stream;
mod write;

pub(super) use read::open;
pub(super) use stream::Stream;
pub(super) use write::write;
