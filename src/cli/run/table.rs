//! `--verbose`: the paper's table, with a row for each step of the augmented Lagrangian method.

use crate::restoration::Solve;
use crate::{Checkpoint, OuterStep, Progress};

use crate::cli::console;

const SWEEPS_HEADING: &str = "   sweeps   residual   seconds";
const OUTER_HEADING: &str = "  k      sigma     res(u)     res(w)   res(lam)    res(mu)        gap   residual  Newton  Krylov/step   seconds";

pub struct Table<'a> {
    name: &'a str,
    /// Rows are printed as they come, unless they would mingle with another file's.
    live: bool,
    lines: Vec<String>,
    /// The residual of the last row of sweeps.
    swept_to: f64,
    outer_rows: usize,
}

impl<'a> Table<'a> {
    pub fn new(name: &'a str, live: bool) -> Self {
        Self {
            name,
            live,
            lines: Vec::new(),
            swept_to: f64::INFINITY,
            outer_rows: 0,
        }
    }

    pub fn show(&mut self, progress: &Progress<'_>) {
        self.live &= progress.solves == 1;
        if self.live {
            self.add(&[progress.latest], progress.outer);
            self.print();
        }
    }

    pub fn finish(mut self, solves: &[Solve]) {
        for Solve { part, report, .. } in solves {
            if !self.live {
                self.lines.push(match part {
                    Some(part) => format!("{}, {part}:", self.name),
                    None => format!("{}:", self.name),
                });
                (self.swept_to, self.outer_rows) = (f64::INFINITY, 0);
            }
            self.add(&report.history, &report.outer);
            self.lines.extend(
                report
                    .remedies
                    .iter()
                    .map(|remedy| format!("note: {remedy}")),
            );
            let solver = report
                .solver_label()
                .map_or(String::new(), |name| format!(" by {name}"));
            self.lines.push(format!(
                "{} sweeps, {} Newton step(s){solver}; objective {:.9e}, gap {}",
                report.sweeps,
                report.newton_steps,
                report.objective,
                gap(report.gap)
            ));
        }
        self.print();
    }

    /// Adds the rows that are new: one for each decade that the sweeps gain, then the paper's.
    fn add(&mut self, history: &[Checkpoint], outer: &[OuterStep]) {
        for point in history
            .iter()
            .filter(|point| point.sweeps > 0 && point.newton_steps == 0)
        {
            if self.outer_rows == 0
                && point.residual.log10().floor() < self.swept_to.log10().floor()
            {
                if self.swept_to.is_infinite() {
                    self.lines.push(SWEEPS_HEADING.into());
                }
                self.swept_to = point.residual;
                self.lines.push(format!(
                    "{:9} {:10.2e} {:9.3}",
                    point.sweeps, point.residual, point.seconds
                ));
            }
        }
        for step in outer.iter().skip(self.outer_rows) {
            if self.outer_rows == 0 {
                self.lines.push(OUTER_HEADING.into());
            }
            self.outer_rows += 1;
            self.lines.push(format!(
                "{:3} {:10.2e} {:10.2e} {:10.2e} {:10.2e} {:10.2e} {:>10} {:10.2e} {:7} {:12.1} {:9.3}",
                self.outer_rows,
                step.sigma,
                step.res_u,
                step.res_w,
                step.res_lambda,
                step.res_mu,
                gap(step.gap),
                step.residual,
                step.newton_steps,
                step.krylov_iterations as f64 / step.newton_steps.max(1) as f64,
                step.seconds
            ));
        }
    }

    fn print(&mut self) {
        if !self.lines.is_empty() {
            console::say_together(&std::mem::take(&mut self.lines));
        }
    }
}

fn gap(gap: Option<f64>) -> String {
    gap.map_or("none".into(), |gap| format!("{gap:.2e}"))
}
