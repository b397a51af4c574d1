//! A file whose headers are read, and whose pixels are not.

use super::contents::Origin;
use super::header::Header;
use super::page::Page;
use super::series::Series;
use crate::io::reason::Parsed;

pub(super) struct Opened {
    /// The (H, W, C) of each page.
    pub shapes: Vec<[usize; 3]>,
    pub series: Vec<Series>,
    pub origin: Origin,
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
        origin: Origin,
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
        header: Header,
        decode: impl FnOnce(Header) -> Parsed<Page> + Send + 'static,
    ) -> Parsed<Self> {
        let shape = header.shape();
        let series = vec![Series::list(0..1, header.spacing())];
        let decode = |_: &mut _| Ok(vec![decode(header)?]);
        Ok(Self::new(vec![shape], series, Origin::Plain, decode))
    }
}
