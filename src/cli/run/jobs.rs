//! Which input goes to which output, and whether an earlier run has finished it.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf, is_separator};

use crate::io::{Picture, check_writable, write_atomically};

use crate::cli::exit::Failure;
use crate::cli::flags::Common;
use crate::cli::patterns;

/// In bytes, on most file systems.
const LONGEST_NAME: usize = 255;

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
}

pub fn plan(flags: &Common) -> Result<Vec<Job>, Failure> {
    let output = &flags.output;
    let into_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
    let job = |input: &PathBuf, output| Job {
        input: input.clone(),
        output,
    };
    let inputs = patterns::expand(&flags.inputs);
    match &inputs[..] {
        [input] if !into_folder && flags.format.is_none() => {
            return Ok(vec![job(input, output.clone())]);
        }
        [_] if !into_folder => {
            return Err(Failure::Usage(
                "--format is for an output folder; the extension of --output sets a file's format"
                    .into(),
            ));
        }
        [_] => {}
        _ => check_batch_flags(flags, inputs.len())?,
    }
    if !output.is_dir() {
        return Err(Failure::File(format!(
            "{}: there is no folder of this name to take the results; create it first",
            output.display()
        )));
    }
    let extension = flags
        .format
        .as_deref()
        .map(|format| format.trim_start_matches('.'));
    if let Some(extension) = extension {
        let plain = extension
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '.');
        let example = format!("result.{}", if plain { extension } else { "" });
        Picture::check_format(example, (1, 1)).map_err(|error| match error {
            crate::Error::Format { reason, .. } => {
                Failure::Usage(format!("--format {extension}: {reason}"))
            }
            other => other.into(),
        })?;
    }
    let jobs = inputs.iter().map(|input| {
        // An input without a name is a folder, which is refused when its turn comes.
        let name = Path::new(input.file_name().unwrap_or_default());
        let name = extension.map_or(name.to_owned(), |new| with_extension(name, new));
        job(input, output.join(name))
    });
    let jobs: Vec<Job> = jobs.collect();
    // A read-only folder is one error, not one for each input.
    if let Some(new) = jobs.iter().find(|job| !job.output.exists()) {
        check_writable(&new.output).or_else(|error| match &error {
            crate::Error::Io { source, .. } if source.kind() == ErrorKind::InvalidFilename => {
                Ok(())
            }
            _ => Err(error),
        })?;
    }
    Ok(jobs)
}

/// An extension such as `.nii.gz` is replaced as a whole.
fn with_extension(name: &Path, extension: &str) -> PathBuf {
    match name
        .extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"))
    {
        true => name.with_extension("").with_extension(extension),
        false => name.with_extension(extension),
    }
}

fn check_batch_flags(flags: &Common, count: usize) -> Result<(), Failure> {
    let records = &flags.records;
    let for_one_input = [
        ("--compare", records.compare.is_some()),
        ("--reference", records.reference.is_some()),
        ("--save-state", records.save_state.is_some()),
        ("--init", records.init.is_some()),
    ];
    match for_one_input.iter().find(|flag| flag.1) {
        Some((flag, _)) => Err(Failure::Usage(format!(
            "{flag} is for one input, but there are {count}; run them one at a time"
        ))),
        None => Ok(()),
    }
}

impl Job {
    /// The input's name, and in a stack the page's number.
    pub fn page_name(&self, index: usize, pages: usize) -> String {
        match pages {
            1 => self.input.display().to_string(),
            _ => format!("{}, page {} of {pages}", self.input.display(), index + 1),
        }
    }

    /// Outputs appear whole or not at all, so one that is there is finished unless it is marked.
    pub fn is_finished(&self) -> bool {
        let written = self
            .output
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0);
        written && !self.marker().exists()
    }

    /// Keeps a later `--skip-finished` from taking a result that stopped short for a finished one.
    pub fn mark_unfinished(&self) -> Result<(), Failure> {
        // A pipe or a device keeps no result to be skipped.
        if self.output.is_file() || !self.output.exists() {
            write_atomically(self.marker(), |_| Ok(()))?;
        }
        Ok(())
    }

    pub fn mark_finished(&self) -> Result<(), Failure> {
        let marker = self.marker();
        if !marker.exists() {
            return Ok(());
        }
        std::fs::remove_file(&marker)
            .map_err(|error| Failure::File(format!("{}: {error}", marker.display())))
    }

    fn marker(&self) -> PathBuf {
        let mut name = OsString::from(".");
        name.push(self.output.file_name().unwrap_or_default());
        name.push(".unfinished");
        if name.len() > LONGEST_NAME {
            // FNV-1a, which unlike the standard hasher stays the same from one build to the next.
            let mix =
                |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
            let hash = name
                .as_encoded_bytes()
                .iter()
                .fold(0xCBF2_9CE4_8422_2325, mix);
            name = format!(".{hash:016x}.unfinished").into();
        }
        self.output.with_file_name(name)
    }
}
