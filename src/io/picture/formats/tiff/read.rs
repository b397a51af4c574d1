//! Finding the pages of a TIFF, and the series that they form.

use super::code::{IS_MASK, IS_PREVIEW};
use super::stored_page::StoredPage;
use super::{geo, imagej, ome, shaped};
use crate::io::foreign::RAW;
use crate::io::picture::decode::Opened;
use crate::io::picture::decode::limits::{check_page_count, check_size};
use crate::io::picture::metadata::ifd::{Directory, IfdEntry, Reader, tag};
use crate::io::picture::series::{FileOrigin, Series, TiffOrigin};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;

pub fn open(mut source: Source) -> Parsed<Opened> {
    let mut reader = Reader::open(&mut source)?;
    let offsets = reader.chain()?;
    let mut file = TiffFile::default();
    file.origin.big_endian = reader.style.big_endian;
    for &offset in &offsets {
        file.add(reader.directory(offset)?, offsets.len() == 1)?;
    }
    let Some(first) = file.pages.first_mut() else {
        return Err(match offsets.len() {
            0 => damaged("it has no page"),
            _ => format!("its pages are only previews, as in a camera's raw file; {RAW}"),
        });
    };
    if file.has_previews {
        let warning = "the input's reduced-resolution previews or pyramid are left out";
        first.header.metadata.left_behind.push(warning.into());
    }
    let mut series = file.series(&source.name);
    for series in &mut series {
        series.affine = geo::affine(&file.pages[series.start].header.metadata.tiff);
    }
    let shapes: Vec<_> = file.pages.iter().map(|page| page.header.shape()).collect();
    check_size(&shapes)?;
    file.pages
        .iter()
        .try_for_each(|page| page.check_complete(&source))?;
    let TiffFile {
        pages,
        origin,
        mut warnings,
        ..
    } = file;
    warnings.extend(pages.iter().flat_map(StoredPage::warnings));
    let decode = move |_: &mut _| {
        pages
            .into_iter()
            .map(|page| page.decode(&mut source))
            .collect()
    };
    Ok(Opened {
        warnings,
        ..Opened::new(shapes, series, FileOrigin::Tiff(origin), decode)
    })
}

#[derive(Default)]
struct TiffFile {
    pages: Vec<StoredPage>,
    origin: TiffOrigin,
    /// The series that single directories announce.
    announced: Vec<Series>,
    has_previews: bool,
    warnings: Vec<String>,
}

impl TiffFile {
    fn add(&mut self, mut directory: Directory, is_alone: bool) -> Parsed<()> {
        if directory.has(tag::DNG_VERSION) {
            return Err(format!("DNG camera raw is not supported; {RAW}"));
        }
        let kind = directory.number(tag::NEW_SUBFILE_TYPE)?.unwrap_or(0);
        self.has_previews |= kind & IS_PREVIEW != 0 || directory.has(tag::SUB_IFDS);
        if kind & IS_PREVIEW != 0 {
            return Ok(());
        }
        let shaped = self.take_descriptions(&mut directory);
        let mut page = StoredPage::read(&directory, &self.origin)?;
        if let Some(last) = self
            .pages
            .last_mut()
            .filter(|last| kind & IS_MASK != 0 && last.fits_mask(&page))
        {
            last.set_mask(page);
            return Ok(());
        }
        let (start, spacing) = (self.pages.len(), page.header.spacing());
        let mut announced = planes_behind(&directory, &page)?;
        let mut count = announced.as_ref().map_or(1, Series::count);
        if let Some(text) = shaped {
            let [height, width, _] = page.header.shape();
            match shaped::series(
                &text,
                [height, width, page.header.bands],
                page.header.metadata.is_planar,
            ) {
                Some((series, is_truncated)) => {
                    count = if is_truncated { series.count() } else { count };
                    let series = announced
                        .filter(|known| known.count() == series.count())
                        .unwrap_or(series);
                    announced = Some(Series {
                        entry: Some(self.origin.shaped.len()),
                        ..series
                    });
                    self.origin.shaped.push(text);
                }
                None => page
                    .header
                    .metadata
                    .left_behind
                    .push(shaped::DROPPED.into()),
            }
        }
        if let Some(text) = self
            .origin
            .imagej
            .as_ref()
            .filter(|_| is_alone && count == 1)
        {
            count = imagej::page_count(text);
        }
        self.announced.extend(announced.map(|series| Series {
            start,
            spacing,
            ..series
        }));
        check_page_count(start.saturating_add(count))?;
        check_size(&vec![page.header.shape(); count])?;
        self.pages.extend(page.into_planes(count)?);
        Ok(())
    }

