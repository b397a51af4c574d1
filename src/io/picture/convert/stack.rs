//! A series on its way to a file that gives all its pages one shape and one sample type.

use super::conversion::Conversion;
use crate::io::picture::series::{C, Contents, Series, Spacing};
use crate::io::reason::Parsed;
use std::io::{self, Write};

pub struct Stack<'a> {
    pub series: &'a Series,
    pub pages: &'a [Conversion<'a>],
    /// How many times as many samples it has along Z, Y and X as when it was read.
    pub zoom: [f64; 3],
    pub spacing: Spacing,
}

/// A summary of the stored numbers that are no voids. All fields are NaN if there are none.
pub struct StackStatistics {
    pub least: f64,
    pub greatest: f64,
    pub mean: f64,
    pub deviation: f64,
}

impl<'a> Stack<'a> {
    /// A stack for each series. `pages` are those of `contents`.
    pub fn all(contents: &'a Contents, pages: &'a [Conversion<'a>]) -> Parsed<Vec<Self>> {
        let stack = |series: &'a Series| {
            let pages = &pages[series.pages()];
            let form = |page: &Conversion<'_>| (page.height, page.width, page.bands, page.storage);
            if pages.iter().any(|page| form(page) != form(&pages[0])) {
                return Err("the pages of a series differ in shape or type; use .tif".into());
            }
            Ok(Self {
                series,
                pages,
                zoom: contents.zoom(series),
                spacing: contents.spacing(series),
            })
        };
        contents.series.iter().map(stack).collect()
    }

    pub fn first(&self) -> &'a Conversion<'a> {
        &self.pages[0]
    }

    pub fn is_zoomed(&self) -> bool {
        self.zoom != [1.0; 3] || self.series.is_resliced()
    }

    /// The lengths along T, Z and C of the planes, where each band of a page is one.
    pub fn lengths(&self) -> [usize; 3] {
        let mut lengths = self.series.lengths;
        lengths[C] *= self.first().bands;
        lengths
    }

    /// The pages, with the last axis of `order` running fastest.
    pub fn pages_in(&self, order: [usize; 3]) -> impl Iterator<Item = &'a Conversion<'a>> {
        self.series.places(order).map(|place| self.page(place))
    }

    fn page(&self, place: [usize; 3]) -> &'a Conversion<'a> {
        &self.pages[self.series.page(place) - self.series.start]
    }

    /// Writes the pages in this `order`: pixel after pixel if `is_interleaved`, and else as planes.
    pub fn write(
        &self,
        order: [usize; 3],
        is_interleaved: bool,
        big_endian: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if is_interleaved {
            let mut pages = self.pages_in(order);
            return pages.try_for_each(|page| page.write_rows(big_endian, out));
        }
        let sample_type = self.first().storage.sample_type;
        self.write_planes(order, |row| sample_type.bytes(&row, big_endian), out)
    }

    /// Writes plane after plane in this `order`, with `encode` turning each row into bytes.
    pub fn write_planes(
        &self,
        order: [usize; 3],
        encode: impl Fn(Vec<f64>) -> Vec<u8>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let bands = self.first().bands;
        let planes = Series::new(self.lengths(), Spacing::default());
        planes.places(order).try_for_each(|[t, z, c]| {
            let page = self.page([t, z, c / bands]);
            (0..page.height).try_for_each(|y| out.write_all(&encode(page.band(y, c % bands))))
        })
    }

    pub fn statistics(&self) -> StackStatistics {
        let (mut least, mut greatest) = (f64::NAN, f64::NAN);
        // Sums about the first number, so that a large offset does not cancel the variance.
        let (mut count, mut centre, mut sum, mut squares) = (0.0, None, 0.0, 0.0);
        for page in self.pages {
            let sample_type = page.storage.sample_type;
            let rows = (0..page.height).flat_map(|y| page.numbers(y));
            for number in rows.filter(|&number| !page.is_void(number)) {
                let number = sample_type.nearest(number);
                (least, greatest) = (least.min(number), greatest.max(number));
                let distance = number - *centre.get_or_insert(number);
                (count, sum, squares) =
                    (count + 1.0, sum + distance, squares + distance * distance);
            }
        }
        let mean: f64 = sum / count;
        StackStatistics {
            least,
            greatest,
            mean: mean + centre.unwrap_or_default(),
            deviation: (squares / count - mean * mean).abs().sqrt(),
        }
    }
}
