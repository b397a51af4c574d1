//! Noise whose variance grows with the brightness, as that of counted light does.

use crate::quality::samples::Samples;

const MOST_SQUARES: usize = 1 << 15;
/// Groups of like brightness, and the fewest squares in each.
const BINS: usize = 12;
const FEWEST_IN_A_BIN: usize = 100;
/// The variance must grow by this factor over the bins. Uniform noise that is clipped at black
/// reaches about 2; the microscope pictures of `docs/weights.md` reach 9 or more.
const LEAST_RISE: f64 = 2.5;
/// The bins must follow a line to within this root mean square of the logarithm; texture does not.
const LARGEST_MISFIT: f64 = 0.3;

/// The variance is `gain · (brightness + offset)`.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub gain: f64,
    pub offset: f64,
}

/// A 5×5 square. For symmetric noise its three measures are independent.
struct Window {
    brightness: f64,
    slope: f64,
    /// The size of the response to [1, −2, 1] ⊗ [1, −2, 1] / 6, which has the noise's variance.
    detail: f64,
}

impl Growth {
    /// `None` unless the variance clearly rises along a line. The channels count as one.
    pub fn measure(samples: &Samples<'_>) -> Option<Self> {
        let greatest = samples.range().1;
        let squares = samples.squares::<5>(MOST_SQUARES);
        let unclipped = squares.filter(|square| !square.as_flattened().contains(&greatest));
        let mut windows: Vec<_> = unclipped
            .filter_map(|square| Window::new(&square))
            .collect();
        if windows.len() < BINS * FEWEST_IN_A_BIN {
            return None;
        }
        windows.sort_unstable_by(|a, b| a.brightness.total_cmp(&b.brightness));
        let size = windows.len().div_ceil(BINS);
        let bins: Vec<_> = windows
            .chunks_mut(size)
            .map(brightness_and_variance)
            .collect();

        // Least squares on relative errors.
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            bins.iter().map(|&(x, v)| term(x, v) / (v * v)).sum()
        };
        let total = sum(&|_, _| 1.0);
        let (centre, level) = (sum(&|x, _| x) / total, sum(&|_, v| v) / total);
        let gain = sum(&|x, v| (x - centre) * v) / sum(&|x, _| (x - centre).powi(2));
        let fitted = |x: f64| level + gain * (x - centre);
        let misfits = bins.iter().map(|&(x, v)| (v / fitted(x)).ln().powi(2));
        let misfit = (misfits.sum::<f64>() / bins.len() as f64).sqrt();
        let rise = fitted(bins[bins.len() - 1].0) / fitted(bins[0].0);
        let offset = level / gain - centre;
        (rise >= LEAST_RISE && misfit <= LARGEST_MISFIT).then_some(Self { gain, offset })
    }

    /// The c for which 2√(f + c) has the variance `gain` at every brightness (Anscombe), and is
    /// defined down to the `least` sample.
    pub fn stabilising_offset(self, least: f64) -> f64 {
        (self.offset + 0.375 * self.gain).max(-least)
    }
}

/// Of the flatter half of the windows, where the picture adds least.
fn brightness_and_variance(windows: &mut [Window]) -> (f64, f64) {
    windows.sort_unstable_by(|a, b| a.slope.total_cmp(&b.slope));
    let flat = &windows[..windows.len().div_ceil(2)];
    let mean = |of: fn(&Window) -> f64| flat.iter().map(of).sum::<f64>() / flat.len() as f64;
    let variance = std::f64::consts::FRAC_PI_2 * mean(|window| window.detail).powi(2);
    (mean(|window| window.brightness), variance)
}

impl Window {
    /// `None` for a constant square, which is padding.
    fn new(square: &[[f64; 5]; 5]) -> Option<Self> {
        const FLAT: [f64; 5] = [1.0; 5];
        const RAMP: [f64; 5] = [-1.0, -1.0, 0.0, 1.0, 1.0];
        const SECOND_DIFFERENCE: [f64; 5] = [0.0, 1.0, -2.0, 1.0, 0.0];
        let dot = |a: [f64; 5], b: [f64; 5]| (0..5).map(|k| a[k] * b[k]).sum::<f64>();
        let filter = |down, across| dot(down, square.map(|row| dot(across, row)));
        let values = square.as_flattened();
        values
            .iter()
            .any(|&value| value != values[0])
            .then(|| Self {
                brightness: filter(FLAT, FLAT) / 25.0,
                slope: filter(RAMP, FLAT).powi(2) + filter(FLAT, RAMP).powi(2),
                detail: filter(SECOND_DIFFERENCE, SECOND_DIFFERENCE).abs() / 6.0,
            })
    }
}
