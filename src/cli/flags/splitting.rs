//! Whether a file holds pages or volumes.

use std::path::Path;

use crate::io::{PictureFile, Split};

#[derive(clap::Args, Clone, Copy)]
#[group(id = "splitting")]
pub struct Splitting {
    /// Take a TIFF's pages, or the first axis of an array, for z [default for NIfTI and MRC]
    #[arg(long, conflicts_with = "slices")]
    pub volume: bool,
    /// Take the slices of a NIfTI or MRC volume one by one
    #[arg(long)]
    pub slices: bool,
}

impl Splitting {
    /// What splits another file as this one is split.
    pub fn of(file: &PictureFile) -> Self {
        let volume = file.has_volumes();
        Self {
            volume,
            slices: !volume,
        }
    }

    pub fn open(self, path: &Path) -> crate::Result<PictureFile> {
        let file = PictureFile::open(path)?;
        match (self.volume, self.slices) {
            (true, _) => file.split(Split::Volumes),
            (_, true) => file.split(Split::Pages),
            _ => Ok(file),
        }
    }
}
