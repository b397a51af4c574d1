//! The table of options, as the library and the command line show it.

use tgvsolve::{Error, Image, Restoration};

use crate::common_cli::{Folder, noisy, scene};

#[test]
fn the_chosen_flags_repeat_a_run_of_the_library() {
    let image = Image::new(noisy(&scene(40, 36), 0.05), "YX").unwrap();
    let first = Restoration::zoom(2).run(&image).unwrap();
    let flags = first.pages[0].chosen.flags();
    let set = |own: Restoration, pair: &[String]| own.option(&pair[0], &pair[1]).unwrap();
    let again = flags
        .chunks(2)
        .fold(Restoration::zoom(2), set)
        .run(&image)
        .unwrap();
    assert!(again.pages[0].chosen.flags().is_empty());
    assert_eq!(again.image.samples(), first.image.samples());
}

#[test]
fn an_error_carries_the_name_of_its_option() {
    match Restoration::denoise().option("--data-term", "l3").err() {
        Some(Error::InvalidOption { name, reason, .. }) => {
            assert_eq!(name, "data_term");
            assert!(
                reason.contains("'l3'") && reason.contains("poisson"),
                "{reason}"
            );
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_builder_keeps_the_kinds_of_its_errors() {
    let image = Image::new(scene(8, 8), "YX").unwrap();
    let fault = |restoration: Restoration| restoration.run(&image).err();
    let denoise = Restoration::denoise;
    for restoration in [
        denoise().noise(-1.0),
        denoise().overlap(0),
        denoise().min(1.0).max(0.0),
    ] {
        assert!(matches!(fault(restoration), Some(Error::InvalidSetting(_))));
    }
    assert!(matches!(
        fault(denoise().alpha1(-1.0)),
        Some(Error::InvalidInput(_))
    ));
    assert!(fault(denoise().strength(0.0)).is_none());
}

#[test]
fn a_gaussian_that_is_too_wide_is_refused_before_it_is_built() {
    let folder = Folder::default();
    folder.save("in.npy", &scene(8, 9));
    let line = "deblur in.npy -o out.npy --kernel gaussian:500 --max-memory 10M";
    folder.refuses(1, line, &["gaussian:500", "4001×4001", "9×8"]);
}