    /// Removes the descriptions that say how pages are arranged. ImageJ's and OME's hold for the
    /// whole file. tifffile's holds from this page on, and is returned.
    fn take_descriptions(&mut self, directory: &mut Directory) -> Option<String> {
        let mut shaped = None;
        directory.take(|tag, entry| {
            let (tag::DESCRIPTION, IfdEntry::Field(field)) = (tag, entry) else {
                return false;
            };
            // Old programs write Latin-1.
            let latin = |_| field.text().iter().copied().map(char::from).collect();
            let text = str::from_utf8(field.text()).map_or_else(latin, str::to_owned);
            let slot = match () {
                () if imagej::is_description(&text) => &mut self.origin.imagej,
                () if ome::is_description(&text) => &mut self.origin.ome,
                () if shaped::is_description(&text) => &mut shaped,
                () => return false,
            };
            slot.get_or_insert(text);
            true
        });
        shaped
    }

    /// The series that the OME-XML of the file `name` describes, with the pages in their order.
    fn ome_series(&mut self, name: &str) -> Option<Vec<Series>> {
        let found = ome::series(self.origin.ome.as_ref()?, self.pages.len(), name);
        let sorted = found.map(|found| {
            let pages = found.order.iter().map(|&index| self.pages[index].clone());
            (Vec::from_iter(pages), found)
        });
        let Some((pages, found)) = sorted.filter(|(pages, found)| fit(&found.series, pages)) else {
            self.origin.ome = None;
            self.warnings.push("the OME-XML does not describe this file's pages, so they are taken as a list; it is dropped".into());
            return None;
        };
        if !found.is_whole {
            self.origin.ome = None;
            self.warnings.push("the OME-XML covers other files too, and only this file's planes are read; it is dropped".into());
        }
        self.pages = pages;
        if !found.order.is_sorted() && self.origin.imagej.take().is_some() {
            let warning =
                "the ImageJ description is dropped, as the pages are sorted by the OME-XML";
            self.pages[0]
                .header
                .metadata
                .left_behind
                .push(warning.into());
        }
        Some(found.series)
    }

    /// The series of the richest description that fits the pages. Other pages form plain lists.
    fn series(&mut self, name: &str) -> Vec<Series> {
        let mut named = self.ome_series(name);
        let pages = &self.pages;
        if let Some(text) = self.origin.imagej.as_ref().filter(|_| named.is_none()) {
            let series = imagej::series(text, pages.len(), pages[0].header.spacing());
            named = series
                .map(|series| vec![series])
                .filter(|series| fit(series, pages));
            if named.is_none() {
                self.warnings.push(
                    "the ImageJ description does not fit the pages, so they are taken as a list"
                        .into(),
                );
            }
        }
        if named.is_some() || !fit(&self.announced, pages) {
            self.announced.clear();
        }
        let mut named = named
            .unwrap_or_else(|| std::mem::take(&mut self.announced))
            .into_iter()
            .peekable();
        let (mut all, mut start) = (Vec::new(), 0);
        while start < pages.len() {
            let end = named.peek().map_or(pages.len(), |next| next.start);
            let series = named
                .next_if(|next| next.start == start)
                .unwrap_or_else(|| {
                    let run = (start..end).take_while(|&index| pages[index].is_like(&pages[start]));
                    Series::list(start..start + run.count(), pages[start].header.spacing())
                });
            start = series.pages().end;
            all.push(series);
        }
        all
    }
}

/// Whether the series follow each other within the `pages`, each with one shape and type.
fn fit(all: &[Series], pages: &[StoredPage]) -> bool {
    let is_uniform = |series: &Series| {
        let own = pages.get(series.pages());
        own.is_some_and(|own| own.iter().all(|page| page.is_like(&own[0])))
    };
    all.is_sorted_by(|a, b| a.pages().end <= b.start) && all.iter().all(is_uniform)
}

/// The series of a directory that has several planes by its own tags.
fn planes_behind(directory: &Directory, page: &StoredPage) -> Parsed<Option<Series>> {
    let depth = directory.size(tag::IMAGE_DEPTH)?.unwrap_or(1);
    let lengths = match directory.field(tag::METAMORPH_PLANES) {
        _ if depth > 1 => [1, depth, 1],
        // The first number of each plane is its distance from the one before.
        Some(planes) if planes.count() > 1 && planes.reals()[0].is_normal() => {
            [1, planes.count(), 1]
        }
        Some(planes) if planes.count() > 1 => [planes.count(), 1, 1],
        _ => return Ok(None),
    };
    Ok(Some(Series::new(lengths, page.header.spacing())))
}
