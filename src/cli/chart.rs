//! Line charts as SVG.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::console::printable;

const PANEL_SIZE: (u32, u32) = (640, 440);
const PANELS_A_ROW: usize = 2;
const MOST_LABELS: usize = 9;
/// A longer legend would cover the curves.
const MOST_LEGEND_ENTRIES: usize = 16;
/// A series of up to this many points marks each.
const MOST_MARKERS: usize = 24;
/// Paul Tol's muted scheme, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0xcc, 0x66, 0x77),
    RGBColor(0x11, 0x77, 0x33),
    RGBColor(0x88, 0xcc, 0xee),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0x44, 0xaa, 0x99),
    RGBColor(0xaa, 0x44, 0x99),
    RGBColor(0xdd, 0xcc, 0x77),
];

/// One chart. The series at one position has the same colour in every panel.
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// A curve. Points that an axis has no place for, such as 0 on a log axis, are not drawn.
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Axis {
    label: String,
    logarithmic: bool,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            logarithmic: false,
        }
    }

    pub fn log(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            logarithmic: true,
        }
    }

    /// Log axes are drawn as linear ones of the exponent, so that one chart type serves all four
    /// combinations.
    fn position(&self, value: f64) -> Option<f64> {
        let position = if self.logarithmic {
            value.log10()
        } else {
            value
        };
        (position.abs() < 1e100).then_some(position)
    }

    /// Whole decades, or from zero; never empty.
    fn range(&self, positions: impl Iterator<Item = f64> + Clone) -> Range<f64> {
        let low = positions.clone().reduce(f64::min).unwrap_or(0.0);
        let high = positions.reduce(f64::max).unwrap_or(0.0);
        let (low, high) = match self.logarithmic {
            true => (low.floor(), high.ceil()),
            false => (low.min(0.0), 1.03 * high.max(0.0)),
        };
        low..if high - low > 1e-12 { high } else { low + 1.0 }
    }

    /// No more labels than decades, so that each falls on a power of ten.
    fn label_count(&self, range: &Range<f64>) -> usize {
        match self.logarithmic {
            true => MOST_LABELS.min((range.end - range.start) as usize + 1),
            false => MOST_LABELS,
        }
    }

    fn tick(&self, position: f64) -> String {
        match self.logarithmic {
            true => format!("1e{}", position.round() as i64),
            // Single precision hides the rounding of the tick's position.
            false => (position as f32).to_string(),
        }
    }
}

/// Draws the panels, two to a row, into one SVG file.
pub fn write(path: &Path, panels: &[Panel]) -> crate::Result<()> {
    crate::io::write_atomically(path, |out| {
        let svg = draw(panels).map_err(io::Error::other)?;
        out.write_all(svg.as_bytes())
    })
}

type Drawn<T> = Result<T, DrawingAreaErrorKind<io::Error>>;

fn draw(panels: &[Panel]) -> Drawn<String> {
    let columns = panels.len().clamp(1, PANELS_A_ROW);
    let rows = panels.len().div_ceil(columns).max(1);
    let size = (PANEL_SIZE.0 * columns as u32, PANEL_SIZE.1 * rows as u32);
    let mut svg = String::new();
    {
        let sheet = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        sheet.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(sheet.split_evenly((rows, columns))) {
            panel.draw(&area)?;
        }
        sheet.present()?;
    }
    Ok(svg)
}

impl Panel {
    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Drawn<()> {
        let place = |&(x, y): &(f64, f64)| self.x.position(x).zip(self.y.position(y));
        let curves: Vec<Vec<(f64, f64)>> = self
            .series
            .iter()
            .map(|series| series.points.iter().filter_map(place).collect())
            .collect();
        let x_range = self.x.range(curves.iter().flatten().map(|point| point.0));
        let y_range = self.y.range(curves.iter().flatten().map(|point| point.1));
        let mut chart = ChartBuilder::on(area)
            .caption(printable(&self.title), ("sans-serif", 20))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(x_range.clone(), y_range.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 15))
            .x_desc(printable(&self.x.label))
            .y_desc(printable(&self.y.label))
            .x_labels(self.x.label_count(&x_range))
            .y_labels(self.y.label_count(&y_range))
            .x_label_formatter(&|&x| self.x.tick(x))
            .y_label_formatter(&|&y| self.y.tick(y))
            .draw()?;

        for (index, (series, curve)) in self.series.iter().zip(&curves).enumerate() {
            let colour = COLOURS[index % COLOURS.len()];
            // Once the colours run out, the width tells the series apart.
            let stroke = colour.stroke_width(if index < COLOURS.len() { 2 } else { 1 });
            if curve.len() <= MOST_MARKERS {
                chart.draw_series(curve.iter().map(|&at| Circle::new(at, 3, colour.filled())))?;
            }
            let line = chart.draw_series(LineSeries::new(curve.iter().copied(), stroke))?;
            if index < MOST_LEGEND_ENTRIES {
                line.label(printable(&series.name))
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], stroke));
            } else if index == MOST_LEGEND_ENTRIES {
                line.label(format!("and {} more", curves.len() - index));
            }
        }
        // Rising curves leave the upper left corner free, and falling ones the upper right.
        let rise = |curve: &Vec<(f64, f64)>| Some(curve.last()?.1 - curve.first()?.1);
        let corner = match curves.iter().filter_map(rise).sum::<f64>() > 0.0 {
            true => SeriesLabelPosition::UpperLeft,
            false => SeriesLabelPosition::UpperRight,
        };
        chart
            .configure_series_labels()
            .position(corner)
            .label_font(("sans-serif", 14))
            .background_style(WHITE.mix(0.8))
            .draw()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panel(name: &str, points: &[(f64, f64)]) -> Panel {
        let series = vec![Series {
            name: name.into(),
            points: points.into(),
        }];
        Panel {
            title: name.into(),
            x: Axis::linear("x"),
            y: Axis::log("y"),
            series,
        }
    }

    #[test]
    fn markup_in_a_name_stays_text() {
        let svg = draw(&[panel("<b>&\u{1}", &[(0.0, 1.0), (1.0, 0.01)])]).unwrap();
        assert!(svg.contains("&lt;b&gt;&amp;\\u{1}") && !svg.contains("<b>"));
    }

    #[test]
    fn a_log_axis_labels_each_decade_once() {
        let svg = draw(&[panel("a", &[(0.0, 0.9), (1.0, 0.02)])]).unwrap();
        for label in ["1e0", "1e-1", "1e-2"] {
            assert_eq!(svg.lines().filter(|line| *line == label).count(), 1);
        }
    }

    #[test]
    fn points_without_a_place_are_left_out() {
        let odd = [
            (0.0, 0.0),
            (f64::NAN, 1.0),
            (0.0, f64::INFINITY),
            (0.0, 1.0),
        ];
        let svg = draw(&[panel("odd", &odd), panel("none", &[]), panel("c", &[])]).unwrap();
        assert_eq!(svg.matches("<circle").count(), 1);
    }
}
