//! What the samples of a page mean.

use super::code::{self, unsupported};
use super::layout::ChunkLayout;
use super::{carried, geo, imagej};
use crate::Colour;
use crate::io::encoding::NumberKind;
use crate::io::picture::decode::{AlphaBand, PageHeader};
use crate::io::picture::metadata::Orientation;
use crate::io::picture::metadata::ifd::{Directory, Field, tag};
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{Page, TiffOrigin};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use ndarray::Array3;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct StoredPage {
    pub header: PageHeader,
    layout: ChunkLayout,
    meaning: Meaning,
    /// Zero at the voids.
    mask: Option<Box<Self>>,
}

/// How the first stored band turns into colour.
#[derive(Clone)]
enum Meaning {
    Direct,
    WhiteIsZero,
    Palette(Arc<[[u8; 3]]>),
}

impl StoredPage {
    pub fn read(directory: &Directory, origin: &TiffOrigin) -> Parsed<Self> {
        let photometric = directory.numbers(tag::PHOTOMETRIC)?.first().copied();
        let photometric = photometric.ok_or_else(|| unsupported("an unknown colour model"))?;
        let layout = ChunkLayout::read(directory, origin.big_endian, photometric == code::YCBCR)?;
        let mut metadata = carried::read(directory, origin)?;
        metadata.is_planar = layout.is_planar();
        let has_table = origin.imagej.is_some()
            && layout.bands == 1
            && imagej::has_table(directory, photometric);
        if has_table {
            metadata
                .tiff
                .set(tag::PHOTOMETRIC, Field::short(photometric));
            metadata.tiff.extend(
                directory
                    .entries()
                    .filter(|entry| entry.0 == tag::COLOR_MAP)
                    .cloned(),
            );
        }
        let (colour, meaning) = match photometric {
            _ if has_table => (Colour::Grey, Meaning::Direct),
            code::WHITE_IS_ZERO if !holds_booleans(directory, &layout) => {
                (Colour::Grey, Meaning::WhiteIsZero)
            }
            code::WHITE_IS_ZERO | code::BLACK_IS_ZERO | code::MASK => {
                (Colour::Grey, Meaning::Direct)
            }
            code::RGB | code::YCBCR => (Colour::Rgb, Meaning::Direct),
            code::CMYK => (Colour::Cmyk, Meaning::Direct),
            code::PALETTE => (
                Colour::Rgb,
                Meaning::Palette(read_palette(directory, &layout)?),
            ),
            8..=10 => return Err(unsupported("CIELab colour")),
            32803 | 34892 => return Err(unsupported("a camera's raw sensor data")),
            other => return Err(unsupported(format!("colour model {other}"))),
        };
        let (bands, sample_type) = match meaning {
            Meaning::Palette(_) => (layout.bands + 2, SampleType::BYTE),
            _ => (layout.bands, SampleType::of(layout.encoding)),
        };
        if matches!(meaning, Meaning::WhiteIsZero) && layout.encoding.bits > 8 {
            let warning =
                "the input stores white as zero and the output black, so the numbers are inverted";
            metadata.left_behind.push(warning.into());
        }
        if !matches!(meaning, Meaning::Direct) && metadata.no_data.take().is_some() {
            metadata.tiff.remove(tag::GDAL_NO_DATA);
            metadata
                .left_behind
                .push("NoData is dropped, as the stored numbers become colours".into());
        }
        let extras: Vec<u16> = directory.numbers(tag::EXTRA_SAMPLES)?;
        if bands < colour.channels() + extras.len() {
            return Err(damaged(
                "it has too few samples a pixel for its colour model",
            ));
        }
        let stated = directory.number(tag::ORIENTATION)?.map(Orientation);
        let orientation = metadata.orientation(stated.unwrap_or_default());
        if matches!(orientation.0, 2..=8) && geo::remove_placement(&mut metadata.tiff) {
            metadata
                .left_behind
                .push("the GeoTIFF coordinates are dropped, as the page is turned upright".into());
        }
        let header = PageHeader {
            alpha: find_alpha(&extras, colour, bands),
            colour,
            orientation,
            ground_spacing: geo::spacing(&metadata.tiff),
            metadata,
            ..PageHeader::new(layout.height, layout.width, bands, sample_type)
        };
        Ok(Self {
            header,
            layout,
            meaning,
            mask: None,
        })
    }

    /// Whether the two have the same shape and sample type.
    pub fn is_like(&self, other: &Self) -> bool {
        let form = |page: &Self| (page.header.shape(), page.header.sample_type);
        form(self) == form(other)
    }

    pub fn fits_mask(&self, mask: &Self) -> bool {
        let size = |page: &Self| (page.layout.height, page.layout.width);
        self.mask.is_none() && size(self) == size(mask) && mask.header.bands == 1
    }

