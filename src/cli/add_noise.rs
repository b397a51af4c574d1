//! `tgvsolve add-noise`.

use std::path::PathBuf;

use crate::io::{Picture, PictureFile, Split};
use crate::{Restoration, quality};

use crate::cli::console;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::{missing, output_type, values};
use crate::cli::paths::Claims;

#[derive(clap::Args)]
pub struct Args {
    /// The clean picture or .npy array
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The noisy result. Integer formats round and clamp the noise; .npy keeps it whole
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The standard deviation, where white is 1: 0.05 is 5 %
    #[arg(long, value_name = "S", value_parser = values::non_negative, allow_hyphen_values = true)]
    noise: f64,
    /// The same seed gives the same noise
    #[arg(
        long,
        value_name = "N",
        default_value_t = 0,
        allow_hyphen_values = true
    )]
    seed: u64,
    #[command(flatten)]
    output_type: output_type::Flag,
    #[command(flatten)]
    missing: missing::Flag,
    /// Allow the output to replace the input
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let (input, output) = (args.input.as_path(), args.output.as_path());
    Claims::new([input], [output], args.force).check(output)?;
    Picture::check_format(output, (1, 1))?;
    let file = PictureFile::open(input)?.split(Split::Pages)?;
    for [_, height, width, _] in file.shapes() {
        Picture::check_format(output, (height, width))?;
    }
    let mut picture = file.read()?;
    console::warn_all(input.display(), picture.warnings());
    args.output_type.apply(&mut picture);
    picture.check_output(output)?;
    let denoising = Restoration::denoise().noise(args.noise);
    let slips = picture.image(0).map(|page| denoising.early_warnings(&page));
    console::warn_all(input.display(), &slips.unwrap_or_default());
    let mut index = 0;
    while let Some(page) = picture.image(index) {
        // The high half tells pages apart, so that no page repeats the noise of a nearby seed.
        let seed = args.seed ^ ((index as u64) << 32);
        let noisy = quality::add_noise(page.samples(), args.noise, seed)
            .map_err(|error| Failure::from(error).about(input.display()))?;
        // The voids keep their values, and the file declares no more of them than it did.
        let noisy = args
            .missing
            .mark(&page)?
            .with_samples(noisy)?
            .into_samples();
        picture.replace_image(index, page.with_samples(noisy)?)?;
        index += 1;
    }
    for warning in picture.write(output)? {
        console::warn(output.display(), &warning);
    }
    Ok(Exit::Success)
}
