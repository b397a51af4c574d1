//! Which pages form each image, and along which axes.

use crate::io::picture::metadata::xml::children;
use crate::io::picture::series::{C, Series, Spacing, T, Z, length_ratio, place};
use roxmltree::{Document, Node};
use std::collections::BTreeSet;

const ORDERS: [[usize; 3]; 6] = [
    [T, Z, C],
    [T, C, Z],
    [Z, T, C],
    [Z, C, T],
    [C, T, Z],
    [C, Z, T],
];

pub fn is_description(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<OME") || text.contains(":OME "))
}

/// What OME-XML says about the pages of one file.
pub struct Described {
    /// They count the pages as [`Self::order`] lists them.
    pub series: Vec<Series>,
    /// The index in the file of each page, such that every series is one regular run of pages.
    pub order: Vec<usize>,
    /// False if the data set is spread over several files.
    pub is_whole: bool,
}

/// The series among the `pages` of the file `name`; `None` if the text describes none of them.
pub fn series(text: &str, pages: usize, name: &str) -> Option<Described> {
    let document = Document::parse(text).ok()?;
    let root = document.root_element();
    // Where the root has no UUID, the planes still pair each file's UUID with its name.
    let own = root.attribute("UUID").or_else(|| {
        let mut nodes = root.descendants();
        Some(
            nodes
                .find(|node| node.attribute("FileName") == Some(name))?
                .text()?
                .trim(),
        )
    });
    let (mut images, mut is_whole, mut unclaimed) = (Vec::new(), true, pages);
    for (entry, image) in children(root, "Image").enumerate() {
        let pixels = children(image, "Pixels").next()?;
        let declared = Series {
            name: image.attribute("Name").map(str::to_owned),
            entry: Some(entry),
            ..declared(pixels)?
        };
        let planes = planes(pixels, &declared, own, &mut unclaimed)?;
        is_whole &= planes.len() == declared.count();
        if !planes.is_empty() {
            images.push(OmeImage { declared, planes });
        }
    }
    images.sort_by_key(|image| image.planes[0].page);
    let order = match images.iter().all(|image| block(image).is_some()) {
        true => (0..pages).collect(),
        false => sort_pages(&mut images, pages)?,
    };
    let series: Vec<_> = images.iter().map(block).collect::<Option<_>>()?;
    (!series.is_empty()).then_some(Described {
        series,
        order,
        is_whole,
    })
}

struct OmeImage {
    declared: Series,
    planes: Vec<OmePlane>,
}

/// Renumbers the pages image by image, and returns the old index of each. Micro-Manager stores
/// planes as it acquires them, so that the stage positions take turns.
fn sort_pages(images: &mut [OmeImage], pages: usize) -> Option<Vec<usize>> {
    let (mut order, mut unused) = (Vec::new(), BTreeSet::from_iter(0..pages));
    for OmeImage { declared, planes } in images {
        planes.sort_by_key(|plane| declared.page(plane.place));
        for plane in planes {
            order.push(unused.take(&plane.page)?);
            plane.page = order.len() - 1;
        }
    }
    order.extend(unused);
    Some(order)
}

fn number<N: std::str::FromStr>(element: Node<'_, '_>, name: &str) -> Option<N> {
    element.attribute(name)?.trim().parse().ok()
}

/// The whole image, wherever its planes are.
fn declared(pixels: Node<'_, '_>) -> Option<Series> {
    // SizeC counts the samples of each pixel, such as red, green and blue.
    let channel = children(pixels, "Channel").next();
    let bands: usize = channel
        .and_then(|channel| number(channel, "SamplesPerPixel"))
        .unwrap_or(1);
    let channels = number::<usize>(pixels, "SizeC")?.checked_div(bands)?.max(1);
    let lengths = [number(pixels, "SizeT")?, number(pixels, "SizeZ")?, channels];
    let unit = |axis: &str| {
        pixels
            .attribute(&*format!("PhysicalSize{axis}Unit"))
            .unwrap_or("µm")
    };
    let step = |axis| {
        Some(
            number::<f64>(pixels, &format!("PhysicalSize{axis}"))?
                * length_ratio(unit(axis), unit("X"))?,
        )
    };
    let time_unit = pixels.attribute("TimeIncrementUnit").unwrap_or("s");
    let spacing = Spacing::new(["Z", "Y", "X"].map(step), Some(unit("X")))
        .with_interval(number(pixels, "TimeIncrement"), time_unit);
    let order: String = pixels.attribute("DimensionOrder")?.chars().rev().collect();
    let series = Series {
        order: Series::order_of(&order),
        ..Series::new(lengths, spacing)
    };
    (1..u32::MAX as usize)
        .contains(&series.count())
        .then_some(series)
}

#[derive(Clone, Copy)]
struct OmePlane {
    page: usize,
    /// (t, z, c).
    place: [usize; 3],
}

/// The planes that lie in the file with the UUID `own`, in the order of the pages.
fn planes(
    pixels: Node<'_, '_>,
    declared: &Series,
    own: Option<&str>,
    unclaimed: &mut usize,
) -> Option<Vec<OmePlane>> {
    let mut planes = Vec::new();
    for data in children(pixels, "TiffData") {
        let file = children(data, "UUID").next().and_then(|uuid| uuid.text());
        if file.zip(own).is_some_and(|(file, own)| file.trim() != own) {
            continue;
        }
        let first = ["FirstT", "FirstZ", "FirstC"].map(|name| number(data, name).unwrap_or(0));
        (0..3)
            .all(|axis| first[axis] < declared.lengths[axis])
            .then_some(())?;
        let (page, start) = (number::<u32>(data, "IFD"), declared.page(first));
        let rest = if page.is_some() {
            1
        } else {
            (declared.count() - start).min(*unclaimed)
        };
        let count = number(data, "PlaneCount")
            .or(number(data, "NumPlanes"))
            .unwrap_or(rest);
        *unclaimed = unclaimed.checked_sub(count)?;
        let page = page.unwrap_or(0) as usize;
        planes.extend((0..count).map(|index| OmePlane {
            page: page + index,
            place: place(start + index, declared.lengths, declared.order),
        }));
    }
    planes.sort_by_key(|plane| plane.page);
    Some(planes)
}

/// The series of planes that fill a block of the image, in any regular order.
fn block(OmeImage { declared, planes }: &OmeImage) -> Option<Series> {
    let indices = [T, Z, C].map(|axis| {
        let indices: BTreeSet<_> = planes.iter().map(|plane| plane.place[axis]).collect();
        Vec::from_iter(indices)
    });
    let in_block = |place: [usize; 3]| {
        [T, Z, C].map(|axis| indices[axis].partition_point(|&index| index < place[axis]))
    };
    let series = |order| Series {
        name: declared.name.clone(),
        entry: declared.entry,
        start: planes[0].page,
        order,
        ..Series::new(indices.each_ref().map(Vec::len), declared.spacing.clone())
    };
    let mut candidates = std::iter::once(declared.order).chain(ORDERS).map(series);
    candidates.find(|series| {
        let is_in_place = |plane: &OmePlane| series.page(in_block(plane.place)) == plane.page;
        planes.iter().map(|plane| plane.page).eq(series.pages()) && planes.iter().all(is_in_place)
    })
}
