//! A `.npy` array as a picture.

use super::Picture;
use super::conversion::Conversion;
use super::input::{Opened, check_page_count};
use super::page::Page;
use super::sample_type::SampleType;
use crate::io::source::Source;
use crate::io::{Parsed, damaged, npy, reserve};
use ndarray::Array3;
use std::io::{self, Write};

pub(super) fn open(mut source: Source) -> Parsed<Opened> {
    let header = npy::Header::read(&mut source.stream, source.length)?;
    let (count, shape) = match header.shape[..] {
        [width] => (1, [1, width, 1]),
        [height, width] => (1, [height, width, 1]),
        [height, width, channels] => (1, [height, width, channels]),
        [count, height, width, channels] => (count, [height, width, channels]),
        _ => {
            return Err(format!(
                "the array has {} axes; save (H, W), (H, W, C) or (pages, H, W, C)",
                header.shape.len()
            ));
        }
    };
    check_page_count(count)?;
    let decode = move || {
        let sample_type = SampleType::of(header.encoding);
        let mut array = header.read_values(&mut source.stream)?;
        array /= sample_type.scale();
        let page = |samples| {
            let samples = Array3::from_shape_vec(shape, samples).map_err(damaged)?;
            Ok(Page::plain(samples, sample_type.at_least_a_byte()))
        };
        let pages = if count == 1 && array.is_standard_layout() {
            vec![page(array.into_raw_vec_and_offset().0)?]
        } else {
            let (mut values, length) = (array.iter(), array.len() / count);
            let next_page = |_| {
                let mut samples = reserve(length)?;
                samples.extend(values.by_ref().take(length));
                page(samples)
            };
            (0..count).map(next_page).collect::<Parsed<_>>()?
        };
        Ok(Picture {
            pages,
            array_axes: Some(header.shape.len()),
        })
    };
    Ok(Opened {
        shapes: vec![shape; count],
        decode: Box::new(decode),
    })
}

pub(super) fn write(
    pages: &[Conversion<'_>],
    input_axes: Option<usize>,
    out: &mut impl Write,
) -> io::Result<()> {
    let Conversion {
        height,
        width,
        bands,
        ..
    } = pages[0];
    let shape = match (input_axes, pages.len(), bands) {
        (Some(1), ..) if height == 1 => vec![width],
        (None | Some(1 | 2), 1, 1) => vec![height, width],
        (None, count, 1) => vec![count, height, width],
        (None | Some(3), 1, _) => vec![height, width, bands],
        (_, count, _) => vec![count, height, width, bands],
    };
    npy::write_header(&shape, out)?;
    pages
        .iter()
        .try_for_each(|page| (0..height).try_for_each(|y| out.write_all(&page.row(y, false))))
}
