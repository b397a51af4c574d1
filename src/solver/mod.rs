//! How the model is minimised: sweeps, then the augmented Lagrangian method with Newton steps.

mod alm;
mod candidate;
mod choice;
mod handover;
mod monitor;
mod newton;
mod plan;
mod report;
mod session;
mod settings;
mod solution;
mod strategy;
mod sweeps;

pub use monitor::{NewtonSystem, Progress};
pub use report::{Checkpoint, OuterStep, Report, Status};
pub use session::{Session, denoise};
pub use settings::{InnerStop, KrylovTolerance, MatrixForm, Method, Preset, Settings, WarmStart};
pub use solution::Solution;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let all = ALL.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    all.iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}
