//! The files that other libraries wrote, and what those libraries read from them.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use ndarray::{ArrayD, IxDyn};
use tgvsolve::io::{Outline, Picture};
use tiff::decoder::{Decoder, ifd::Value};
use tiff::tags::Tag;

use crate::file_samples::Scratch;

/// One series. The spacing is in metres where the file has a unit of length.
#[derive(Debug, serde::Deserialize)]
pub struct Seen {
    axes: String,
    shape: Vec<usize>,
    pub spacing: BTreeMap<char, f64>,
    /// `None` at the voids.
    values: Vec<Option<f64>>,
}

impl Seen {
    pub fn all(picture: &Picture) -> Vec<Self> {
        let outlines = picture.outlines();
        outlines.iter().map(|one| Self::of(picture, one)).collect()
    }

    fn of(picture: &Picture, outline: &Outline) -> Self {
        let metres = match outline.unit.as_deref() {
            Some("mm") => 1e-3,
            Some("µm") => 1e-6,
            Some("nm") => 1e-9,
            Some("Å") => 1e-10,
            _ => 1.0,
        };
        let steps = outline.spacing.map(|step| Some(step? * metres));
        let steps = "TZYX"
            .chars()
            .zip([outline.interval].into_iter().chain(steps));
        let [black, white] = outline.working_scale;
        let mut values = Vec::new();
        for image in outline
            .images
            .clone()
            .flat_map(|index| picture.image(index))
        {
            values.extend(image.samples().indexed_iter().map(|(index, sample)| {
                let is_void = image.voids().is_some_and(|voids| voids[index]);
                (!is_void).then_some(black + sample * (white - black))
            }));
        }
        Self {
            axes: outline.axes.clone(),
            shape: outline.shape.clone(),
            spacing: steps
                .filter_map(|(axis, step)| Some((axis, step?)))
                .collect(),
            values,
        }
    }

    pub fn has(&self, axis: char) -> bool {
        self.axes.contains(axis)
    }

    /// The values with their axes in one order for all formats. Voids are NaN.
    pub fn in_order(&self) -> ArrayD<f64> {
        let values = self.values.iter().map(|value| value.unwrap_or(f64::NAN));
        let values = ArrayD::from_shape_vec(IxDyn(&self.shape), values.collect()).unwrap();
        let mut order = Vec::from_iter(0..self.shape.len());
        order.sort_by_key(|&axis| "TZYXCS".find(&self.axes[axis..=axis]));
        values.permuted_axes(order)
    }

    /// The steps along the axes that are longer than 1 count.
    #[track_caller]
    pub fn assert_spacing_of(&self, other: &Self, case: &str) {
        for (axis, step) in other.spacing.iter().filter(|step| other.has(*step.0)) {
            let own = self.spacing.get(axis).copied().unwrap_or(1.0);
            assert!((own / step - 1.0).abs() < 1e-6, "{case}: {axis} {own}");
        }
    }

    #[track_caller]
    pub fn assert_values_of(&self, other: &Self, case: &str) {
        let (own, others) = (self.in_order(), other.in_order());
        assert_eq!(own.shape(), others.shape(), "{case}");
        for (own, other) in own.iter().zip(&others) {
            let is_same = (own - other).abs() < 1e-9 || own.is_nan() && other.is_nan();
            assert!(is_same, "{case}: {own} for {other}");
        }
    }
}

pub fn path(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/science");
    folder.join(name)
}

/// What the libraries see in each fixture.
pub fn all() -> BTreeMap<String, Vec<Seen>> {
    serde_json::from_slice(&bytes("seen.json")).unwrap()
}

/// A fixture, unpacked.
pub fn bytes(name: &str) -> Vec<u8> {
    unpacked(&path(name))
}

pub fn unpacked(path: &Path) -> Vec<u8> {
    let stored = std::fs::read(path).unwrap();
    if path.extension().is_none_or(|extension| extension != "gz") {
        return stored;
    }
    let mut bytes = Vec::new();
    let mut decoder = flate2::read::GzDecoder::new(&stored[..]);
    decoder.read_to_end(&mut bytes).unwrap();
    bytes
}

/// The bytes and the warnings of an output called `name`.
#[track_caller]
pub fn written(picture: &Picture, name: &str) -> (Vec<u8>, String) {
    let scratch = Scratch::default();
    let warnings = picture.write(scratch.path(name)).unwrap();
    (unpacked(&scratch.path(name)), warnings.join("\n"))
}

/// A tag of the first page, as the `tiff` crate reads it.
#[track_caller]
pub fn tiff_tag(file: &[u8], code: u16) -> Option<Value> {
    let mut decoder = Decoder::new(Cursor::new(file)).unwrap();
    decoder.find_tag(Tag::from_u16_exhaustive(code)).unwrap()
}

pub fn contains(bytes: &[u8], part: impl AsRef<[u8]>) -> bool {
    let part = part.as_ref();
    bytes.windows(part.len()).any(|window| window == part)
}
