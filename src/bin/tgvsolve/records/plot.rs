//! `--plot`: the residual of each solve against time.

use std::path::Path;

use super::FileRecord;
use crate::chart::{self, Axis, Panel, Series};

pub fn write(path: &Path, files: &[FileRecord]) -> tgvsolve::Result<()> {
    let mut series = Vec::new();
    for file in files {
        let pages = file.outcome.pages();
        for (page, record) in (1..).zip(pages) {
            for (channel, solve) in (1..).zip(&record.solves) {
                let mut name = file
                    .input
                    .file_name()
                    .unwrap_or_default()
                    .display()
                    .to_string();
                if pages.len() > 1 {
                    name += &format!(", page {page}");
                }
                if record.solves.len() > 1 {
                    name += &format!(", channel {channel}");
                }
                let points = solve
                    .history
                    .iter()
                    .map(|point| (point.seconds, point.residual));
                series.push(Series {
                    name,
                    points: points.collect(),
                });
            }
        }
    }
    let panel = Panel {
        title: "Convergence".into(),
        x: Axis::linear("seconds"),
        y: Axis::log("relative residual"),
        series,
    };
    chart::write(path, &[panel])
}
