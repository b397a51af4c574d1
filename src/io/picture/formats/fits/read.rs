//! Reading FITS. The first image is restored, and so is each later one of the same name, such as
//! `SCI` or `CCD2` after `CCD1`, or of the same type if both have no name. Tables, and images such
//! as errors and quality flags, are copied.

use super::cards::{BLOCK, Cards, is_end};
use super::{axes, world};
use crate::io::picture::decode::limits::{check_metadata, check_page_count, check_size};
use crate::io::picture::decode::{Opened, Raster};
use crate::io::picture::samples::{NoData, SampleType, Scaling, Storage};
use crate::io::picture::series::{FileOrigin, KeptHdu, Series};
use crate::io::reason::{Parsed, damaged};
use crate::io::source::Source;

/// A header and data unit: the cards, and the place of the data in the file.
struct Hdu {
    header: Vec<u8>,
    cards: Cards,
    lengths: Vec<usize>,
    offset: u64,
    bytes: u64,
}

pub fn open(mut source: Source) -> Parsed<Opened> {
    let (mut shapes, mut series, mut rasters) = (Vec::new(), Vec::new(), Vec::new());
    let (mut hdus, mut warnings) = (Vec::<Hdu>::new(), Vec::new());
    let (mut offset, mut header_bytes, mut first_kind) = (0, 0, None);
    loop {
        let hdu = Hdu::read(&mut source, offset, &mut header_bytes)?;
        let name = hdu.cards.text("EXTNAME").filter(|name| !name.is_empty());
        let stem = name
            .as_deref()
            .unwrap_or_default()
            .replace(|digit: char| digit.is_ascii_digit(), "");
        // Without a name, only the type tells flags or a mask from another image.
        let kind = (stem, hdu.cards.number("BITPIX").filter(|_| name.is_none()));
        if hdu.is_image() && *first_kind.get_or_insert_with(|| kind.clone()) == kind {
            let (found, raster) = hdu.image()?;
            series.push(Series {
                name,
                start: shapes.len(),
                entry: Some(hdus.len()),
                ..found
            });
            shapes.extend(raster.check(&mut source)?);
            check_page_count(shapes.len())?;
            check_size(&shapes)?;
            rasters.push(raster);
        } else if hdu.is_image() || hdu.is_compressed() {
            let name = name.unwrap_or_else(|| hdus.len().to_string());
            warnings.push(format!(
                "the image extension {name} is copied, and not restored"
            ));
        }
        source.require(hdu.offset.saturating_add(hdu.bytes))?;
        offset = hdu.offset + hdu.bytes.next_multiple_of(BLOCK as u64);
        hdus.push(hdu);
        if !source.reaches(offset + 1)? {
            break;
        }
        if source.bytes_at(offset, 1)? != b"X" {
            warnings.push("more bytes follow the last extension, and are left out".into());
            break;
        }
    }
    if series.is_empty() {
        return Err(match hdus.iter().any(Hdu::is_compressed) {
            true => "tile-compressed FITS is not supported; unpack it with funpack".into(),
            false => "it holds no image; give a FITS file with one".into(),
        });
    }
    let mut kept = Vec::new();
    for (index, hdu) in hdus.into_iter().enumerate() {
        let is_restored = series
            .binary_search_by_key(&Some(index), |series| series.entry)
            .is_ok();
        let data = source.bytes_at(hdu.offset, if is_restored { 0 } else { hdu.bytes })?;
        kept.push(KeptHdu {
            header: hdu.header,
            data,
        });
    }
    let decode = move |_: &mut _| {
        let pages = rasters.iter().map(|raster| raster.read(&mut source));
        Ok(pages
            .collect::<Parsed<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    };
    Ok(Opened {
        warnings,
        ..Opened::new(shapes, series, FileOrigin::Fits(kept.into()), decode)
    })
}

impl Hdu {
    /// `header_bytes` counts the headers of the whole file.
    fn read(source: &mut Source, start: u64, header_bytes: &mut u64) -> Parsed<Self> {
        let mut header = Vec::new();
        loop {
            *header_bytes += BLOCK as u64;
            check_metadata(*header_bytes)?;
            let block = source.bytes_at(start + header.len() as u64, BLOCK as u64)?;
            header.extend(&block);
            if block.as_chunks().0.iter().any(is_end) {
                break;
            }
        }
        let cards = Cards::of(&header);
        let lengths = axes::lengths(&cards)?;
        let bits = cards
            .number("BITPIX")
            .ok_or_else(|| damaged("it has no BITPIX"))?;
        // Random groups mark themselves with a first axis of length 0, which does not count.
        let skipped = usize::from(cards.text("GROUPS").is_some_and(|groups| groups == "T"));
        let values: f64 = lengths
            .iter()
            .skip(skipped)
            .map(|&length| length as f64)
            .product();
        let values = if lengths.is_empty() { 0.0 } else { values };
        let [groups, parameters] = ["GCOUNT", "PCOUNT"].map(|name| cards.number(name));
        let bytes = bits.abs() / 8.0 * groups.unwrap_or(1.0) * (parameters.unwrap_or(0.0) + values);
        Ok(Self {
            offset: start + header.len() as u64,
            bytes: bytes as u64,
            header,
            cards,
            lengths,
        })
    }

    fn is_image(&self) -> bool {
        let is_array = self
            .cards
            .text("XTENSION")
            .is_none_or(|kind| kind == "IMAGE");
        is_array && !self.lengths.is_empty() && !self.lengths.contains(&0)
    }

    fn is_compressed(&self) -> bool {
        self.cards.has("ZIMAGE")
    }

    fn image(&self) -> Parsed<(Series, Raster)> {
        let roles = axes::roles(&self.cards, &self.lengths)?;
        let mut lengths = [1; 3];
        for axis in &roles {
            lengths[axis.role] = self.lengths[axis.number - 1];
        }
        let series = Series {
            order: axes::order(&roles),
            is_signal: self.lengths.len() == 1,
            is_z_assumed: roles.iter().all(|axis| {
                self.cards
                    .text(&format!("CTYPE{}", axis.number))
                    .is_none_or(|kind| kind.is_empty())
            }),
            ..Series::new(lengths, world::spacing(&self.cards, &roles))
        };
        let shape = [*self.lengths.get(1).unwrap_or(&1), self.lengths[0], 1];
        let (stored, other) = match self.cards.number("BITPIX").unwrap_or_default() as i32 {
            8 => (SampleType::BYTE, Some(SampleType::Signed(8))),
            bits @ (16 | 32 | 64) => (
                SampleType::Signed(bits as u32),
                Some(SampleType::Unsigned(bits as u32)),
            ),
            bits @ (-32 | -64) => (SampleType::Float(bits.unsigned_abs()), None),
            bits => return Err(damaged(format!("its BITPIX is {bits}"))),
        };
        let scaling = Scaling::new(
            self.number_or("BSCALE", 1.0)?,
            self.number_or("BZERO", 0.0)?,
        );
        let scaling = scaling.ok_or_else(|| damaged("its BSCALE is 0"))?;
        let mut raster = Raster::new(
            self.offset,
            series.count(),
            shape,
            Storage::scaled(stored, scaling),
            true,
        );
        if let Some(other) = other {
            let mut blank = self.cards.number("BLANK");
            if (scaling.slope, scaling.intercept) == (1.0, axes::stored_type(other).1) {
                (raster.storage, raster.encoding) = (Storage::of(other), other.encoding(true));
                raster.flipped = 1 << (other.bits() - 1);
                blank = blank.map(|blank| scaling.value(blank));
            }
            raster.no_data = blank.map(NoData);
        }
        Ok((series, raster))
    }

    fn number_or(&self, name: &str, default: f64) -> Parsed<f64> {
        match self.cards.has(name) {
            true => self
                .cards
                .number(name)
                .ok_or_else(|| damaged(format!("its {name} is no number"))),
            false => Ok(default),
        }
    }
}
