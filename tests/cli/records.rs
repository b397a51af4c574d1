//! The report, the table, the plot and the comparison.

use ndarray::{Array3, s};

use crate::common_cli::{Folder, assert_has, distance, noisy, rms, scene};

#[test]
fn the_reference_adds_scores_to_the_summary_and_the_report() {
    let folder = Folder::default();
    let clean = scene(16, 16);
    folder.save("clean.npy", &clean);
    folder.save("in.npy", &noisy(&clean, 0.1));
    let told = folder
        .run("denoise in.npy -o out.npy --reference clean.npy --report r.json --noise 0.1")
        .messages;
    let error = rms(&folder.load("out.npy"), &clean);
    assert_has(&told, &[folder.run("metrics out.npy clean.npy").out.trim()]);
    let solve = &folder.json("r.json")["solves"][0];
    assert!((solve["rmse"].as_f64().unwrap() - error).abs() < 1e-12);
    assert!((solve["psnr"].as_f64().unwrap() + 20.0 * error.log10()).abs() < 1e-9);
    assert_eq!(solve["noise"], 0.1);
}

#[test]
fn the_table_has_a_row_for_each_penalty_of_each_solve() {
    let folder = Folder::default();
    folder.save("in.npy", &noisy(&Array3::from_elem((8, 8, 2), 0.5), 0.1));
    for (channels, count) in [("coupled", 1), ("separate", 2)] {
        let flags =
            format!("--alpha1 0.05 --preset paper --channels {channels} --verbose --report r.json");
        let told = folder
            .run(&format!("denoise in.npy -o out.npy {flags}"))
            .messages;
        assert_eq!(told.matches("res(lam)").count(), count, "{told}");
        let cells = told
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>());
        let rows = cells.filter(|cells| cells.len() == 11 && cells[1].parse::<f64>().is_ok());
        let printed: Vec<_> = rows
            .map(|cells| (cells[6].to_owned(), cells[8].to_owned()))
            .collect();
        let report = folder.json("r.json");
        let solves = report["solves"].as_array().unwrap();
        let steps = solves
            .iter()
            .flat_map(|solve| solve["outer"].as_array().unwrap());
        let reported: Vec<_> = steps
            .map(|step| {
                (
                    format!("{:.2e}", step["gap"].as_f64().unwrap()),
                    step["newton_steps"].to_string(),
                )
            })
            .collect();
        assert!(solves.len() == count && !printed.is_empty());
        assert_eq!(printed, reported);
    }
}

#[cfg(unix)]
#[test]
fn a_name_stays_text_in_messages_json_and_svg() {
    let folder = Folder::default();
    let name = "<b>&\"\n\u{1b}.npy";
    folder.save(name, &noisy(&scene(8, 8), 0.1));
    let output = folder
        .command("denoise -o out.npy --plot p.svg --report r.json")
        .arg(name)
        .output()
        .unwrap();
    let told = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && !told.trim_end().contains(char::is_control),
        "{told}"
    );
    assert_eq!(folder.json("r.json")["solves"][0]["input"], name);
    let svg = String::from_utf8(folder.bytes("p.svg")).unwrap();
    assert_has(
        &svg,
        &[
            "&lt;b&gt;&amp;&quot;\\n\\u{1b}.npy",
            "<polyline",
            "seconds",
            "</svg>",
        ],
    );
}

#[test]
fn the_comparison_shows_input_result_and_difference() {
    let folder = Folder::default();
    folder.save_levels("in.pgm", &(noisy(&scene(16, 20), 0.05) * 255.0), 255);
    folder.run("denoise in.pgm -o out.png --compare c.png");
    let page = |name| folder.picture(name).page(0).unwrap().to_owned();
    let (input, result, panels) = (page("in.pgm"), page("out.png"), page("c.png"));
    assert_eq!(panels.slice(s![.., ..20, ..]), input);
    assert_eq!(panels.slice(s![.., 20..40, ..]), result);
    let expected = ((&input - &result) / (8.0 * rms(&input, &result)) + 0.5).clamp(0.0, 1.0);
    assert!(distance(&panels.slice(s![.., 40.., ..]).to_owned(), &expected) < 0.02);

    // Faint floats are stretched, and a zoomed input is enlarged.
    folder.save(
        "faint.npy",
        &noisy(&Array3::from_elem((5, 6, 3), 1e-6), 1e-7),
    );
    folder.run("zoom faint.npy -o out.npy --factor 2 --alpha1 1e-9 --compare c.png");
    let middle = page("c.png").slice_move(s![.., 12..24, ..]);
    assert_eq!(page("c.png").dim(), (10, 36, 3));
    assert!(middle.iter().any(|&level| level == 0.0) && middle.iter().any(|&level| level == 1.0));
}
