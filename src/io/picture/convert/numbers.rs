//! The numbers that an output stores: their type, their scale, and the one that marks voids.

use super::format::Format;
use crate::io::picture::samples::{NoData, SampleType, Scaling, Storage};
use crate::io::picture::series::{Contents, FileOrigin, Page};
use crate::io::reason::Parsed;

/// Floats that all lie within ± this value are scaled before they become integers: plain rounding
/// would leave at most five levels.
const UNIT_RANGE: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct OutputNumbers {
    pub format: Format,
    /// The type that the caller asks for.
    wanted: Option<SampleType>,
    /// Whether floats are multiplied by the greatest of the wanted integers.
    pub stretches: bool,
    /// The slope and intercept that keep small floats in the wanted integers, if the format has them.
    fitted: Option<Scaling>,
    /// An MRC's own header can state types that the standard lacks.
    is_mrc_again: bool,
}

impl OutputNumbers {
    pub fn new(format: Format, wanted: Option<SampleType>, contents: &Contents) -> Self {
        let holds_floats = |page: &Page| {
            let is_float = page.storage.levels().is_none()
                || page.storage.is_scaled() && format.holds_scaling();
            is_float && page.metadata.calibration.is_none()
        };
        let levels = wanted.and_then(SampleType::levels);
        let pages = &contents.pages;
        let range = levels
            .filter(|_| format.holds_values() && pages.iter().all(holds_floats))
            .and_then(|_| small_range(pages));
        let fitted = range.zip(levels).filter(|_| format.holds_scaling());
        Self {
            format,
            wanted,
            stretches: range.is_some() && !format.holds_scaling(),
            fitted: fitted.map(|(range, levels)| fit(range, levels.into())),
            is_mrc_again: format == Format::Mrc && matches!(contents.origin, FileOrigin::Mrc(_)),
        }
    }

    /// How the samples of a page are stored.
    pub fn storage(self, page: &Page) -> Parsed<Storage> {
        let (format, input) = (self.format, page.storage);
        // MRC has no slope and intercept, so it gets the values that the numbers stand for.
        let calibration = page.metadata.calibration;
        let applied = calibration.filter(|_| format == Format::Mrc);
        let keeps_scaling =
            format.holds_scaling() && self.wanted.is_none_or(|wanted| wanted == input.sample_type);
        if self.wanted.is_none() && self.is_mrc_again || input.is_scaled() && keeps_scaling {
            return Ok(input);
        }
        let fine_float =
            SampleType::Float(if input.sample_type.precision() > f32::MANTISSA_DIGITS {
                64
            } else {
                32
            });
        let nearest = format.sample_type(if input.is_scaled() || applied.is_some() {
            fine_float
        } else {
            input.sample_type
        });
        let sample_type = match self.wanted {
            None => nearest,
            Some(wanted) if format == Format::Npy => wanted,
            Some(wanted) if format.sample_type(wanted).name() == wanted.name() => {
                format.sample_type(wanted)
            }
            Some(wanted) => {
                return Err(format!(
                    "{format} cannot hold {wanted}; choose another type, or use .tif"
                ));
            }
        };
        // A PNM's maxval is a picture's white, which a TIFF has at its type's maximum.
        let is_shade = matches!(input.sample_type, SampleType::UpTo(_))
            && format == Format::Tiff
            && self.wanted.is_none();
        Ok(
            match format.holds_values() && !self.stretches && !is_shade {
                true => Storage {
                    sample_type,
                    scaling: applied
                        .map(Scaling::inverse)
                        .or(self.fitted)
                        .unwrap_or(Scaling::NONE),
                    white: input.white,
                },
                false => Storage::of(sample_type),
            },
        )
    }

    /// The input's NoData where it still means the same; `None` if no mark is needed or possible.
    pub fn no_data(self, page: &Page, storage: Storage) -> Option<NoData> {
        let (input, sample_type) = (page.storage, storage.sample_type);
        let is_float = sample_type.levels().is_none();
        let is_masked = self.format == Format::Tiff && page.metadata.has_mask;
        if self.format.is_raster() && is_float {
            return Some(NoData::NAN);
        }
        if !matches!(self.format, Format::Tiff | Format::Fits) {
            return None;
        }
        let is_same = (input.scaling, input.white) == (storage.scaling, storage.white);
        let declared = page
            .metadata
            .no_data
            .filter(|no_data| is_same && no_data.fits(sample_type));
        let declared = declared.filter(|no_data| !no_data.0.is_nan());
        // Floats that had NaN without declaring it stay so.
        let is_undeclared = is_float && page.metadata.no_data.is_none();
        let needs_mark =
            || !is_masked && page.has_void(|sample| sample.is_finite() || !is_undeclared);
        declared.or_else(|| needs_mark().then(|| NoData::usual(sample_type)))
    }
}

/// The least and greatest of 0 and all measurements; `None` if one lies beyond [`UNIT_RANGE`].
fn small_range(pages: &[Page]) -> Option<[f64; 2]> {
    let [mut least, mut greatest] = [0.0_f64; 2];
    for plane in pages.iter().map(|page| page.image.plane()) {
        for (index, &sample) in plane.samples.indexed_iter() {
            if !plane.voids.is_some_and(|voids| voids[index]) {
                (sample.abs() <= UNIT_RANGE).then_some(())?;
                (least, greatest) = (least.min(sample), greatest.max(sample));
            }
        }
    }
    Some([least, greatest])
}

/// Spreads a range that includes 0 over a type's levels, but for the one that marks voids. Both
/// numbers are exact in 32 bits, as NIfTI-1 stores them.
fn fit([least, greatest]: [f64; 2], [lowest, highest]: [f64; 2]) -> Scaling {
    let intercept = match lowest == 0.0 && least < 0.0 {
        true => f64::from((least as f32).next_down()),
        false => 0.0,
    };
    let slope = (greatest - intercept).max(intercept - least) / (highest - 1.0);
    Scaling {
        slope: (slope as f32).next_up().max(f32::MIN_POSITIVE).into(),
        intercept,
    }
}
