//! What `denoise` makes of awkward pictures.

use ndarray::{Array2, Array3, Axis, s};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};
use crate::file_samples::pictures::{levels, png};
use crate::file_samples::tiff::{self, Page, tag};

#[test]
fn without_weights_a_noisy_ramp_is_near_its_best() {
    let folder = Folder::default();
    let clean = Array2::from_shape_fn((64, 64), |(_, x)| x as f64 / 64.0);
    let input = noisy(&clean, 0.1);
    let error = |flags: &str| rms(&folder.denoise(&input, flags), &clean);
    let by_hand = [0.05, 0.1, 0.15, 0.2, 0.3, 0.5].map(|alpha| error(&format!("--alpha1 {alpha}")));
    let (best, automatic) = (by_hand.into_iter().fold(1.0, f64::min), error(""));
    assert!(
        automatic < 0.01 && 20.0 * (automatic / best).log10() < 1.5,
        "{automatic} against {best}"
    );
}

#[test]
fn the_printed_weights_repeat_the_run_exactly() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&scene(40, 48), 0.05));
    let summary = folder.run("denoise in.npy -o first.npy").messages;
    assert_eq!(summary.lines().count(), 1, "{summary}");
    let flags = summary.split_once("chose ").unwrap().1;
    folder.run(&format!("denoise in.npy -o second.npy {flags}"));
    assert!(folder.bytes("first.npy") == folder.bytes("second.npy"));
}

#[test]
fn one_picture_in_any_type_and_scale_gives_one_result() {
    let folder = Folder::default();
    let bytes = (noisy(&scene(48, 48), 0.05) * 255.0).round();
    folder.save_levels("u8.pgm", &bytes, 255);
    folder.save_levels("u16.pgm", &(&bytes * 257.0), 65535);
    folder.save_levels("u12.pgm", &(&bytes * 16.0), 65535);
    folder.save("unit.npy", &(&bytes / 255.0));
    folder.save("levels.npy", &bytes);
    folder.save("tiny.npy", &(&bytes * 1e-9));
    let in_levels = |name: &str, scale: f64| {
        folder.run(&format!("denoise {name} -o out.npy"));
        folder.load("out.npy") * scale
    };
    let expected = in_levels("u8.pgm", 255.0);
    assert!(rms(&expected, &(scene(48, 48) * 255.0)) < 0.4 * 0.05 * 255.0);
    for (name, scale) in [
        ("u16.pgm", 255.0),
        ("u12.pgm", 65535.0 / 16.0),
        ("unit.npy", 255.0),
        ("levels.npy", 1.0),
        ("tiny.npy", 1e9),
    ] {
        let apart = distance(&in_levels(name, scale), &expected);
        assert!(apart < 0.5, "{name}: {apart} levels");
    }
}

#[test]
fn a_few_levels_on_a_large_offset_are_denoised_as_well() {
    let folder = Folder::default();
    let clean = scene(48, 48) * 40.0 + 10.0;
    let [plain, raised] = [0.0, 50_000.0].map(|offset| {
        folder.save_levels("in.pgm", &(noisy(&clean, 3.0) + offset), 65535);
        folder.run("denoise in.pgm -o out.npy");
        rms(&(folder.load("out.npy") * 65535.0 - offset), &clean)
    });
    assert!(
        plain < 1.2 && raised < 1.02 * plain,
        "{raised} against {plain}"
    );
}

#[test]
fn a_saturated_edge_does_not_wrap_around() {
    let folder = Folder::default();
    let edge = Array2::from_shape_fn((12, 16), |(_, x)| if x < 8 { 0.0 } else { 255.0 });
    folder.save_levels("edge.pgm", &edge, 255);
    // Deblurring a sharp edge overshoots on both sides.
    for command in ["denoise", "deblur --kernel gaussian:0.7"] {
        folder.run(&format!("{command} edge.pgm -o out.png --alpha1 0.01"));
        let written = levels(&folder.picture("out.png"), 255.0);
        assert!(
            written
                .iter()
                .zip(&edge)
                .all(|(&level, &was)| (level > 127) == (was > 127.0))
        );
    }
}

#[test]
fn more_weight_is_smoother_and_the_help_says_so() {
    let folder = Folder::default();
    let input = noisy(&scene(32, 32), 0.1);
    let roughness = |flags: String| {
        let result = folder.denoise(&input, &flags);
        rms(
            &result.slice(s![.., 1..]).to_owned(),
            &result.slice(s![.., ..-1]).to_owned(),
        )
    };
    let by_weight = [0.0, 0.01, 0.05, 0.2, 1.0].map(|alpha| roughness(format!("--alpha1 {alpha}")));
    let by_strength = [0.3, 1.0, 3.0].map(|strength| roughness(format!("--strength {strength}")));
    let by_noise = [0.02, 0.1, 0.3].map(|noise| roughness(format!("--noise {noise}")));
    for series in [&by_weight[..], &by_strength, &by_noise] {
        assert!(series.is_sorted_by(|a, b| a > b), "{series:?}");
    }
    let help = folder.run("denoise --help").out;
    let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&help, &["the larger, the smoother"]);
}

#[test]
fn a_transposed_image_gives_the_transposed_result() {
    let folder = Folder::default();
    let (input, flags) = (noisy(&scene(5, 9), 0.1), "--alpha1 0.05 --tol 1e-9");
    let turned = folder.denoise(&input.t().to_owned(), flags).reversed_axes();
    assert!(distance(&folder.denoise(&input, flags), &turned) < 1e-6);
}

