//! What rounding and clamping do to the samples.

use crate::io::picture::convert::conversion::Conversion;
use crate::io::picture::samples::SampleType;
use crate::io::reason::Parsed;

// Any restoration overshoots a little at black and white, so clamping gets a warning only if the
// excess is notable: its root mean square or its maximum exceeds this share of the samples' span.
// The first bound is reached when 1 % of the samples overshoot by 2 %.
const NOTABLE_RMS: f64 = 0.002;
const NOTABLE_PEAK: f64 = 0.25;
/// Rounding is worth a warning if it moves the mean by this share, as with a photon or two a pixel.
const NOTABLE_BIAS: f64 = 0.02;
const ADVICE: &str = "give --output-type float32, or use .npy";

#[derive(Default)]
struct Tally {
    count: f64,
    /// The least and greatest sample, on the working scale.
    extremes: Option<(f64, f64)>,
    /// The same once they are stored.
    stored_extremes: Option<(f64, f64)>,
    clamped: usize,
    overflowed: usize,
    squared_excess: f64,
    worst_excess: f64,
    magnitude: f64,
    rounding: f64,
}

/// Warnings, or the reason why the samples cannot be written.
pub fn of_numbers(pages: &[Conversion<'_>]) -> Parsed<Vec<String>> {
    let mut tally = Tally::default();
    for page in pages
        .iter()
        .filter(|page| page.storage.sample_type != SampleType::Float(64))
    {
        // The converted pixels count: undoing premultiplication can leave the range.
        (0..page.height).try_for_each(|y| tally.add(page, &page.numbers(y)))?;
    }
    let is_converted = pages.iter().any(|page| {
        page.storage.levels().map(|levels| levels.range())
            != page.page.storage.levels().map(|levels| levels.range())
    });
    Ok(tally
        .range_loss(is_converted)
        .into_iter()
        .chain(tally.bias())
        .collect())
}

impl Tally {
    fn add(&mut self, page: &Conversion<'_>, numbers: &[f64]) -> Parsed<()> {
        let (storage, sample_type) = (page.storage, page.storage.sample_type);
        let Some((low, high)) = sample_type.levels() else {
            let overflows =
                |number: &&f64| number.is_finite() && sample_type.nearest(**number).is_infinite();
            self.overflowed += numbers.iter().filter(overflows).count();
            return Ok(());
        };
        let widen = |extremes: &mut Option<(f64, f64)>, value: f64| {
            let (least, greatest) = extremes.unwrap_or((value, value));
            *extremes = Some((least.min(value), greatest.max(value)));
        };
        for &number in numbers {
            if number.is_nan() {
                return Err(format!(
                    "NaN cannot be written as {sample_type}; fill those pixels, or use .npy"
                ));
            }
            if page.is_void(number) {
                continue;
            }
            let inside = number.clamp(low, high);
            let excess = (number - inside).abs();
            self.count += 1.0;
            self.magnitude += inside.abs();
            self.rounding += inside.round() - inside;
            widen(&mut self.extremes, storage.sample(number));
            widen(&mut self.stored_extremes, inside);
            if excess > 0.5 {
                self.clamped += 1;
                self.squared_excess += excess * excess;
                self.worst_excess = self.worst_excess.max(excess);
            }
        }
        Ok(())
    }

    /// Where the output has another range than the input, any loss counts.
    fn range_loss(&self, is_converted: bool) -> Option<String> {
        if self.overflowed > 0 {
            let count = self.clamped + self.overflowed;
            return Some(format!(
                "range is lost: {count} samples exceed their type, and floats among them become infinite; .npy keeps them"
            ));
        }
        let ((least, greatest), (low, high)) = self.extremes.zip(self.stored_extremes)?;
        let is_notable = (self.squared_excess / self.count).sqrt() > NOTABLE_RMS * (high - low)
            || self.worst_excess > NOTABLE_PEAK * (high - low);
        (self.clamped > 0 && (is_converted || is_notable)).then(|| {
            format!(
                "range is lost: {} samples are clamped, as the values run from {} to {}; {ADVICE}",
                self.clamped, least as f32, greatest as f32
            )
        })
    }

    fn bias(&self) -> Option<String> {
        let share = self.rounding / self.magnitude;
        (share.abs() > NOTABLE_BIAS).then(|| {
            format!(
                "rounding to integers changes the mean by {:+.0} %; {ADVICE}",
                100.0 * share
            )
        })
    }
}
