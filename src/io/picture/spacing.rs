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

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Spacing {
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
            unit: unit.map(|name| usual(name).to_owned()),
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

    /// The steps in another unit; `None` unless both are units of length.
    pub fn steps_in(&self, unit: &str) -> Option<[Option<f64>; 3]> {
        let factor = length_ratio(self.unit.as_deref()?, unit)?;
        Some(self.steps.map(|step| Some(step? * factor)))
    }

    /// The spacing of `zoom` times as many samples over the same extent.
    pub fn zoomed(&self, zoom: [f64; 3]) -> Self {
        Self {
            steps: std::array::from_fn(|axis| Some(self.steps[axis]? / zoom[axis])),
            ..self.clone()
        }
    }
}

/// How many of `other` make one `unit`.
pub(super) fn length_ratio(unit: &str, other: &str) -> Option<f64> {
    if unit == other {
        return Some(1.0);
    }
    Some(find(&LENGTHS, unit)?.1 / find(&LENGTHS, other)?.1)
}

fn stated(step: Option<f64>) -> Option<f64> {
    step.map(f64::abs).filter(|step| step.is_normal())
}

type Unit = (&'static [&'static str], f64);

fn find(units: &[Unit], name: &str) -> Option<Unit> {
    let mut units = units.iter().copied();
    units.find(|(names, _)| names.contains(&name))
}
