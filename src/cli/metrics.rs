//! `tgvsolve metrics`.

use std::path::PathBuf;

use crate::Image;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::splitting::Splitting;
use crate::cli::flags::{missing, values};
use crate::cli::records::{Reference, Scores};
use crate::cli::{auxiliary, console};

#[derive(clap::Args)]
pub struct Args {
    /// The picture or .npy array to judge
    image: PathBuf,
    /// The clean one, of the same size
    reference: PathBuf,
    /// The distance from black to white, for PSNR and SSIM [default: 1]
    #[arg(long, value_name = "R", value_parser = values::positive, allow_hyphen_values = true)]
    data_range: Option<f64>,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    missing: missing::Flag,
    /// Print JSON with every digit
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let pages = measure(args).map_err(|failure| failure.about(args.image.display()))?;
    let text = match &pages[..] {
        _ if args.json => format!("{}\n", serde_json::json!({ "version": 1, "pages": pages })),
        [only] => format!("{only}\n"),
        _ => (1..)
            .zip(&pages)
            .map(|(page, scores)| format!("page {page}: {scores}\n"))
            .collect(),
    };
    console::print(text.as_bytes()).map(|()| Exit::Success)
}

fn measure(args: &Args) -> Result<Vec<Scores>, Failure> {
    let file = args.splitting.open(&args.image)?;
    let reference = Reference::read(
        &args.reference,
        args.data_range,
        &file.shapes(),
        Splitting::of(&file),
    )?;
    if let Some(warning) = auxiliary::misplacement(&args.reference, &file) {
        console::warn(args.image.display(), &warning);
    }
    let picture = file.read()?;
    let pages = (0..).map_while(|index| Some((index, picture.image(index)?)));
    let score = |(index, page): (usize, Image)| {
        reference.score(index, &page, &|own| args.missing.mark(own))
    };
    pages.map(score).collect()
}
