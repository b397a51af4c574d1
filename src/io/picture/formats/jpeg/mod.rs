//! JPEG, through `zune-jpeg`, `jpeg-decoder` and `jpeg-encoder`.

mod read;
mod segments;
mod stream;
mod write;

pub use read::open;
pub use segments::Segments;
pub use stream::JpegStream;
pub use write::write;
