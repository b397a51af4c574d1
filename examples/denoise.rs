//! Denoises a picture as `tgvsolve denoise` does, and shows the residual as it falls.
//!
//!     cargo run --release --example denoise -- examples/camera_noisy.png denoised.png

use std::ops::ControlFlow;
use std::path::PathBuf;

use tgvsolve::Restoration;
use tgvsolve::io::Picture;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else {
        return Err("give an input picture and an output path".into());
    };
    let mut picture = Picture::read(input)?;
    let image = picture.image(0).filter(|_| picture.image_count() == 1);
    let image = image.ok_or("give a picture of one page")?;

    let restored = Restoration::denoise()
        .on(&image)
        .on_progress(|progress| {
            eprint!("residual {:.1e}\r", progress.latest.residual);
            ControlFlow::Continue(())
        })
        .run()?;
    println!("{}; {}", restored.status(), restored.pages[0].chosen);

    picture.replace_image(0, restored.image)?;
    for warning in picture.write(output)? {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
