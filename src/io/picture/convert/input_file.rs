//! What the input's name means for an output: its format, and the files that lie beside the two.

use super::format::{Format, extension, is_gzipped};
use crate::io::reason::Parsed;
use std::path::{Path, PathBuf};

/// The file that a picture was read from.
#[derive(Clone, Debug)]
pub struct InputFile {
    pub path: PathBuf,
    /// The format of its content.
    pub format: Format,
}

impl InputFile {
    /// The format that the extension of `output` names. One that names none, such as `.stk` or
    /// `.jfif`, means the input's format if the input has it too.
    pub fn format_for(&self, output: &Path) -> Parsed<Format> {
        let is_own = extension(output).eq_ignore_ascii_case(extension(&self.path))
            && (!is_gzipped(output) || self.format.is_raster());
        Format::of(output).or_else(|reason| is_own.then_some(self.format).ok_or(reason))
    }

    /// A warning for each file that GDAL reads together with the input or with the `output`.
    pub fn sidecar_warnings(&self, output: &Path) -> Vec<String> {
        let beside_output = sidecars(output, &[".aux.xml", ".msk", ".ovr"]);
        let mut left = sidecars(&self.path, &[".aux.xml", ".msk"]);
        left.retain(|path| !beside_output.contains(path));
        let left = left.iter().map(|path| {
            format!("the input's sidecar {} is neither read nor copied, so the output lacks its georeferencing, mask or metadata; gdal_translate puts them into a GeoTIFF", path.display())
        });
        let stale = beside_output.iter().map(|path| {
            format!("the sidecar {} is left as it was, and GDAL applies it to the new output; delete it unless it still fits", path.display())
        });
        left.chain(stale).collect()
    }
}

/// The world files of `picture`, and the files whose name is its own with one of the `suffixes`.
fn sidecars(picture: &Path, suffixes: &[&str]) -> Vec<PathBuf> {
    let own = picture.extension().unwrap_or_default().to_string_lossy();
    // The world file of a.tif is a.tfw, a.tifw or a.wld.
    let short = own
        .chars()
        .take(1)
        .chain(own.chars().last())
        .collect::<String>();
    let world = [short + "w", format!("{own}w"), "wld".into()].map(|extension| {
        let spellings = [extension.to_lowercase(), extension.to_uppercase()];
        spellings
            .map(|it| picture.with_extension(it))
            .into_iter()
            .find(|path| path.is_file())
    });
    let appended = suffixes.iter().map(|suffix| {
        let mut name = picture.as_os_str().to_owned();
        name.push(suffix);
        Some(PathBuf::from(name)).filter(|path| path.is_file())
    });
    world.into_iter().chain(appended).flatten().collect()
}
