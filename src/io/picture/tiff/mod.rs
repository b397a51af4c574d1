//! TIFF.
//!
//! The `tiff` crate reads and writes the directories. Its pixel decoder refuses palettes and
//! depths such as 12, 14 and 24 bits, and drops the bands that follow RGB, so strips and tiles are
//! decompressed with the codec crates and unpacked here.

mod compression;
mod directory;
mod layout;
mod predictor;
mod tags;
mod write;

pub(super) use write::write;

use super::contents::Origin;
use super::limits::{check_page_count, check_size};
use super::opened::Opened;
use super::series::Series;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use directory::Directory;
use tags::Tags;
use tiff::tags::Tag;

pub(super) fn open(mut source: Source) -> Parsed<Opened> {
    let directories = read_directories(&mut source)?;
    let shapes: Vec<_> = directories
        .iter()
        .map(|directory| directory.header.shape())
        .collect();
    check_size(&shapes)?;
    directories
        .iter()
        .try_for_each(|directory| directory.layout.check_complete(&source))?;
    let mut series = Vec::new();
    for run in shapes.chunk_by(PartialEq::eq) {
        let start = series.last().map_or(0, |last: &Series| last.pages().end);
        let spacing = directories[start].header.spacing();
        series.push(Series::list(start..start + run.len(), run[0], spacing));
    }
    let decode = move |_: &mut _| {
        let pages = directories.into_iter();
        pages
            .map(|directory| directory.decode(&mut source))
            .collect()
    };
    Ok(Opened::new(shapes, series, Origin::Plain, decode))
}

fn read_directories(source: &mut Source) -> Parsed<Vec<Directory>> {
    const REDUCED_RESOLUTION: u32 = 1;
    let mut tags = Tags::open(source)?;
    let (mut pages, mut previews) = (Vec::new(), 0);
    loop {
        if tags
            .number(Tag::NewSubfileType)?
            .is_some_and(|kind| kind & REDUCED_RESOLUTION != 0)
        {
            previews += 1;
        } else {
            pages.push(Directory::read(&mut tags)?);
        }
        check_page_count(pages.len() + previews)?;
        if !tags.next_page()? {
            break;
        }
    }
    let Some(first) = pages.first_mut() else {
        return Err("its pages are only previews, as in a camera's raw file; export the full picture as a plain TIFF".into());
    };
    if previews > 0 {
        first
            .header
            .metadata
            .left_behind
            .push("the input's reduced-resolution previews are left out".into());
    }
    match (imagej_page_count(first), &pages[..]) {
        (Some(count @ 2..), [only]) => expand_imagej_stack(only, count, source),
        _ => Ok(pages),
    }
}

fn imagej_page_count(directory: &Directory) -> Option<usize> {
    let description = String::from_utf8_lossy(directory.header.metadata.imagej.as_ref()?);
    description
        .lines()
        .find_map(|line| line.strip_prefix("images=")?.parse().ok())
}

/// ImageJ may write one directory for a whole stack, whose pages then follow each other directly.
fn expand_imagej_stack(first: &Directory, count: usize, source: &Source) -> Parsed<Vec<Directory>> {
    check_page_count(count)?;
    let page = |index| {
        let layout = first.layout.following(index);
        let layout = layout.ok_or_else(|| {
            damaged(format!(
                "its ImageJ description announces {count} pages and it has one"
            ))
        })?;
        layout.check_complete(source)?;
        let mut page = Directory {
            layout,
            ..first.clone()
        };
        page.header.metadata.imagej.take_if(|_| index > 0);
        Ok(page)
    };
    (0..count).map(page).collect()
}
