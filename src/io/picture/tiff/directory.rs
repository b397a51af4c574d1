//! What the samples of a page mean.

use super::layout::Layout;
use super::tags::{Tags, unsupported};
use crate::Colour;
use crate::io::encoding::Kind;
use crate::io::picture::header::{AlphaBand, Header};
use crate::io::picture::metadata::{Metadata, Orientation, Resolution, Unit};
use crate::io::picture::page::Page;
use crate::io::picture::sample_type::SampleType;
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;
use tiff::tags::{ExtraSamples, PhotometricInterpretation as Photometric, Tag};

#[derive(Clone)]
pub(super) struct Directory {
    pub header: Header,
    pub layout: Layout,
    pub meaning: Meaning,
}

/// How the first stored band turns into colour.
#[derive(Clone)]
pub(super) enum Meaning {
    Direct,
    WhiteIsZero,
    Palette(Vec<[u8; 3]>),
}

impl Directory {
    pub fn read(tags: &mut Tags<'_>) -> Parsed<Self> {
        let code = tags
            .numbers(Tag::PhotometricInterpretation)?
            .first()
            .copied();
        let photometric = code
            .and_then(Photometric::from_u16)
            .ok_or_else(|| unsupported("an unknown colour model"))?;
        let layout = Layout::read(tags, photometric == Photometric::YCbCr)?;
        let (colour, meaning) = match photometric {
            Photometric::WhiteIsZero => (Colour::Grey, Meaning::WhiteIsZero),
            Photometric::BlackIsZero | Photometric::TransparencyMask => {
                (Colour::Grey, Meaning::Direct)
            }
            Photometric::RGB | Photometric::YCbCr => (Colour::Rgb, Meaning::Direct),
            Photometric::CMYK => (Colour::Cmyk, Meaning::Direct),
            Photometric::RGBPalette => {
                (Colour::Rgb, Meaning::Palette(read_palette(tags, &layout)?))
            }
            other => return Err(unsupported(format!("{other:?} colour"))),
        };
        let (bands, sample_type) = match meaning {
            Meaning::Palette(_) => (layout.bands + 2, SampleType::BYTE),
            _ => (layout.bands, SampleType::of(layout.encoding)),
        };
        let extras: Vec<u16> = tags.numbers(Tag::ExtraSamples)?;
        if bands < colour.channels() + extras.len() {
            return Err(damaged(
                "it has too few samples a pixel for its colour model",
            ));
        }
        let header = Header {
            alpha: find_alpha(&extras, colour, bands),
            colour,
            orientation: tags
                .number(Tag::Orientation)?
                .map(Orientation)
                .unwrap_or_default(),
            metadata: read_metadata(tags)?,
            ..Header::new(layout.height, layout.width, bands, sample_type)
        };
        Ok(Self {
            header,
            layout,
            meaning,
        })
    }

    pub fn decode(self, source: &mut Source) -> Parsed<Page> {
        let Self {
            header,
            layout,
            meaning,
        } = self;
        let chunks = layout.read_chunks(source)?;
        let encoding = layout.encoding;
        let scale = SampleType::of(encoding).scale();
        header.into_page(|row, column, pixel| {
            let mut words = layout.pixel(&chunks, row, column);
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
                    (Meaning::WhiteIsZero, 0, Kind::Signed) => -1.0 - value,
                    (Meaning::WhiteIsZero, 0, _) => scale - value,
                    _ => value,
                } / scale;
            }
        })
    }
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
        .find_map(|(&code, index)| match ExtraSamples::from_u16(code)? {
            ExtraSamples::AssociatedAlpha => Some(AlphaBand {
                index,
                premultiplied: true,
            }),
            ExtraSamples::UnassociatedAlpha => Some(AlphaBand {
                index,
                premultiplied: false,
            }),
            _ => None,
        })
}

fn read_palette(tags: &mut Tags<'_>, layout: &Layout) -> Parsed<Vec<[u8; 3]>> {
    let map: Vec<u16> = tags.numbers(Tag::ColorMap)?;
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

fn read_metadata(tags: &mut Tags<'_>) -> Parsed<Metadata> {
    let mut metadata = Metadata {
        profile: tags.bytes(Tag::IccProfile)?,
        ..Metadata::default()
    };
    let unit = Unit::from_code(tags.number(Tag::ResolutionUnit)?);
    let density = tags
        .fraction(Tag::XResolution)?
        .zip(tags.fraction(Tag::YResolution)?)
        .map(<[f64; 2]>::from);
    metadata.resolution = density.and_then(|density| Resolution::new(density, unit));

    let description = tags.bytes(Tag::ImageDescription)?.unwrap_or_default();
    let text = String::from_utf8_lossy(&description);
    if text.starts_with("ImageJ=") {
        metadata.imagej = description
            .split(|&byte| byte == 0)
            .next()
            .map(<[u8]>::to_vec);
        if text.contains("\nunit=") && metadata.resolution.is_none() {
            // One pixel per unit is a real scale once the description names the unit.
            metadata.resolution = Some(Resolution {
                density: [1.0; 2],
                unit: Unit::Unstated,
            });
        }
    } else if text.contains("<OME") {
        metadata
            .left_behind
            .push("the input's OME-XML description is dropped".into());
    }
    if !tags.numbers::<u16>(Tag::GeoKeyDirectoryTag)?.is_empty() {
        metadata
            .left_behind
            .push("the input's GeoTIFF coordinates are dropped".into());
    }
    Ok(metadata)
}
