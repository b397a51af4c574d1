//! The distances between samples, in space and time.

/// The units of length that convert into each other, in metres. The first name of each is the one
/// that OME and the messages use.
const LENGTHS: [(&[&str], f64); 8] = [
    (&["km"], 1e3),
    (&["m", "meter", "metre"], 1.0),
    (&["in", "inch", "inches"], 0.0254),
    (&["cm"], 1e-2),
    (&["mm"], 1e-3),
    (&["µm", "μm", "um", "micron", "microns", "micrometer"], 1e-6),
    (&["nm"], 1e-9),
    (&["Å", "\u{212B}", "Angstrom", "angstrom"], 1e-10),
];
const TIMES: [(&[&str], f64); 6] = [
    (&["h", "hr", "hour", "hours"], 3600.0),
    (&["min", "minute", "minutes"], 60.0),
    (&["s", "sec", "second", "seconds"], 1.0),
    (&["ms", "msec"], 1e-3),
    (&["µs", "μs", "us"], 1e-6),
    (&["ns"], 1e-9),
];

/// How ImageJ and OME say that there is no unit.
const NO_UNITS: [&str; 4] = ["", "pixel", "pixels", "reference frame"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spacing {
    /// Along Z, Y and X.
    pub steps: [Option<f64>; 3],
    pub unit: Option<String>,
    /// The seconds from one time point to the next.
    pub interval: Option<f64>,
}

impl Spacing {
    /// Steps that are zero or not finite are how files say nothing.
    pub fn new(steps: [Option<f64>; 3], unit: Option<&str>) -> Self {
        let usual = |name| find(&LENGTHS, name).map_or(name, |(names, _)| names[0]);
        Self {
            steps: steps.map(stated),
            unit: unit
                .filter(|name| !NO_UNITS.contains(name))
                .map(|name| usual(name).to_owned()),
            interval: None,
        }
    }

    pub fn with_interval(self, interval: Option<f64>, unit: &str) -> Self {
        let seconds = stated(interval).zip(find(&TIMES, unit));
        Self {
            interval: seconds.map(|(interval, (_, seconds))| interval * seconds),
            ..self
        }
    }

    pub fn is_known(&self) -> bool {
        self.steps.iter().any(Option::is_some)
    }

    /// The steps, where one that is not known is that along X, or failing that `default`.
    pub fn steps_or(&self, default: f64) -> [f64; 3] {
        self.steps
            .map(|step| step.or(self.steps[2]).unwrap_or(default))
    }

    /// The same in the nearest of the `units` that a format has; failing that, without a unit.
    pub fn in_one_of(&self, units: &[&str], warnings: &mut Vec<String>) -> Self {
        let Some(unit) = self.unit.as_deref().filter(|_| self.is_known()) else {
            return Self {
                unit: None,
                ..self.clone()
            };
        };
        let ratios = units
            .iter()
            .filter_map(|&other| Some((other, length_ratio(unit, other)?)));
        let nearest = ratios.min_by(|a, b| a.1.ln().abs().total_cmp(&b.1.ln().abs()));
        if nearest.is_none() {
            warnings.push(format!(
                "the spacing loses its unit {unit:?}, which this format lacks"
            ));
        }
        Self {
            steps: self
                .steps
                .map(|step| Some(step? * nearest.map_or(1.0, |(_, ratio)| ratio))),
            unit: nearest.map(|(name, _)| name.to_owned()),
            interval: self.interval,
        }
    }

    /// The spacing of `zoom` times as many samples over the same extent.
    pub fn zoomed(&self, zoom: [f64; 3]) -> Self {
        Self {
            steps: std::array::from_fn(|axis| Some(self.steps[axis]? / zoom[axis])),
            ..self.clone()
        }
    }
}

/// Where the first of `zoom` times as many samples lies, in old steps from the old first sample.
/// Samples are the centres of cells, and the cells cover the same extent as before.
pub fn first_centre(zoom: f64) -> f64 {
    (1.0 / zoom - 1.0) / 2.0
}

/// How many of `other` make one `unit`.
pub fn length_ratio(unit: &str, other: &str) -> Option<f64> {
    if unit == other {
        return Some(1.0);
    }
    Some(find(&LENGTHS, unit)?.1 / find(&LENGTHS, other)?.1)
}

fn stated(step: Option<f64>) -> Option<f64> {
    step.map(f64::abs).filter(|step| step.is_normal())
}

type NamedUnit = (&'static [&'static str], f64);

fn find(units: &[NamedUnit], name: &str) -> Option<NamedUnit> {
    let mut units = units.iter().copied();
    units.find(|(names, _)| names.contains(&name))
}