    pub fn set_mask(&mut self, mut mask: Self) {
        mask.header.orientation = self.header.orientation;
        self.header.metadata.has_mask = true;
        self.mask = Some(Box::new(mask));
    }

    /// The `count` planes that lie behind this page's directory. The first keeps the descriptions.
    pub fn into_planes(self, count: usize) -> Parsed<Vec<Self>> {
        let plane = |index| {
            let layout = self.layout.plane(index);
            let layout =
                layout.ok_or_else(|| damaged(format!("it announces {count} pages and has one")))?;
            Ok(Self {
                layout,
                ..self.clone()
            })
        };
        let mut planes = (0..count).map(plane).collect::<Parsed<Vec<_>>>()?;
        let mut shared = self.header.metadata.clone();
        carried::keep_only_meaning(&mut shared);
        planes
            .iter_mut()
            .skip(1)
            .for_each(|plane| plane.header.metadata = shared.clone());
        Ok(planes)
    }

    pub fn check_complete(&self, source: &Source) -> Parsed<()> {
        self.layout.check_complete(source)?;
        self.mask
            .iter()
            .try_for_each(|mask| mask.check_complete(source))
    }

    /// A warning for each reason why other readers may see other values.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let is_gel = self.header.metadata.tiff.has(tag::GEL_FILE);
        let gel =
            is_gel.then_some("a gel scan may store square roots, which are taken as they are");
        self.layout.warning.into_iter().chain(gel).map(String::from)
    }

    pub fn decode(self, source: &mut Source) -> Parsed<Page> {
        let Self {
            mut header,
            layout,
            meaning,
            mask,
        } = self;
        let chunks = layout.read_chunks(source)?;
        let encoding = layout.encoding;
        header.coding.jpeg_step = layout.jpeg_step(source);
        let scale = SampleType::of(encoding).scale();
        let absent =
            SampleType::of(encoding).word(header.metadata.no_data.map_or(0.0, |no_data| no_data.0));
        let mut page = header.into_page(|row, column, pixel| {
            let mut words = layout
                .pixel(&chunks, row, column)
                .map(|word| word.unwrap_or(absent));
            let mut bands = pixel.iter_mut();
            if let Meaning::Palette(palette) = &meaning {
                let colour = words
                    .next()
                    .into_iter()
                    .flat_map(|index| palette[index as usize]);
                colour
                    .zip(&mut bands)
                    .for_each(|(level, band)| *band = f64::from(level) / 255.0);
            }
            for (index, (band, word)) in bands.zip(words).enumerate() {
                let value = encoding.value(word);
                *band = match (&meaning, index, encoding.kind) {
                    (Meaning::WhiteIsZero, 0, NumberKind::Signed) => -1.0 - value,
                    (Meaning::WhiteIsZero, 0, _) => scale - value,
                    _ => value,
                } / scale;
            }
        })?;
        if let Some(mask) = mask {
            let mask = mask.decode(source)?;
            let mask = mask.samples();
            let voids = Array3::from_shape_fn(page.shape(), |(y, x, _)| mask[[y, x, 0]] == 0.0);
            page = page.with_more_voids(voids)?;
        }
        Ok(page)
    }
}

/// tifffile marks booleans as WhiteIsZero, and stores True as 1 all the same.
fn holds_booleans(directory: &Directory, layout: &ChunkLayout) -> bool {
    let software = directory.text(tag::SOFTWARE).unwrap_or_default();
    layout.encoding.bits == 1 && software.starts_with("tifffile")
}

fn find_alpha(extras: &[u16], colour: Colour, bands: usize) -> Option<AlphaBand> {
    // Old writers leave the fourth sample of RGBA undeclared.
    if extras.is_empty() && colour == Colour::Rgb && bands == 4 {
        return Some(AlphaBand {
            index: 3,
            premultiplied: false,
        });
    }
    extras
        .iter()
        .zip(bands - extras.len()..)
        .find_map(|(&code, index)| match code {
            code::PREMULTIPLIED_ALPHA => Some(AlphaBand {
                index,
                premultiplied: true,
            }),
            code::STRAIGHT_ALPHA => Some(AlphaBand {
                index,
                premultiplied: false,
            }),
            _ => None,
        })
}

fn read_palette(directory: &Directory, layout: &ChunkLayout) -> Parsed<Arc<[[u8; 3]]>> {
    let map: Vec<u16> = directory.numbers(tag::COLOR_MAP)?;
    let (bits, count) = (layout.encoding.bits, map.len() / 3);
    if bits > 16 || count < 1 << bits {
        return Err(damaged("its palette is too short"));
    }
    // Writers scale 8-bit colours by 257, by 256, or not at all.
    let shift = if map.iter().all(|&level| level < 256) {
        0
    } else {
        8
    };
    Ok((0..count)
        .map(|index| std::array::from_fn(|channel| (map[channel * count + index] >> shift) as u8))
        .collect())
}
