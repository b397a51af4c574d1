//! Coverage-guided fuzzing of the readers, and of the writers with what was read.
//!
//! ```sh
//! mkdir -p target/corpus
//! cargo +nightly fuzz run --fuzz-dir tests/fuzz files target/corpus tests/fixtures/science \
//!     -- -max_len=12000 -timeout=10
//! ```
//!
//! The seeds choose the parser. What it finds goes into tests/science/finds.rs.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use tempfile::TempDir;
use tgvsolve::State;
use tgvsolve::io::{Picture, PictureFile, Split, read_array, read_kernel, read_matrix};
use tgvsolve::ndarray::ArrayD;

/// Larger pictures reach no other code, and are slow.
const MOST_SAMPLES: usize = 4096;
const OUTPUTS: [&str; 9] = [
    "a.tif",
    "a.ome.tif",
    "a.nii",
    "a.mrc",
    "a.fits",
    "a.png",
    "a.jpg",
    "a.webp",
    "a.npy",
];

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FOLDER.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    if bytes.starts_with(b"%%") {
        let _ = read_matrix(&path);
    } else if bytes.starts_with(b"PK") {
        let _ = State::read(&path);
    } else if let Ok(file) = checked(PictureFile::open(&path)) {
        let choice = bytes.iter().map(|&byte| usize::from(byte)).sum();
        let _ = checked(convert(file, choice, own_format(bytes)));
    } else {
        let _ = checked(read_kernel(&path));
    }
});

/// A reader reports the panic of its decoder as an error.
fn checked<T>(outcome: tgvsolve::Result<T>) -> tgvsolve::Result<T> {
    outcome.inspect_err(|error| assert!(!error.to_string().contains("gave up"), "{error}"))
}

fn own_format(bytes: &[u8]) -> &'static str {
    match bytes {
        [b'I', b'I', ..] | [b'M', b'M', ..] => "a.tif",
        [b'S', b'I', b'M', ..] => "a.fits",
        [0xFF, 0xD8, ..] => "a.jpg",
        _ if bytes.get(208..211) == Some(b"MAP") => "a.mrc",
        _ => "a.nii",
    }
}

/// The digits of `choice` select the split, the size, the type and a second format.
fn convert(file: PictureFile, choice: usize, own: &str) -> tgvsolve::Result<()> {
    let file = file.split([Split::Pages, Split::Volumes][choice % 2])?;
    let shapes = file.shapes();
    let sizes = shapes.iter().map(|shape| shape.iter().product::<usize>());
    if sizes.sum::<usize>() > MOST_SAMPLES {
        return Ok(());
    }
    let mut picture = file.read()?;
    assert!(!picture.outlines().is_empty());
    for (index, shape) in shapes.into_iter().enumerate() {
        let image = picture.image(index).unwrap();
        assert_eq!(image.lengths()[1..], shape);
        if choice / 2 % 2 == 1 {
            let axes = image.axes().chars().zip(image.samples().shape().to_vec());
            let shape = axes.map(|(axis, length)| if axis == 'C' { length } else { 2 * length });
            let zoomed = image.with_samples(ArrayD::zeros(Vec::from_iter(shape)))?;
            picture.replace_image(index, zoomed)?;
        }
    }
    match choice / 4 % 4 {
        0 => picture.set_output_type::<f32>(),
        1 => picture.set_output_type::<i16>(),
        _ => {}
    }
    for name in [own, OUTPUTS[choice / 16 % OUTPUTS.len()]] {
        write_and_read(&picture, &FOLDER.path().join(name));
    }
    Ok(())
}

/// Whatever is written can be read, and has lost no sample.
fn write_and_read(picture: &Picture, path: &Path) {
    if picture.write(path).is_err() {
        return;
    }
    let found = match path.ends_with("a.npy") {
        true => read_array(path).unwrap().len(),
        false => Picture::read(path)
            .unwrap()
            .pages()
            .map(|page| page.len())
            .sum(),
    };
    let pixels = picture.pages().map(|page| page.dim().0 * page.dim().1);
    assert!(found >= pixels.sum(), "{}", path.display());
}
