//! `tgvsolve info`.

use std::path::PathBuf;

use crate::io::{Outline, Picture, PictureFile, Split};
use crate::{Image, quality};

use crate::cli::console;
use crate::cli::exit::{Exit, Failure};
use crate::cli::flags::missing;

#[derive(clap::Args)]
pub struct Args {
    /// A picture, volume or .npy array
    file: PathBuf,
    #[command(flatten)]
    missing: missing::Flag,
    /// Print JSON with every digit
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct SeriesInfo {
    #[serde(flatten)]
    outline: Outline,
    /// The standard deviation on the working scale, for each index along C.
    noise: Vec<Option<f64>>,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let file = PictureFile::open(&args.file)?;
    let parts = if file.has_volumes() {
        "volumes"
    } else {
        "pages"
    };
    let mut picture = file.split(Split::Pages)?.read()?;
    console::warn_all(args.file.display(), picture.warnings());
    for index in (0..picture.image_count()).filter(|_| args.missing.is_given()) {
        if let Some(page) = picture.image(index) {
            picture.replace_image(index, args.missing.mark(&page)?)?;
        }
    }
    let series = |outline| SeriesInfo {
        noise: noise(&picture, &outline),
        outline,
    };
    let all: Vec<_> = picture.outlines().into_iter().map(series).collect();
    let lines = if args.json {
        let warnings = picture.warnings();
        vec![serde_json::json!({ "version": 1, "restored_as": parts, "series": all, "warnings": warnings }).to_string()]
    } else {
        let title = format!(
            "{}: {} series, restored as {parts}",
            args.file.display(),
            all.len()
        );
        let described = (1..)
            .zip(&all)
            .flat_map(|(number, one)| describe(number, one));
        let lines = std::iter::once(title).chain(described);
        lines.map(|line| console::printable(&line)).collect()
    };
    console::print((lines.join("\n") + "\n").as_bytes()).map(|()| Exit::Success)
}

/// The noise of each channel, estimated on the page in the middle of all other axes.
fn noise(picture: &Picture, outline: &Outline) -> Vec<Option<f64>> {
    let axes = outline.axes.chars().zip(outline.shape.iter().copied());
    let axes: Vec<_> = axes.take_while(|axis| axis.0 != 'Y').collect();
    let channels = axes
        .iter()
        .find(|axis| axis.0 == 'C')
        .map_or(1, |axis| axis.1);
    let of_channel = |channel| {
        let nest = |index, &(name, length): &(char, usize)| {
            index * length + if name == 'C' { channel } else { length / 2 }
        };
        noise_of_page(&picture.image(outline.images.start + axes.iter().fold(0, nest))?)
    };
    (0..channels).map(of_channel).collect()
}

fn noise_of_page(page: &Image) -> Option<f64> {
    let mut samples = page.samples().to_owned();
    if let Some(voids) = page.voids() {
        samples.zip_mut_with(&voids, |sample, &void| {
            *sample = if void { f64::NAN } else { *sample }
        });
    }
    // The estimate passes over areas at the least value, which it takes for clipped.
    let least = samples.fold(f64::NAN, |least, &sample| least.min(sample));
    samples.mapv_inplace(|sample| if sample.is_nan() { least } else { sample });
    quality::estimate_noise(samples.view()).ok()
}

fn describe(number: usize, SeriesInfo { outline, noise }: &SeriesInfo) -> Vec<String> {
    let axes = outline
        .axes
        .chars()
        .zip(&outline.shape)
        .map(|(name, length)| format!("{name} {length}"));
    let unit = outline
        .unit
        .as_ref()
        .map_or(String::new(), |unit| format!(" {unit}"));
    let steps = "ZYX"
        .chars()
        .zip(outline.spacing)
        .filter_map(|(name, step)| Some(format!("{name} {}{unit}", short(step?))));
    let interval = outline
        .interval
        .map(|seconds| format!("T {} s", short(seconds)));
    let mut kind = vec![outline.sample_type.clone()];
    if (outline.slope, outline.intercept) != (1.0, 0.0) {
        kind.push(format!(
            "value = {} × number + {}",
            short(outline.slope),
            short(outline.intercept)
        ));
    }
    kind.extend(outline.alpha.then(|| "with alpha".into()));
    let [black, white] = outline.working_scale;
    let marked = outline
        .no_data
        .map(|number| format!("marked by {}", short(number)));
    let noise = noise.iter().flatten().map(|&noise| match white - black {
        1.0 => short(noise),
        range => format!(
            "{} ({} in the file's values)",
            short(noise),
            short(noise * range.abs())
        ),
    });
    let rows = [
        ("axes", axes.collect()),
        ("spacing", interval.into_iter().chain(steps).collect()),
        ("type", kind),
        (
            "scale",
            vec![format!(
                "the values {} and {} are 0 and 1 on the working scale",
                short(black),
                short(white)
            )],
        ),
        (
            "voids",
            std::iter::once(outline.voids.to_string())
                .chain(marked)
                .collect(),
        ),
        ("noise", noise.collect()),
    ];
    let name = outline
        .name
        .as_ref()
        .map_or(String::new(), |name| format!(": {name}"));
    let rows = rows.map(|(label, parts)| match parts.is_empty() {
        true => format!("  {label:<8} not known"),
        false => format!("  {label:<8} {}", parts.join(", ")),
    });
    std::iter::once(format!("series {number}{name}"))
        .chain(rows)
        .collect()
}

/// Six significant digits at most.
fn short(number: f64) -> String {
    let rounded = format!("{number:.5e}").parse().unwrap_or(number);
    match number == 0.0 || (1e-4..1e10).contains(&number.abs()) {
        true if number.fract() == 0.0 => number.to_string(),
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}
