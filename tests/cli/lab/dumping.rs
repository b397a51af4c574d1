//! Dumping Newton systems from a solve.

use crate::common_cli::{Folder, assert_has, noisy, scene};
use std::collections::BTreeSet;
use tgvsolve::lab::{Dump, System, rhs_path};
use tgvsolve::linear::Grid;
use tgvsolve::{Preset, Problem, Session, Settings, Weights};

use super::{BANNER, COLD, UPPER, newton_steps, systems, with_picture};

#[test]
fn dumped_systems_read_back_exactly_and_in_the_order_solved() {
    let image = noisy(&scene(7, 10), 0.05);
    let (problem, weights) = (
        Problem::denoise(image.view()).unwrap(),
        Weights::new(0.05, 0.1),
    );
    let settings = Settings::default().preset(Preset::Paper).tolerance(1e-6);
    let folder = tempfile::tempdir().unwrap();
    let (mut dump, mut captured) = (Dump::new(&folder, "é: 1").unwrap(), Vec::new());
    let session = Session::new(&problem, &weights, &settings).on_system(|system| {
        let path = dump.write(system)?;
        let bytes = path.metadata().unwrap().len() + rhs_path(&path).metadata().unwrap().len();
        let estimate = Dump::estimate_bytes(system);
        assert!(
            bytes <= estimate && estimate < 3 * bytes,
            "{bytes} {estimate}"
        );
        captured.push(System::capture("live", system)?);
        Ok(())
    });
    assert!(session.solve().unwrap().converged());

    let read = systems(&folder);
    assert!(read.len() == captured.len() && read.len() > 10);
    for (read, live) in read.iter().zip(&captured) {
        assert_eq!(read.matrix().view(), live.matrix().view());
        assert_eq!((read.rhs(), read.origin()), (live.rhs(), live.origin()));
        assert_eq!(read.matrix().grid(), Some(Grid::new(10, 7, 3)));
    }
    assert!(Dump::new(&folder, "../up").is_err());
}

#[test]
fn filters_keep_only_some_systems() {
    let folder = with_picture();
    let dump = |flags: &str| {
        let line = format!("denoise in.npy -o out.npy {COLD} --dump-systems {flags}");
        folder.run(&line).messages
    };
    dump("all");
    let place = |system: &System| {
        (
            system.origin().sigma.unwrap(),
            system.origin().step.unwrap(),
        )
    };
    let places = |name| {
        systems(folder.path(name))
            .iter()
            .map(place)
            .collect::<Vec<_>>()
    };
    dump("some --dump-step 1 --dump-min-sigma 10 --dump-limit 2");
    let expected = places("all")
        .into_iter()
        .filter(|&(sigma, step)| sigma >= 10.0 && step == 1);
    assert_eq!(places("some"), expected.take(2).collect::<Vec<_>>());

    assert_has(&dump("none --dump-limit 0"), &["would take about"]);
    assert_has(&dump("none --dump-step 99"), &["warning", "keep none"]);
    assert_has(&dump("none --method alg2"), &["warning", "no Newton step"]);
    assert_eq!(folder.path("none").read_dir().unwrap().count(), 0);
    folder.refuses(
        2,
        "denoise in.npy -o out.npy --dump-step 1",
        &["--dump-systems"],
    );
    folder.refuses(
        1,
        "denoise in.npy -o out.npy --dump-systems all",
        &["earlier dump"],
    );
    folder.refuses(
        1,
        "denoise in.npy -o out.npy --dump-systems in.npy",
        &["in.npy", "folder"],
    );
}

#[test]
fn inputs_pages_and_channels_keep_their_own_systems() {
    let folder = Folder::default();
    folder.save(
        "a.npy",
        &noisy(&ndarray::Array4::from_elem((2, 5, 6, 3), 0.5), 0.1),
    );
    folder.save_levels("a.pgm", &(noisy(&scene(5, 6), 0.05) * 255.0), 255);
    std::fs::create_dir(folder.path("out")).unwrap();
    folder.run(&format!(
        "denoise a.npy a.pgm -o out {COLD} --channels separate --dump-systems d --report s.json"
    ));
    let systems = systems(folder.path("d"));
    assert_eq!(systems.len(), newton_steps(&folder.json("s.json")));
    let solve = |system: &System| {
        (
            system.name().rsplit_once('_').unwrap().0.to_owned(),
            system.origin().solve,
        )
    };
    let solves: Vec<_> = systems.iter().map(solve).collect();
    assert!(solves.is_sorted());
    assert_eq!(BTreeSet::from_iter(solves).len(), 2 * 3 + 1);
}

#[test]
fn every_restoring_subcommand_dumps() {
    let folder = with_picture();
    let mut holed = folder.load("in.npy");
    holed[[4, 5]] = f64::NAN;
    folder.save("holed.npy", &holed);
    folder.save("pair.npy", &ndarray::array![[0.2, 0.9]]);
    folder.file("K.mtx", format!("{BANNER}{UPPER}"));
    for (command, width) in [
        ("deblur in.npy --kernel gaussian:0.5", 12),
        ("inpaint holed.npy", 12),
        ("zoom in.npy --factor 2", 24),
        ("restore pair.npy --operator K.mtx --size 2x1", 2),
    ] {
        let name = &command[..4];
        folder.run(&format!(
            "{command} -o out.npy --alpha1 0.05 --warm-start 0 --dump-systems {name} --dump-limit 1"
        ));
        assert_eq!(
            systems(folder.path(name))[0].matrix().grid().unwrap().width,
            width
        );
    }
}
