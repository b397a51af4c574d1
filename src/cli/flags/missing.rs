//! `--missing`, for the commands that restore nothing.

use crate::restoration::Chosen;
use crate::{Image, Restoration, Result};

#[derive(clap::Args)]
#[group(id = "voids")]
pub struct Flag {
    /// Take the samples of this value, in the file's units, for voids, as NaN and infinity always are
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Option<f64>,
}

impl Flag {
    pub fn mark(&self, page: &Image) -> Result<Image> {
        let restoration =
            (self.missing.into_iter()).fold(Restoration::denoise(), Restoration::missing);
        restoration.with_voids(page, &Chosen::default())
    }

    pub fn is_given(&self) -> bool {
        self.missing.is_some()
    }
}
