//! Noise that grows with the brightness: its variance in counted light, and its standard deviation in
//! speckle and in rendered pictures.

use super::differences::MEDIAN_DEVIATION;
use crate::quality::samples::{Samples, median};

const MOST_SQUARES: usize = 1 << 15;
/// Groups of like brightness, the fewest squares in each, and the fewest groups that show noise.
const BINS: usize = 12;
const FEWEST_IN_A_BIN: usize = 100;
const FEWEST_BINS: usize = 8;
/// A bin shows the picture if its curvature, over its finest detail, is this many times the least.
const STRUCTURE: f64 = 3.5;
/// The same where even the least is large, as under correlated noise or in a crowded field of stars.
const AMONG_BUSY: f64 = 1.6;
/// The variance must grow by this factor over the bins. Uniform noise that is clipped at black
/// reaches about 2; the microscope pictures of `docs/weights.md` reach 9 or more.
const LEAST_RISE: f64 = 2.5;
/// The bins must follow their law to within this root mean square of the logarithm; texture does not.
const LARGEST_MISFIT: f64 = 0.3;
/// Detail beyond this many standard deviations is a spike.
const SPIKE: f64 = 8.0;

/// The variance is `gain · (brightness + offset)`.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub gain: f64,
    pub offset: f64,
}

/// How the noise depends on the brightness.
#[derive(Clone, Copy, Debug)]
pub enum Law {
    Counts(Growth),
    /// The standard deviation is a fixed share of the brightness.
    Proportional,
}

/// A 5×5 square. For symmetric noise its measures are uncorrelated.
struct Window {
    brightness: f64,
    slope: f64,
    curvature: f64,
    /// The size of the response to [1, −2, 1] ⊗ [1, −2, 1] / 6, which has the noise's variance.
    detail: f64,
}

/// The flatter half of the windows of one brightness, where the picture adds least.
struct Bin {
    brightness: f64,
    variance: f64,
    /// The curvature over the variance. For noise alone it is the same in every bin.
    structure: f64,
}

impl Law {
    /// The law that fits better; `None` unless the noise clearly follows one. The channels count as one.
    pub fn measure(samples: &Samples<'_>) -> Option<Self> {
        let bins = bins(samples)?;
        let counts = Growth::fit(&bins);
        let limit = counts.map_or(LARGEST_MISFIT, |growth| {
            misfit(&bins, |x| growth.variance(x))
        });
        let logarithms = bins
            .iter()
            .map(|bin| (bin.variance / bin.brightness.powi(2)).ln());
        let factor = (logarithms.sum::<f64>() / bins.len() as f64).exp();
        let proportional = |x: f64| factor * x * x;
        // Over a narrow range of brightness this law fits even noise too, so the bins themselves must rise.
        let rise = bins[bins.len() - 1].variance / bins[0].variance;
        if rise >= LEAST_RISE && rises(&bins, proportional) && misfit(&bins, proportional) < limit {
            return Some(Self::Proportional);
        }
        counts.map(Self::Counts)
    }
}

impl Growth {
    /// `None` unless the variance clearly rises along a line. The channels count as one.
    pub fn measure(samples: &Samples<'_>) -> Option<Self> {
        Self::fit(&bins(samples)?)
    }

    /// By least squares on relative errors.
    fn fit(bins: &[Bin]) -> Option<Self> {
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            let weighted = |bin: &Bin| term(bin.brightness, bin.variance) / bin.variance.powi(2);
            bins.iter().map(weighted).sum()
        };
        let total = sum(&|_, _| 1.0);
        let (centre, level) = (sum(&|x, _| x) / total, sum(&|_, v| v) / total);
        let gain = sum(&|x, v| (x - centre) * v) / sum(&|x, _| (x - centre).powi(2));
        let growth = Self {
            gain,
            offset: level / gain - centre,
        };
        let fitted = |x| growth.variance(x);
        (rises(bins, fitted) && misfit(bins, fitted) <= LARGEST_MISFIT).then_some(growth)
    }

    pub fn variance(self, brightness: f64) -> f64 {
        self.gain * (brightness + self.offset)
    }

    /// The c for which 2√(f + c) has the variance `gain` at every brightness (Anscombe), and is
    /// defined down to the `least` sample.
    pub fn stabilising_offset(self, least: f64) -> f64 {
        (self.offset + 0.375 * self.gain).max(0.0 - least)
    }
}