#[test]
fn tiny_images_are_solved_and_constant_ones_come_back() {
    let folder = Folder::default();
    for (height, width) in [(1, 1), (1, 7), (7, 1), (2, 2)] {
        let input = noisy(&scene(height, width), 0.1);
        for flags in ["", "--alpha1 0.05 --linear-solver direct --warm-start 0"] {
            // Denoising keeps the mean.
            let result = folder.denoise(&input, flags);
            assert_eq!(result.dim(), input.dim());
            assert!((result.mean().unwrap() - input.mean().unwrap()).abs() < 1e-3);
        }
    }
    for level in [0.0, 0.37] {
        let constant = Array2::from_elem((6, 40), level);
        assert_eq!(folder.denoise(&constant, ""), constant);
        assert_eq!(
            folder.denoise(&constant, "--alpha1 0.1 --preset paper"),
            constant
        );
    }
}

#[test]
fn all_back_ends_agree_on_impulses_in_the_corners() {
    let folder = Folder::default();
    let corners = Array2::from_shape_fn((7, 8), |(y, x)| f64::from(y % 6 == 0 && x % 7 == 0));
    let solve = |flags| folder.denoise(&corners, &format!("--alpha1 0.1 --tol 1e-8 {flags}"));
    let expected = solve("--method alg2");
    assert!(expected[(0, 0)] < 0.95);
    for flags in [
        "--warm-start 0 --linear-solver direct",
        "--warm-start 0 --linear-solver ilu-bicgstab",
        "--preset paper --linear-solver direct",
    ] {
        assert!(distance(&solve(flags), &expected) < 1e-6, "{flags}");
    }
}

#[test]
fn a_constant_channel_stays_constant_and_grey_stays_grey() {
    let folder = Folder::default();
    let grey = noisy(&scene(32, 36), 0.05);
    let mut colour = Array3::from_shape_fn((32, 36, 3), |(y, x, _)| grey[(y, x)]);
    for flags in ["", "--channels separate"] {
        let result = folder.denoise(&colour, flags);
        assert!(
            result
                .rows()
                .into_iter()
                .all(|pixel| pixel.iter().all(|&c| (c - pixel[0]).abs() < 1e-6))
        );
        assert!(rms(&result.select(Axis(2), &[0]), &scene(32, 36)) < 0.025);
    }
    colour.index_axis_mut(Axis(2), 1).fill(0.5);
    for flags in ["", "--channels separate"] {
        let green = folder.denoise(&colour, flags).select(Axis(2), &[1]);
        assert!(green.iter().all(|sample| (sample - 0.5).abs() < 1e-9));
    }
}

#[test]
fn alpha_is_carried_and_a_loss_is_told_even_when_quiet() {
    let folder = Folder::default();
    folder.file(
        "in.png",
        png([3, 1], [8, 4, 0], &[], &[&[10, 0, 200, 128, 10, 255]]),
    );
    assert_eq!(
        folder
            .run("denoise in.png -o out.npy --alpha1 0.1 --quiet")
            .messages,
        ""
    );
    let written = folder.load("out.npy") * 255.0;
    assert_eq!(
        written.slice(s![0, .., 1]).round(),
        ndarray::array![0.0, 128.0, 255.0]
    );
    assert!(written[[0, 1, 0]] < 190.0);
    let told = folder
        .run("denoise in.png -o out.jpg --alpha1 0.1 --quiet")
        .messages;
    assert_has(&told, &["warning: out.jpg", "alpha is dropped"]);
}

#[test]
fn every_page_of_a_signed_stack_is_restored_as_it_would_be_alone() {
    let folder = Folder::default();
    let pages = [20.0, 90.0].map(|deviation| {
        let units = noisy(&(scene(32, 40) * 2000.0 - 1400.0), deviation);
        let strip: Vec<u8> = units
            .iter()
            .flat_map(|&unit| (unit as i16).to_le_bytes())
            .collect();
        Page::new(40, 32, 1, 16, &strip).with(tag::SAMPLE_FORMAT, &[2])
    });
    folder.file("stack.tif", tiff::file(&pages, false, false));
    let told = folder.run("denoise stack.tif -o out.tif").messages;
    assert_has(
        &told,
        &["page 1 of 2: noise", "page 2 of 2: noise", "2 pages"],
    );
    let stack = folder.picture("out.tif");
    assert_eq!(
        (stack.page_count(), stack.range()),
        (2, folder.picture("stack.tif").range())
    );
    for (page, restored) in pages.into_iter().zip(stack.pages()) {
        folder.file("page.tif", tiff::file(&[page], false, false));
        folder.run("denoise page.tif -o alone.tif");
        assert_eq!(folder.picture("alone.tif").page(0).unwrap(), restored);
        assert!(rms(&(&restored * 32767.0), &(scene(32, 40) * 2000.0 - 1400.0)) < 40.0);
    }
}

#[test]
fn names_may_mislead_and_have_spaces() {
    let folder = Folder::default();
    folder.file(
        "my phötos/PHOTO 1.JPG",
        png([2, 1], [8, 0, 0], &[], &[&[0, 255]]),
    );
    let mut command = folder.command("denoise --alpha1 0.2");
    let status = command
        .args(["my phötos/PHOTO 1.JPG", "-q", "-o", "my phötos/是 1.TIFF"])
        .status();
    assert!(status.unwrap().success());
    let written = levels(&folder.picture("my phötos/是 1.TIFF"), 255.0);
    assert!(0 < written[0] && written[0] < written[1] && written[1] < 255);
}
