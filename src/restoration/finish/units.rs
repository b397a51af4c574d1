//! Signs that the samples do not mean what the user, or the model, takes them to mean.

use crate::Image;
use crate::restoration::choose::undeclared_void;
use crate::restoration::options::{Alpha, Placement, Resolved};
use crate::restoration::prepare::Data;

/// A warning for each brightness that seems to be `given` in the file's units, and not on the working
/// scale. Papers often count noise in 8-bit levels, for one, which here would drown the picture.
pub fn slips(given: &Resolved, page: &Image) -> Vec<String> {
    let ([black, white], stated) = (page.file_scale(), &given.stated);
    if white - black == 1.0 {
        return Vec::new();
    }
    // Other data terms, data weights and a user's K give the weights other units.
    let has_units = given.is_least_squares()
        && given.data_weights.is_none()
        && given.placement != Placement::Unrelated;
    let weight = |alpha: &Option<Alpha>| match alpha {
        Some(Alpha::Uniform(value)) if has_units => Some(*value),
        _ => None,
    };
    // Each has its value, the least that is suspect, and its zero in the file's units.
    let brightnesses = [
        ("noise", stated.noise, 1.0, 0.0),
        ("alpha1", weight(&stated.alpha1), 1.0, 0.0),
        (
            "alpha0",
            weight(&stated.alpha0).filter(|_| stated.alpha1.is_none()),
            2.0,
            0.0,
        ),
        ("impulses", stated.impulses, 1.0, 0.0),
        ("background", stated.background, 1.0, 0.0),
        (
            "stabilise",
            given.stabilise.offsets().first().copied(),
            10.0,
            0.0,
        ),
        ("period", stated.period, 2.01, 0.0),
        ("min", stated.min, 1.01, black),
        ("max", stated.max, 1.01, black),
        ("saturation", stated.saturation, 1.01, black),
    ];
    let slips = brightnesses.into_iter().filter_map(|(name, value, least, zero)| {
        let value = value.filter(|value| (least..f64::INFINITY).contains(&value.abs()))?;
        let meant = (value - zero) / (white - black);
        let meant = format!("{meant:.2e}").parse().unwrap_or(meant);
        Some(given.task.spelling.spell(&format!(
            "`{name}={value}` goes beyond the whole range, as white is 1; for {value} levels give `{name}={meant:?}`"
        )))
    });
    slips.collect()
}

/// Tells of a page without a measurement, and of a value that was restored although it seems to mark voids.
pub fn voids(resolved: &Resolved, page: &Image, data: &Data<'_>) -> Option<String> {
    if (data.absent.as_ref()).is_some_and(|absent| absent.iter().all(|&is_absent| is_absent)) {
        return Some("every sample is a void, such as NaN, so there was nothing to restore".into());
    }
    let (finding, value) = undeclared_void(resolved, page, data)?;
    Some(resolved.task.spelling.spell(&format!(
        "{value:?} seems to be {finding}, but was restored like a measurement; to leave it out, give `missing={value:?}`"
    )))
}

pub fn stripes(resolved: &Resolved, data: &Data<'_>) -> Option<String> {
    let warning = "the offsets that were taken off follow the picture's own lines, as in dense print; look at the result, and try it without `stripes`";
    (data.has_false_stripes).then(|| resolved.task.spelling.spell(warning))
}
