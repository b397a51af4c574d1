//! Keeping outputs off the inputs and off each other.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::cli::exit::Failure;

/// The files that a run reads, and how often it means to write each of the others.
pub struct Claims {
    inputs: HashSet<PathBuf>,
    outputs: HashMap<PathBuf, usize>,
    /// Whether inputs may be replaced.
    force: bool,
}

impl Claims {
    pub fn new<'a>(
        inputs: impl IntoIterator<Item = &'a Path>,
        outputs: impl IntoIterator<Item = &'a Path>,
        force: bool,
    ) -> Self {
        let mut counts = HashMap::new();
        for output in outputs.into_iter().filter_map(identity) {
            *counts.entry(output).or_default() += 1;
        }
        Self {
            inputs: inputs.into_iter().filter_map(identity).collect(),
            outputs: counts,
            force,
        }
    }

    pub fn is_input(&self, path: &Path) -> bool {
        identity(path).is_some_and(|file| self.inputs.contains(&file))
    }

    /// Refuses an output that is also another output or, without `--force`, an input.
    pub fn check(&self, output: &Path) -> Result<(), Failure> {
        let reason = match identity(output) {
            Some(file) if self.outputs.get(&file).is_some_and(|&count| count > 1) => {
                "several results would be written to this one file; give each a name of its own"
            }
            Some(file) if !self.force && self.inputs.contains(&file) => {
                "this output is also an input; choose another name, or add --force to replace it"
            }
            _ => return Ok(()),
        };
        Err(Failure::File(format!("{}: {reason}", output.display())))
    }
}

pub fn is_same_file(path: &Path, other: Option<&Path>) -> bool {
    identity(path).is_some_and(|file| Some(file) == other.and_then(identity))
}

/// The one spelling of a file, which need not exist yet. `None` for what a write does not replace,
/// such as `/dev/null`.
fn identity(path: &Path) -> Option<PathBuf> {
    if path.exists() && !path.is_file() {
        return None;
    }
    let resolved = path.canonicalize().ok().or_else(|| {
        let path = std::path::absolute(path).ok()?;
        let folder = path.parent()?;
        // A write follows a link whose target does not exist yet.
        let target = folder.join(path.read_link().unwrap_or_else(|_| path.clone()));
        Some(
            target
                .parent()?
                .canonicalize()
                .ok()?
                .join(target.file_name()?),
        )
    })?;
    Some(match cfg!(any(windows, target_os = "macos")) {
        true => resolved.as_os_str().to_ascii_lowercase().into(),
        false => resolved,
    })
}

/// The file for one page of a stack: `state.npz` becomes `state-0001.npz` for the first.
pub fn for_page(path: &Path, page: usize, pages: usize) -> PathBuf {
    if pages == 1 {
        return path.to_owned();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{:04}", page + 1));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
