//! `--plot`: the residual of each solve against time.

use std::path::Path;

use super::status::FileRecord;
use crate::cli::chart::{self, Axis, Panel, Series};

pub fn write(path: &Path, files: &[FileRecord]) -> crate::Result<()> {
    let mut series = Vec::new();
    for file in files {
        let pages = file.status.pages();
        for (page, record) in (1..).zip(pages) {
            for solve in &record.outcome.solves {
                let mut name = file
                    .input
                    .file_name()
                    .unwrap_or_default()
                    .display()
                    .to_string();
                if pages.len() > 1 {
                    name += &format!(", page {page}");
                }
                if let Some(part) = &solve.part {
                    name += &format!(", {part}");
                }
                let points = solve
                    .report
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
