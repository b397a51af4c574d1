//! A `.npy` array as a picture.

use crate::Image;
use crate::io::npy;
use crate::io::picture::convert::Conversion;
use crate::io::picture::decode::Opened;
use crate::io::picture::decode::limits::check_page_count;
use crate::io::picture::samples::{SampleType, Storage};
use crate::io::picture::series::{Contents, FileOrigin, Page, Series, Spacing};
use crate::io::reason::{Parsed, damaged, reserve};
use crate::io::source::Source;
use ndarray::Array3;
use std::io::{self, Write};

/// From here on, a last axis is more likely the width of a volume than a list of bands.
const MANY_CHANNELS: usize = 16;

pub fn open(mut source: Source) -> Parsed<Opened> {
    let header = npy::NpyHeader::read(&mut source.stream, source.length)?;
    let (axes, count, shape) = match header.shape[..] {
        [width] => ("X", 1, [1, width, 1]),
        [height, width] => ("YX", 1, [height, width, 1]),
        [height, width, channels] => ("YXC", 1, [height, width, channels]),
        [count, height, width, channels] => ("PYXC", count, [height, width, channels]),
        _ => {
            return Err(format!(
                "the array has {} axes; save (H, W), (H, W, C) or (pages, H, W, C)",
                header.shape.len()
            ));
        }
    };
    check_page_count(count)?;
    let decode = move |_: &mut _| {
        let sample_type = SampleType::of(header.encoding);
        let mut array = header.read_values(&mut source.stream)?;
        array /= sample_type.scale();
        let page = |samples| {
            let samples = Array3::from_shape_vec(shape, samples).map_err(damaged)?;
            let image = Image::of_plane(samples);
            Page::of(image, Storage::of(sample_type.at_least_a_byte())).with_marked_voids()
        };
        if count == 1 && array.is_standard_layout() {
            Ok(vec![page(array.into_raw_vec_and_offset().0)?])
        } else {
            let (mut values, length) = (array.iter(), array.len() / count);
            let next_page = |_| {
                let mut samples = reserve(length)?;
                samples.extend(values.by_ref().take(length));
                page(samples)
            };
            (0..count).map(next_page).collect()
        }
    };
    let series = vec![Series {
        is_signal: axes == "X",
        ..Series::list(0..count, Spacing::default())
    }];
    let mut opened = Opened::new(vec![shape; count], series, FileOrigin::Array(axes), decode);
    if let ("YXC", [depth, height, channels]) = (axes, shape)
        && channels >= MANY_CHANNELS
    {
        opened.warnings.push(format!(
            "the array ({depth}, {height}, {channels}) is taken as one page of {channels} channels; if its first axis is z, give --volume"
        ));
    } else if let ("PYXC", [.., channels @ MANY_CHANNELS..=usize::MAX]) = (axes, shape) {
        opened.warnings.push(format!(
            "the array's last axis is taken for {channels} channels; if it is x, save the array as (pages, H, W, 1)"
        ));
    }
    Ok(opened)
}

/// Takes the first of an array's three axes for pages. Any other file stays as it is.
pub fn as_stack(opened: Opened) -> Parsed<Opened> {
    let (FileOrigin::Array("YXC"), &[[count, height, width]]) =
        (&opened.origin, &opened.shapes[..])
    else {
        return Ok(opened);
    };
    check_page_count(count)?;
    let decode = move |warnings: &mut _| {
        let Page { image, storage, .. } = (opened.decode)(warnings)?.remove(0);
        let samples = image
            .into_samples()
            .into_shape_with_order([count, height, width]);
        let stack = Image::new(samples.map_err(damaged)?, "ZYX").map_err(damaged)?;
        let page = |image: Image| Page::of(image, storage).with_marked_voids();
        stack.pages().map(page).collect()
    };
    let shape = [height, width, 1];
    let series = vec![Series::list(0..count, Spacing::default())];
    Ok(Opened::new(
        vec![shape; count],
        series,
        FileOrigin::Array("PYX"),
        decode,
    ))
}

pub fn write(pages: &[Conversion<'_>], contents: &Contents, out: &mut dyn Write) -> io::Result<()> {
    let Conversion {
        height,
        width,
        bands,
        ..
    } = pages[0];
    let shape = match (&contents.origin, pages.len(), bands) {
        (_, 1, 1) if height == 1 && contents.series[0].is_signal => vec![width],
        (origin, ..) if contents.series.len() == 1 && !matches!(origin, FileOrigin::Array(_)) => {
            let axes = contents.series[0].axes().map(|(_, length)| length);
            axes.chain([height, width])
                .chain((bands > 1).then_some(bands))
                .collect()
        }
        (FileOrigin::Array("YXC"), 1, _) => vec![height, width, bands],
        (FileOrigin::Array("PYXC"), count, _) => vec![count, height, width, bands],
        (FileOrigin::Array("PYX"), count, 1) | (_, count @ 2.., 1) => vec![count, height, width],
        (_, 1, 1) => vec![height, width],
        (_, 1, _) => vec![height, width, bands],
        (_, count, _) => vec![count, height, width, bands],
    };
    let encoding = pages[0].storage.sample_type.encoding(false);
    npy::write_header(&shape, encoding.kind, encoding.bytes(), out)?;
    pages
        .iter()
        .try_for_each(|page| page.write_rows(false, out))
}