fn rises(bins: &[Bin], variance: impl Fn(f64) -> f64) -> bool {
    variance(bins[bins.len() - 1].brightness) / variance(bins[0].brightness) >= LEAST_RISE
}

fn misfit(bins: &[Bin], variance: impl Fn(f64) -> f64) -> f64 {
    let square = |bin: &Bin| (bin.variance / variance(bin.brightness)).ln().powi(2);
    (bins.iter().map(square).sum::<f64>() / bins.len() as f64).sqrt()
}

/// Those that show noise, from dark to bright; `None` if they are too few.
fn bins(samples: &Samples<'_>) -> Option<Vec<Bin>> {
    let ceiling = samples.ceiling();
    let squares = samples.squares::<5>(MOST_SQUARES);
    let unclipped = squares.filter(|square| !square.as_flattened().contains(&ceiling));
    let mut windows: Vec<_> = unclipped
        .filter_map(|square| Window::new(&square))
        .collect();
    if windows.len() < BINS * FEWEST_IN_A_BIN {
        return None;
    }
    windows.sort_unstable_by(|a, b| a.brightness.total_cmp(&b.brightness));
    let size = windows.len().div_ceil(BINS);
    let mut bins: Vec<_> = windows.chunks_mut(size).map(Bin::new).collect();
    let least = bins
        .iter()
        .fold(f64::MAX, |least, bin| least.min(bin.structure));
    bins.retain(|bin| bin.structure <= (STRUCTURE * least.clamp(1.0, 1.2)).max(AMONG_BUSY * least));
    (bins.len() >= FEWEST_BINS).then_some(bins)
}

impl Bin {
    fn new(windows: &mut [Window]) -> Self {
        let half = windows.len().div_ceil(2);
        windows.select_nth_unstable_by(half - 1, |a, b| a.slope.total_cmp(&b.slope));
        let flat = &windows[..half];
        let middle = |of: fn(&Window) -> f64| median(&mut flat.iter().map(of).collect::<Vec<_>>());
        let mean = |of: &dyn Fn(&Window) -> f64| flat.iter().map(of).sum::<f64>() / half as f64;
        let largest = match middle(|window| window.detail) {
            0.0 => f64::INFINITY,
            usual => SPIKE * usual / MEDIAN_DEVIATION,
        };
        let variance =
            std::f64::consts::FRAC_PI_2 * mean(&|window| window.detail.min(largest)).powi(2);
        Self {
            brightness: mean(&|window| window.brightness),
            variance,
            structure: middle(|window| window.curvature) / std::f64::consts::LN_2 / variance,
        }
    }
}

impl Window {
    /// `None` for a constant square, which is padding.
    fn new(square: &[[f64; 5]; 5]) -> Option<Self> {
        const FLAT: [f64; 5] = [1.0; 5];
        const RAMP: [f64; 5] = [-1.0, -1.0, 0.0, 1.0, 1.0];
        const PARABOLA: [f64; 5] = [2.0, -1.0, -2.0, -1.0, 2.0];
        const SECOND_DIFFERENCE: [f64; 5] = [0.0, 1.0, -2.0, 1.0, 0.0];
        let dot = |a: [f64; 5], b: [f64; 5]| (0..5).map(|k| a[k] * b[k]).sum::<f64>();
        let filter = |down, across| dot(down, square.map(|row| dot(across, row)));
        let on_both_axes = |taps| filter(taps, FLAT).powi(2) + filter(FLAT, taps).powi(2);
        let values = square.as_flattened();
        values
            .iter()
            .any(|&value| value != values[0])
            .then(|| Self {
                brightness: filter(FLAT, FLAT) / 25.0,
                slope: on_both_axes(RAMP),
                curvature: on_both_axes(PARABOLA) / (10.0 * dot(PARABOLA, PARABOLA)),
                detail: filter(SECOND_DIFFERENCE, SECOND_DIFFERENCE).abs() / 6.0,
            })
    }
}
