//! GeoTIFF's coordinates, and GDAL's metadata.

use crate::io::picture::metadata::ifd::{Directory, Field, tag};
use crate::io::picture::metadata::xml::{Edits, children};
use crate::io::picture::samples::Scaling;
use crate::io::picture::series::{Affine, Spacing, first_centre};
use roxmltree::Document;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const LINEAR_UNITS: u16 = 3076;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const METRE: u16 = 9001;

pub fn is_placement(tag: u16) -> bool {
    use tag::{
        GEO_DOUBLES, GEO_KEYS, GEO_TEXT, MODEL_PIXEL_SCALE, MODEL_TIEPOINT, MODEL_TRANSFORMATION,
        RPC_COEFFICIENTS,
    };
    matches!(
        tag,
        GEO_DOUBLES
            | GEO_KEYS
            | GEO_TEXT
            | MODEL_PIXEL_SCALE
            | MODEL_TIEPOINT
            | MODEL_TRANSFORMATION
            | RPC_COEFFICIENTS
    )
}

/// Removes the georeferencing, and returns whether there was any.
pub fn remove_placement(directory: &mut Directory) -> bool {
    directory.take(|tag, _| is_placement(tag)).entries().len() > 0
}

/// The value of a key that is stored in the key directory itself.
fn key(directory: &Directory, name: u16) -> Option<u16> {
    let keys: Vec<u16> = directory.numbers(tag::GEO_KEYS).ok()?;
    let mut entries = keys.as_chunks().0.iter().skip(1);
    entries.find_map(|&[key, location, _, value]| (key == name && location == 0).then_some(value))
}

pub fn spacing(directory: &Directory) -> Option<Spacing> {
    let (scale, matrix) = (
        directory.reals(tag::MODEL_PIXEL_SCALE),
        directory.reals(tag::MODEL_TRANSFORMATION),
    );
    let (x, y) = match (&scale[..], &matrix[..]) {
        (&[x, y, ..], _) => (x, y),
        (_, &[xi, xj, _, _, yi, yj, ..]) => (xi.hypot(yi), xj.hypot(yj)),
        _ => return None,
    };
    let unit = match (key(directory, MODEL_TYPE), key(directory, LINEAR_UNITS)) {
        (Some(GEOGRAPHIC), _) => Some("deg"),
        (_, Some(METRE)) => Some("m"),
        _ => None,
    };
    Some(Spacing::new([None, Some(y), Some(x)], unit))
}

/// From the matrix, or from the pixel scale and the first tie point.
pub fn affine(directory: &Directory) -> Option<Affine> {
    let [matrix, scale, tie] = [
        tag::MODEL_TRANSFORMATION,
        tag::MODEL_PIXEL_SCALE,
        tag::MODEL_TIEPOINT,
    ]
    .map(|tag| directory.reals(tag));
    let mut affine = match (matrix.first_chunk(), &scale[..], &tie[..]) {
        (Some(&rows), ..) => Affine::of_rows(rows),
        (_, &[across, down, ..], &[column, row, _, x, y, ..]) => Affine {
            origin: [x - column * across, y + row * down, 0.0],
            steps: [[across, 0.0, 0.0], [0.0, -down, 0.0], [0.0; 3]],
        },
        _ => return None,
    };
    if key(directory, RASTER_TYPE) != Some(PIXEL_IS_POINT) {
        // The coordinates are those of the first pixel's corner.
        let Affine { origin, steps } = affine;
        affine.origin = [0, 1, 2].map(|row| origin[row] + (steps[0][row] + steps[1][row]) / 2.0);
    }
    Some(affine)
}

/// GDAL's scale and offset, if all bands have the same.
pub fn calibration(directory: &Directory) -> Option<Scaling> {
    let document = Document::parse(directory.text(tag::GDAL_METADATA)?).ok()?;
    let shared = |role, default: f64| {
        let items = children(document.root_element(), "Item")
            .filter(|item| item.attribute("role") == Some(role));
        let mut values = items.map(|item| item.text()?.trim().parse().ok());
        let first = values.next().unwrap_or(Some(default));
        first.filter(|_| values.all(|value| value == first))
    };
    Scaling::new(shared("scale", 1.0)?, shared("offset", 0.0)?)
        .filter(|&scaling| scaling != Scaling::NONE)
}

/// Removes the statistics of the old samples, and places a finer grid over the same ground.
pub fn update(directory: &mut Directory, [down, across]: [f64; 2]) {
    if let Some(text) = directory
        .text(tag::GDAL_METADATA)
        .and_then(without_statistics)
    {
        directory.set(tag::GDAL_METADATA, Field::of_text(text));
    }
    if [down, across] == [1.0; 2] {
        return;
    }
    let zoom = [across, down];
    // The raster's coordinates count from the corner of the first pixel, or from its centre.
    let is_point = key(directory, RASTER_TYPE) == Some(PIXEL_IS_POINT);
    let shift = zoom.map(|zoom| if is_point { first_centre(zoom) } else { 0.0 });
    let mut change = |tag, size, change: &dyn Fn(&mut [f64], usize)| {
        let mut values = directory.reals(tag);
        for group in values.chunks_exact_mut(size) {
            (0..2).for_each(|axis| change(group, axis));
        }
        if !values.is_empty() {
            directory.set(tag, Field::of_reals(&values));
        }
    };
    change(tag::MODEL_PIXEL_SCALE, 2, &|scale, axis| {
        scale[axis] /= zoom[axis]
    });
    change(tag::MODEL_TIEPOINT, 6, &|point, axis| {
        point[axis] = (point[axis] - shift[axis]) * zoom[axis]
    });
    change(tag::MODEL_TRANSFORMATION, 4, &|row, axis| {
        row[3] += row[axis] * shift[axis];
        row[axis] /= zoom[axis];
    });
    // The line's offset and scale are the third and eighth number, and the column's follow them.
    change(tag::RPC_COEFFICIENTS, 92, &|model, axis| {
        model[3 - axis] = (model[3 - axis] - first_centre(zoom[axis])) * zoom[axis];
        model[8 - axis] *= zoom[axis];
    });
}

fn without_statistics(text: &str) -> Option<String> {
    let (document, mut edits) = (Document::parse(text).ok()?, Edits::of(text));
    for item in children(document.root_element(), "Item") {
        if item
            .attribute("name")
            .is_some_and(|name| name.starts_with("STATISTICS_"))
        {
            edits.remove(item.range());
        }
    }
    Some(edits.apply())
}
