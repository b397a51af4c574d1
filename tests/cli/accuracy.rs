//! Without `--tol`, a run stops when its picture is done.

use crate::common_cli::{Folder, distance, noisy, rms, scene};

/// The sweeps and the tolerance of a run, which must have met that tolerance.
fn run(folder: &Folder, line: &str) -> (f64, f64) {
    folder.run(&format!("{line} --threads 1 --report r.json"));
    let solve = &folder.json("r.json")["solves"][0];
    let [sweeps, tolerance, residual] =
        ["sweeps", "tolerance", "residual"].map(|field| solve[field].as_f64().unwrap());
    assert!(residual <= tolerance, "{line}");
    (sweeps, tolerance)
}

#[test]
fn the_default_meets_its_aim_in_fewer_sweeps_than_a_fixed_tolerance() {
    let folder = Folder::default();
    let mut picture = noisy(&scene(40, 44), 0.02);
    folder.save("in.npy", &picture);
    picture
        .iter_mut()
        .step_by(3)
        .for_each(|sample| *sample = f64::NAN);
    folder.save("holes.npy", &picture);
    let mut totals = [0.0; 2];
    for line in [
        "denoise in.npy --alpha1 0.05",
        "denoise in.npy --alpha1 0.7 --data-term l1",
        "deblur in.npy --kernel gaussian:1 --alpha1 0.01 --border mirror",
        "inpaint holes.npy --alpha1 0.02",
        "zoom in.npy --factor 2 --alpha1 0.005",
    ] {
        assert_eq!(
            run(&folder, &format!("{line} -o exact.npy --tol 1e-8")).1,
            1e-8
        );
        totals[0] += run(&folder, &format!("{line} -o u.npy")).0;
        totals[1] += run(&folder, &format!("{line} -o fixed.npy --method alg2")).0;
        let (u, exact) = (folder.load("u.npy"), folder.load("exact.npy"));
        let levels = [rms(&u, &exact), distance(&u, &exact)].map(|error| 255.0 * error);
        assert!(levels[0] <= 0.05 && levels[1] <= 1.0, "{line}: {levels:?}");
    }
    assert!(totals[0] < 0.8 * totals[1], "{totals:?}");
}

#[test]
fn the_aim_follows_the_range_of_the_picture() {
    let folder = Folder::default();
    let picture = noisy(&scene(40, 44), 0.05);
    let sweeps = [1.0, 4096.0, 1.0 / 4096.0].map(|scale| {
        folder.save("in.npy", &(scale * &picture));
        run(
            &folder,
            &format!("denoise in.npy -o u.npy --alpha1 {}", 0.05 * scale),
        )
        .0
    });
    assert_eq!(sweeps, [sweeps[0]; 3]);
}
