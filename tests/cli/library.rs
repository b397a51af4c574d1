//! `Restoration` is the command line without its files.

use ndarray::Array3;
use tgvsolve::{Image, Restoration, gaussian_kernel};

use crate::common_cli::{Folder, noisy, scene};

#[test]
fn the_library_and_the_command_line_agree_on_an_8_bit_picture() {
    let folder = Folder::default();
    let grey = scene(40, 36);
    let colour = Array3::from_shape_fn((40, 36, 3), |(y, x, c)| grey[(y, x)] + 0.05 * c as f64);
    let bytes = noisy(&colour, 0.04).mapv(|sample| (255.0 * sample) as u8);
    let file = [b"P6 36 40 255\n", bytes.as_slice().unwrap()].concat();
    folder.file("in.ppm", file);
    let image = Image::from_array(bytes.view(), "YXC").unwrap();

    let blur = Restoration::deblur(gaussian_kernel(0.5).unwrap());
    for (command, restoration) in [
        ("denoise", Restoration::denoise()),
        ("deblur --kernel gaussian:0.5", blur),
        ("zoom --factor 2", Restoration::zoom(2)),
    ] {
        let told = folder.run(&format!("{command} in.ppm -o out.npy")).messages;
        let restored = restoration.run(&image).unwrap();
        assert!(restored.converged());
        assert_eq!(
            restored.image.samples(),
            folder.load("out.npy"),
            "{command}"
        );
        let chosen = restored.pages[0].chosen.to_string();
        assert!(told.trim_end().ends_with(&chosen), "{told}");
    }
}
