//! The defaults that depend on the problem. `docs/restoration.md` gives the error that each leaves.

use super::observation::Task;
use super::term::loss::AnyLoss;
use super::{Model, Operator};

/// Whether u has several slices.
fn is_deep(operator: &Operator) -> bool {
    operator.domain.lengths()[2] > 1
}

impl Task {
    /// ν over ‖K‖², so that scaling K and f together changes nothing.
    pub(super) fn relative_nu(self, operator: &Operator) -> f64 {
        match self {
            Self::Denoise => 0.0,
            // A microscope's blur leaves so little of most frequencies that ν would outweigh the data.
            Self::Deblur if is_deep(operator) => 1e-3 * operator.mean_gain().min(0.1),
            Self::Deblur | Self::Restore => 1e-4,
            Self::Inpaint => 3e-3,
            Self::Zoom => 1e-2,
        }
    }

    /// A large offset inflates ‖f‖, to which the residual is relative; the tolerance makes up for it.
    pub fn default_tolerance(self, model: &Model) -> f64 {
        let base = match (self, model.data.loss) {
            (Self::Denoise, AnyLoss::Absolute) => 1e-3,
            (Self::Denoise, _) | (_, AnyLoss::Equality) => 1e-4,
            (Self::Zoom, _) | (_, AnyLoss::Absolute | AnyLoss::Poisson) => 1e-5,
            (Self::Deblur | Self::Inpaint | Self::Restore, _) => 1e-6,
        };
        let is_deep_blur = self == Self::Deblur && is_deep(&model.operator);
        let base = if is_deep_blur { 10.0 * base } else { base };
        // res(u) falls like ‖K‖² and ‖f‖ only like ‖K‖, so a small K would pass unsolved.
        let base = base * (2.0 * model.operator.norm_squared.sqrt()).min(1.0);
        let share = 3.0 * model.data_spread() / model.data_norm();
        if share < 1.0 {
            base * share.max(1e-6)
        } else {
            base
        }
    }
}
