//! `info`, `--output-type`, and the other files that a command takes.

use ndarray::{Array2, Array3, array};
use serde_json::json;
use tgvsolve::io::read_kernel;

use super::fixtures;
use crate::common_cli::{Folder, assert_has, noisy, scene};

pub fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::default();
    for name in names {
        std::fs::copy(fixtures::path(name), folder.path(name)).unwrap();
    }
    folder
}

fn info(folder: &Folder, name: &str) -> serde_json::Value {
    serde_json::from_str(&folder.run(&format!("info {name} --json")).out).unwrap()
}

#[test]
fn info_tells_how_a_file_is_understood() {
    let folder = folder_with(&["heights.tif", "scaled.nii", "series.ome.tif"]);
    let text = folder.run("info heights.tif").out;
    assert_has(
        &text,
        &["Y 4, X 5", "Y 20 m, X 30 m", "int16", "0.5 × number"],
    );
    assert_has(&text, &["1, marked by -32768"]);
    assert_has(
        &folder.run("info series.ome.tif").out,
        &["series 2: overview"],
    );
    let found = info(&folder, "scaled.nii");
    assert_eq!(found["restored_as"], "volumes");
    let expected = json!({
        "axes": "TZYX", "shape": [2, 3, 4, 5], "spacing": [3.0, 2.0, 1.5], "unit": "mm",
        "interval": 0.75, "sample_type": "int16", "slope": 0.25, "intercept": 100.0, "voids": 0,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found["series"][0][key], value, "{key}");
    }
    folder.refuses(1, "info absent.nii", &["absent.nii"]);
}

#[test]
fn info_estimates_the_noise_around_voids() {
    let folder = Folder::default();
    let mut samples = noisy(&scene(96, 96), 0.05);
    samples.slice_mut(ndarray::s![..30, ..]).fill(f64::NAN);
    folder.save("in.npy", &samples);
    folder
        .picture("in.npy")
        .write(folder.path("in.fits"))
        .unwrap();
    let series = &info(&folder, "in.fits")["series"][0];
    assert_eq!(series["voids"], 30 * 96);
    let noise = series["noise"][0].as_f64().unwrap();
    assert!((noise - 0.05).abs() < 0.005, "{noise}");
}

#[test]
fn rounding_that_loses_counts_points_to_float_output_which_keeps_them() {
    let folder = Folder::default();
    let counts = Array2::from_shape_fn((12, 12), |(y, x)| f64::from((y + x) % 3 == 0));
    folder.save_levels("in.pgm", &counts, 65535);
    let line = "denoise in.pgm -o out.nii --alpha1 1e-4";
    assert_has(
        &folder.run(line).messages,
        &["mean", "--output-type float32"],
    );
    folder.run(&format!("{line} --output-type float32"));
    let mean = folder.picture("out.nii").page(0).unwrap().mean().unwrap();
    assert!((mean - 1.0 / 3.0).abs() < 1e-3, "{mean}");
    let line = "denoise in.pgm -o out.png --output-type int32";
    folder.refuses(1, line, &[".png cannot hold"]);
}

#[test]
fn a_batch_replaces_a_double_extension_and_takes_the_longest_name() {
    let folder = folder_with(&["second.nii.gz"]);
    let long = "n".repeat(250);
    folder.file(&format!("{long}.pgm"), "P2 3 2 255 1 9 3 7 5 2");
    std::fs::create_dir(folder.path("out")).unwrap();
    let line = format!("denoise second.nii.gz {long}.pgm -o out/ --format mrc --alpha1 0.1");
    folder.exits(3, &format!("{line} --time-limit 0"));
    assert_eq!(folder.picture("out/second.mrc").page_count(), 6);
    assert_eq!(folder.picture(&format!("out/{long}.mrc")).page_count(), 1);
}

#[test]
fn an_array_of_many_channels_points_to_volumes() {
    let folder = Folder::default();
    folder.save("in.npy", &Array3::zeros((3, 20, 20)));
    let printed = folder.run("denoise in.npy -o out.npy --alpha1 0.1");
    assert_has(&printed.messages, &["20 channels", "--volume"]);
}

#[test]
fn the_row_names_of_r_and_pandas_are_no_part_of_a_kernel() {
    let folder = Folder::default();
    for text in [
        "\"\",\"V1\",\"V2\"\n\"1\",0.1,0.2\n\"2\",0.3,0.4\n",
        "\"V1\" \"V2\"\n\"1\" 0.1 0.2\n\"2\" 0.3 0.4\n",
        ",0,1\n0,0.1,0.2\n1,0.3,0.4\n",
    ] {
        folder.file("kernel.csv", text);
        let (kernel, warnings) = read_kernel(folder.path("kernel.csv")).unwrap();
        assert_eq!((kernel, warnings), (array![[0.1, 0.2], [0.3, 0.4]], vec![]));
    }
}
