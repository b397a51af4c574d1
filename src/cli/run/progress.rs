//! The progress bar: the residual's way to the tolerance, on a log scale.

use std::io::IsTerminal;

use crate::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::cli::console;

const STEPS: u64 = 1000;

/// Clears its line when it is dropped.
pub struct Bar {
    /// `None` unless standard error is a terminal.
    bar: Option<ProgressBar>,
    /// The running solve's number, its first residual and its least.
    solve: Option<(usize, f64, f64)>,
}

impl Bar {
    pub fn new(name: &str, quiet: bool) -> Self {
        let bar = (!quiet && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{prefix} [{wide_bar}] {msg} {elapsed:>3}");
            let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
                .with_style(
                    style
                        .unwrap_or_else(|_| ProgressStyle::default_bar())
                        .progress_chars("=> "),
                )
                .with_prefix(console::printable(name))
                .with_finish(ProgressFinish::AndClear);
            let bar = console::attach(bar);
            bar.set_message("preparing");
            bar
        });
        Self { bar, solve: None }
    }

    pub fn show(&mut self, progress: &Progress<'_>) {
        let Some(bar) = &self.bar else { return };
        let residual = progress.latest.residual;
        let (first, least) = match self.solve {
            Some((solve, first, least)) if solve == progress.solve => (first, least.min(residual)),
            _ => (residual, residual),
        };
        self.solve = Some((progress.solve, first, least));
        let share = ((first / least).ln() / (first / progress.tolerance).ln()).clamp(0.0, 1.0);
        let done = (progress.solve as f64 + share) / progress.solves as f64;
        bar.set_position((done * STEPS as f64) as u64);
        bar.set_message(format!(
            "residual {least:.1e}, goal {:.1e}",
            progress.tolerance
        ));
    }
}
