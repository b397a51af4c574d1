//! The tolerance at which the picture is done.
//!
//! The error that a residual leaves in u differs a thousandfold between problems. So it is estimated
//! as the sweeps go: if u has moved by d since the last look, and its moves shrink by the factor ρ from
//! look to look, then dρ/(1 − ρ) is left. The error falls about as the residual does, which gives the
//! residual at which it meets the aim. This is no bound; `cargo bench -- accuracy` shows how it holds.

use crate::model::{Frame, Model, Variable, Variables};
use crate::parallel::{self, GRAIN};

/// The aim, as shares of the image's range: 0.05 of an 8-bit level RMS, and one level at any pixel.
const RMS_AIM: f64 = 0.05 / 255.0;
const LARGEST_AIM: f64 = 1.0 / 255.0;
/// u is first copied after this many sweeps, and again whenever they have grown by this factor.
const FIRST_LOOK: usize = 16;
const GROWTH: f64 = 1.5;
/// The error is taken to be this many times its estimate, and ρ to lie in this range. Fitted on
/// 25 small problems with every operator and data term.
const CAUTION: f64 = 1.5;
const CONTRACTION: [f64; 2] = [0.4, 0.9];
/// The tolerance stays between these multiples of the problem's default.
const TIGHTEST: f64 = 0.01;
const LOOSEST: f64 = 300.0;
/// Below this weight a over ‖K‖², w drifts too slowly for the estimate to see.
const LEAST_TIKHONOV: f64 = 0.1;
/// A picture of fewer pixels is deblurred in about a second at any of these tolerances.
const SMALL_PICTURE: usize = 1 << 16;
/// Where outliers make the range this many times as wide, single precision hides the other moves.
const WIDEST_RANGE: f64 = 16.0;
/// The range without outliers leaves out this share at each end of about this many samples.
const OUTLIERS: f64 = 0.005;
const RANGE_SAMPLES: usize = 4096;

pub struct ImageError<'a> {
    model: &'a Model,
    frame: Frame,
    /// The image's range is taken to be at least this.
    least_range: f64,
    default: f64,
    /// The result at the last look, less each channel's level and over the contrast, and then the age,
    /// the residual and the RMS move.
    copy: Vec<f32>,
    age: usize,
    residual: f64,
    moved: Option<f64>,
}

/// The distance between the extremes of some values, without and with their outliers.
pub fn ranges(values: impl ExactSizeIterator<Item = f64> + Clone) -> [f64; 2] {
    // An odd stride does not keep to the same columns of most images.
    let stride = (values.len() / RANGE_SAMPLES) | 1;
    let mut sample: Vec<f64> = values.clone().step_by(stride).collect();
    let (low, high) = values.fold((sample[0], sample[0]), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    sample.sort_unstable_by(f64::total_cmp);
    let cut = (OUTLIERS * sample.len() as f64) as usize;
    [sample[sample.len() - 1 - cut] - sample[cut], high - low]
}

impl<'a> ImageError<'a> {
    pub fn new(model: &'a Model, least_range: f64, default: f64) -> Self {
        Self {
            model,
            frame: model.operator.frame(),
            least_range,
            default,
            copy: Vec::new(),
            age: 0,
            residual: f64::INFINITY,
            moved: None,
        }
    }

    /// The tolerance that meets the aim, if it is time for a new estimate.
    pub fn tolerance(
        &mut self,
        variables: &dyn Variables,
        age: usize,
        residual: f64,
    ) -> Option<f64> {
        if age < FIRST_LOOK.max((GROWTH * self.age as f64) as usize) {
            return None;
        }
        let is_first = self.copy.is_empty();
        let [rms, largest] = self.look(variables);
        let earlier = (self.residual, self.moved);
        (self.age, self.residual, self.moved) = (age, residual, (!is_first).then_some(rms));
        let contraction =
            f64::max(residual / earlier.0, rms / earlier.1?).clamp(CONTRACTION[0], CONTRACTION[1]);
        let left = CAUTION * contraction / (1.0 - contraction);
        let for_unit_range = residual / (left * f64::max(rms / RMS_AIM, largest / LARGEST_AIM));
        let [usual, whole] = ranges(self.copy.iter().map(|&value| f64::from(value)))
            .map(|range| range.max(self.least_range / self.model.contrast()));
        // A few bright pixels do not loosen the default, and the flat ground around them does not tighten it.
        let tolerance = (for_unit_range * usual.min(self.range_of_noise()))
            .max(self.default.min(for_unit_range * whole));
        let may_loosen = !self.has_hidden_drift() && whole <= WIDEST_RANGE * usual;
        let loosest = if may_loosen { LOOSEST } else { 1.0 };
        Some(tolerance.clamp(TIGHTEST * self.default, loosest * self.default))
    }

    /// In denoising, α₁ is about as large as the noise, which may be far below an 8-bit level. This is
    /// the range of which it is one level, over the contrast.
    fn range_of_noise(&self) -> f64 {
        match self.model.sees_every_pixel() {
            true => self.model.alpha1.mean_radius() / (LARGEST_AIM * self.model.contrast()),
            false => f64::INFINITY,
        }
    }

    /// Whether a part of the error may fade so slowly that the faster moves hide it. Without a weight on
    /// w, that part can be large. With a free border it is in a few pixels, and a small picture waits
    /// for it.
    fn has_hidden_drift(&self) -> bool {
        let model = self.model;
        model.tikhonov < LEAST_TIKHONOV * model.operator.norm_squared
            || (self.frame.domain != model.layout.domain
                && self.frame.domain.pixels() < SMALL_PICTURE)
    }

    /// Copies the result, and returns the RMS and the largest of its changes since the last copy.
    fn look(&mut self, variables: &dyn Variables) -> [f64; 2] {
        let (model, Frame { domain, corner }) = (self.model, self.frame);
        let (whole, width) = (&model.layout.domain, domain.width());
        let (length, unit) = (width * model.channels.len(), model.contrast().recip());
        self.copy.resize(length * domain.lines(), 0.0);
        let run = (GRAIN / length).max(1);
        let tasks = self.copy.chunks_mut(run * length).enumerate();
        let mut tasks: Vec<_> = tasks
            .map(|(task, copy)| (task * run, copy, 0.0, 0.0))
            .collect();
        parallel::each(&mut tasks, |(first, copy, squares, largest)| {
            let mut u = vec![0.0; model.layout.line_length(Variable::U)];
            for (line, copy) in (*first..).zip(copy.chunks_mut(length)) {
                let [_, y, z] = domain.position(line * width);
                let line = whole.pixel([0, corner[1] + y, corner[2] + z]) / whole.width();
                variables.read(Variable::U, line, &mut u);
                let runs = copy.chunks_mut(width).zip(u.chunks(whole.width()));
                for ((copy, u), channel) in runs.zip(&model.channels) {
                    for (copy, u) in copy.iter_mut().zip(&u[corner[0]..]) {
                        let now = ((u - channel.level) * unit) as f32;
                        let change = f64::from(now - std::mem::replace(copy, now));
                        *squares += change * change;
                        *largest = change.abs().max(*largest);
                    }
                }
            }
        });
        let squares: f64 = tasks.iter().map(|task| task.2).sum();
        let largest = tasks.iter().map(|task| task.3).fold(0.0, f64::max);
        [(squares / self.copy.len() as f64).sqrt(), largest]
    }
}
