//! One channel of the data, with statistics that a hot pixel or a patch of fill values cannot set.
//!
//! The bulk of the samples lies between two quantiles. A sample that is many times the bulk's width
//! beyond it is an outlier. An ordinary picture has none, and so keeps its plain mean and variance.

use ndarray::{ArrayView3, Zip};

/// The shares of the samples on each side of the bulk. A later one serves where the bulk is one
/// value, as in sparse counts or a drawing.
const TAILS: [f64; 3] = [0.05, 0.01, 0.002];
/// The distance of the fences from the bulk, in widths of the bulk.
const FENCE: f64 = 10.0;
/// The quantiles come from about this many samples.
const MOST_RANKED: usize = 1 << 12;

#[derive(Clone)]
pub struct Plane<'a> {
    /// Its number among all channels, the constant ones too.
    pub index: usize,
    pub values: ArrayView3<'a, f64>,
    pub all: Moments,
    pub inliers: Moments,
    /// Samples at or beyond these levels count as clipped.
    pub low: f64,
    pub high: f64,
    pub bulk: [f64; 2],
    fences: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Moments {
    pub least: f64,
    pub greatest: f64,
    pub mean: f64,
    pub variance: f64,
}

/// Which samples count; `None` if all do.
type Known<'a> = Option<ArrayView3<'a, bool>>;

impl<'a> Plane<'a> {
    /// `None` if the known samples are all equal. No sample is an outlier yet.
    pub fn new(
        index: usize,
        values: ArrayView3<'a, f64>,
        known: Known<'_>,
        range: Option<(f64, f64)>,
    ) -> Option<Self> {
        let fences = [f64::MIN, f64::MAX];
        let all = Moments::within(fences, values, known)?;
        let (floor, ceiling) = range.unwrap_or(fences.into());
        Some(Self {
            index,
            values,
            all,
            inliers: all,
            low: all.least.max(floor),
            high: all.greatest.min(ceiling),
            bulk: [all.least, all.greatest],
            fences,
        })
    }

    /// Sets the fences. What lies beyond them counts as clipped there.
    pub fn fence_outliers(&mut self, known: Known<'_>) {
        let Some([low, high]) = self.find_bulk(known) else {
            return;
        };
        self.bulk = [low, high];
        let fences = [low - FENCE * (high - low), high + FENCE * (high - low)];
        if self.all.least < fences[0] || self.all.greatest > fences[1] {
            self.inliers = Moments::within(fences, self.values, known).unwrap_or(self.all);
            (self.low, self.high) = (self.low.max(fences[0]), self.high.min(fences[1]));
            self.fences = fences;
        }
    }

    /// The ends of the bulk; `None` if nearly all samples are equal.
    fn find_bulk(&self, known: Known<'_>) -> Option<[f64; 2]> {
        let ((_, height, width), count) = (self.values.dim(), self.values.len());
        // Multiples of the golden ratio fall in step with no row and no pattern.
        let index = |k: usize| match count <= MOST_RANKED {
            true => k,
            false => ((k as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize,
        };
        let places = (0..count.min(MOST_RANKED)).map(index);
        let mut ranked: Vec<_> = places
            .map(|at| [at / (height * width), at / width % height, at % width])
            .filter(|&place| known.is_none_or(|known| known[place]))
            .map(|place| self.values[place])
            .collect();
        let last = ranked.len().checked_sub(1)?;
        let mut bulks = TAILS.into_iter().map(|tail| {
            let rank = (tail * last as f64) as usize;
            [rank, last - rank].map(|rank| *ranked.select_nth_unstable_by(rank, f64::total_cmp).1)
        });
        bulks.find(|[low, high]| low < high)
    }

    pub fn ceiling(&self) -> f64 {
        self.all.greatest.min(self.fences[1])
    }

    #[inline(always)]
    pub fn fenced(&self, place: [usize; 3]) -> f64 {
        let ([low, high], value) = (self.fences, self.values[place]);
        let value = if value < low { low } else { value };
        if value > high { high } else { value }
    }
}

impl Moments {
    /// Of the known samples from `low` to `high`; `None` if those are all equal.
    fn within(
        [low, high]: [f64; 2],
        values: ArrayView3<'_, f64>,
        known: Known<'_>,
    ) -> Option<Self> {
        let (mut least, mut greatest, mut origin) = (f64::MAX, f64::MIN, None);
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        let mut add = |&value: &f64| {
            if (low..=high).contains(&value) {
                least = if value < least { value } else { least };
                greatest = if value > greatest { value } else { greatest };
                // Moments about a sample: a large offset would cancel the variance's digits.
                let apart = value - *origin.get_or_insert(value);
                (count, sum, squares) = (count + 1.0, sum + apart, squares + apart * apart);
            }
        };
        match known {
            None => values.for_each(add),
            Some(known) => Zip::from(&values).and(known).for_each(|value, &known| {
                if known {
                    add(value);
                }
            }),
        }
        (least < greatest).then_some(Self {
            least,
            greatest,
            mean: origin? + sum / count,
            variance: (squares / count - (sum / count).powi(2)).max(0.0),
        })
    }
}
