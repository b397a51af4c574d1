//! Pages or volumes, and the shape of a pixel.

use std::path::Path;

use crate::io::{PictureFile, Split};

use super::values::{self, List};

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

#[derive(clap::Args)]
#[group(id = "geometry")]
#[command(next_help_heading = "Volumes")]
pub struct Flags {
    #[command(flatten)]
    pub splitting: Splitting,
    /// The size of a voxel, or as X,Y of a pixel; only ratios count [default: a volume's own]
    #[arg(long, value_name = "X,Y,Z", value_parser = spacing, allow_hyphen_values = true)]
    pub spacing: Option<List<f64>>,
}

fn spacing(text: &str) -> Result<List<f64>, String> {
    let steps = values::axes(text, values::positive)?;
    match steps.0.len() {
        1 => Err("give the size along each axis, as in 0.1,0.1,0.3".into()),
        _ => Ok(steps),
    }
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
