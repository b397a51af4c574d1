//! Signs that a picture's scale is not the one that the user has in mind.

use crate::io::Picture;

pub fn warning(noise: Option<f64>, picture: &Picture) -> Option<String> {
    if picture.quantum().is_some_and(|quantum| quantum < 1e-15) {
        return Some("64-bit integers are divided by their type's maximum, which leaves ordinary values almost black; save the data as 8 or 16-bit integers, or as floats".into());
    }
    noise_warning(noise?, picture)
}

/// Papers often count noise in 8-bit levels, which here would drown the picture.
pub fn noise_warning(noise: f64, picture: &Picture) -> Option<String> {
    let meant = noise * picture.quantum().filter(|_| noise >= 1.0)?;
    let meant = format!("{meant:.2e}").parse().unwrap_or(meant);
    Some(format!(
        "--noise {noise} spans the whole range, as white is 1; for {noise} levels give --noise {meant:?}"
    ))
}
