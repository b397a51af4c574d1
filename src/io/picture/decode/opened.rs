//! A file whose headers are read, and whose pixels are not.

use super::header::PageHeader;
use crate::io::picture::series::{FileOrigin, Page, Series};
use crate::io::reason::Parsed;

pub struct Opened {
    /// The (H, W, C) of each page.
    pub shapes: Vec<[usize; 3]>,
    pub series: Vec<Series>,
    pub origin: FileOrigin,
    /// What the user should know about how the file is understood.
    pub warnings: Vec<String>,
    pub decode: Decode,
}

/// Gives the pages, and may add warnings.
type Decode = Box<dyn FnOnce(&mut Vec<String>) -> Parsed<Vec<Page>> + Send>;

impl Opened {
    pub fn new(
        shapes: Vec<[usize; 3]>,
        series: Vec<Series>,
        origin: FileOrigin,
        decode: impl FnOnce(&mut Vec<String>) -> Parsed<Vec<Page>> + Send + 'static,
    ) -> Self {
        Self {
            shapes,
            series,
            origin,
            warnings: Vec::new(),
            decode: Box::new(decode),
        }
    }

    pub fn single(
        mut header: PageHeader,
        decode: impl FnOnce(PageHeader) -> Parsed<Page> + Send + 'static,
    ) -> Parsed<Self> {
        header.orientation = header.metadata.orientation(header.orientation);
        let shape = header.shape();
        let series = vec![Series::list(0..1, header.spacing())];
        let decode = |_: &mut _| Ok(vec![decode(header)?]);
        Ok(Self::new(vec![shape], series, FileOrigin::Plain, decode))
    }
}
