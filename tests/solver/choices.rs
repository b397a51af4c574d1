//! With no options, no picture gets worse: the quick part of `cargo bench -- choices`, and the inputs
//! on which a guess is most easily wrong.

#[allow(dead_code)]
#[path = "../../benches/choices/drawing.rs"]
mod drawing;
#[path = "../../benches/choices/kinds.rs"]
mod kinds;
#[path = "../../benches/choices/trial.rs"]
mod trial;

mod findings;

use drawing::{Grey, SIDE, blurred, chance, clouds, on_paper, print, sampled};
use kinds::KINDS;
use ndarray::{Array2, ArrayD, Ix2, s};
use tgvsolve::quality::{add_noise, estimate_noise, psnr};
use tgvsolve::restoration::Outcome;
use tgvsolve::{Image, Restoration};
use trial::{LARGEST_LOSS, Task, Trial};

fn picture(name: &str) -> ArrayD<f64> {
    (KINDS.iter().find(|kind| kind.name == name).unwrap().draw)()
}

fn grey(name: &str) -> Grey {
    picture(name).into_dimensionality().unwrap()
}

fn noisy(clean: &Grey, level: f64, seed: u64) -> Grey {
    add_noise(clean.view(), level, seed).unwrap()
}

fn run(restoration: Restoration, image: &Image) -> (Grey, Outcome) {
    let mut restored = restoration.run(image).unwrap();
    let result = restored.image.into_samples().into_dimensionality::<Ix2>();
    (result.unwrap(), restored.pages.remove(0))
}

fn floats(samples: &Grey) -> Image {
    Image::new(samples.clone(), "YX").unwrap()
}

fn bytes(samples: &Grey) -> Image {
    Image::from_array(samples.mapv(|f| (255.0 * f).round() as u8).view(), "YX").unwrap()
}

fn denoise(samples: &Grey) -> (Grey, Outcome) {
    run(Restoration::denoise(), &floats(samples))
}

fn decibels(image: &Grey, clean: &Grey) -> f64 {
    psnr(image.view(), clean.view(), 1.0).unwrap()
}

fn has(outcome: &Outcome, word: &str) -> bool {
    (outcome.chosen.findings().iter()).any(|finding| finding.contains(word))
}

#[test]
fn no_kind_of_picture_loses_by_denoising() {
    // The lawn in these two has the spectrum of white noise: a limit that docs/weights.md states.
    let is_fair = |name| !["photograph/lawn", "photograph/tripod"].contains(&name);
    for (index, kind) in KINDS.iter().filter(|kind| is_fair(kind.name)).enumerate() {
        let noise = [0.01, 0.02][index % 2];
        let trial = Trial::new(&(kind.draw)(), Task::Denoise, noise).unwrap();
        let gain = trial.gain(&trial.restored(1.0).unwrap().0).unwrap();
        assert!(gain > -LARGEST_LOSS, "{} at {noise}: {gain}", kind.name);
    }
}

#[test]
fn clean_print_and_drawings_come_back_within_a_level() {
    for kind in KINDS.iter().filter(|kind| kind.is_drawing()) {
        let trial = Trial::new(&(kind.draw)(), Task::Denoise, 0.0).unwrap();
        let error = trial.error(&trial.restored(1.0).unwrap().0).unwrap();
        assert!(error < 1.0, "{}: {error}", kind.name);
    }
}

#[test]
fn smooth_subjects_and_print_gain_by_deblurring_without_a_warning() {
    for (name, least) in [
        ("photograph/cell", 3.0),
        ("depth/hills", 3.0),
        ("print/large", 3.0),
    ] {
        let part = picture(name).slice(s![..64, ..64]).to_owned().into_dyn();
        let trial = Trial::new(&part, Task::Deblur, 0.01).unwrap();
        let (result, outcome) = trial.restored(1.0).unwrap();
        assert!(
            trial.gain(&result).unwrap() > least,
            "{name}: {}",
            outcome.chosen
        );
        assert_eq!(outcome.warnings, [""; 0], "{name}");
    }
}

#[test]
fn the_noise_is_found_between_strokes_cells_and_threads() {
    for name in [
        "print/small",
        "print/soft",
        "code/matrix",
        "code/chequers",
        "texture/weave",
    ] {
        let ratio = estimate_noise(noisy(&grey(name), 0.01, 2).view()).unwrap() / 0.01;
        assert!((0.8..1.2).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn a_quiet_part_bounds_the_noise_beside_texture_as_fine_as_noise() {
    let sand = |y: f64, x: f64| 0.3 * chance([y as i64, x as i64, 0]);
    let clean = sampled(|y, x| if y < 50.0 { 0.8 } else { 0.2 + sand(y, x) });
    let input = noisy(&clean, 0.01, 1);
    assert!(decibels(&denoise(&input).0, &clean) > decibels(&input, &clean));
}

#[test]
fn a_guess_that_the_data_does_not_bear_out_smooths_less_and_says_so() {
    let grass = noisy(&grey("texture/grass"), 0.01, 1);
    let soft_print = on_paper(blurred(&print(12.0, 0.0), 0.9));
    let grainy_print = &soft_print + blurred(&noisy(&Array2::zeros((SIDE, SIDE)), 0.1, 1), 0.55);
    for (input, clean) in [(grass, grey("texture/grass")), (grainy_print, soft_print)] {
        let (result, outcome) = denoise(&input);
        assert!(has(&outcome, "less smoothing"), "{}", outcome.chosen);
        assert!(decibels(&result, &clean) > decibels(&input, &clean) - LARGEST_LOSS);
        let told = Restoration::denoise().noise(outcome.chosen.noise().unwrap());
        assert!(!has(&run(told, &floats(&input)).1, "less smoothing"));
    }
}

#[test]
fn a_mirror_changes_no_choice_and_another_draw_changes_little() {
    let clean = grey("photograph/face");
    for width in [0.3, 0.5, 0.9] {
        let inputs = [1, 2, 3, 4].map(|seed| {
            let grain = blurred(&noisy(&Array2::zeros(clean.dim()), 1.0, seed), width);
            &clean + 0.02 / grain.std(0.0) * &grain
        });
        let gains = (inputs.each_ref()).map(|input| decibels(&denoise(input).0, &clean));
        let spread = gains.into_iter().fold(0.0, f64::max) - gains.into_iter().fold(99.0, f64::min);
        assert!(spread < 0.5, "{width}: {gains:?}");
        let flags = |input: &Grey| denoise(input).1.chosen.flags();
        assert_eq!(
            flags(&inputs[0]),
            flags(&inputs[0].slice(s![..;-1, ..]).to_owned())
        );
    }
}

#[test]
fn a_few_extreme_samples_set_neither_the_noise_nor_the_weight() {
    let input = noisy(
        &clouds(&[8.0], 0.0).mapv(|f| (8.0 * f).round() / 8.0),
        0.05,
        1,
    );
    let choice = |input: &Grey| {
        let problem = tgvsolve::Problem::denoise(input.view()).unwrap();
        let (base, settings) = (
            tgvsolve::Weights::new(0.0, 0.0),
            tgvsolve::Settings::default(),
        );
        let auto = tgvsolve::quality::AutoWeights::default();
        auto.choose(&problem, &base, &settings).unwrap()
    };
    let expected = choice(&input);
    for (side, value) in [(1, 1e6), (1, -1e30), (12, -9999.0)] {
        let mut hit = input.clone();
        hit.slice_mut(s![40..40 + side, 70..70 + side]).fill(value);
        let own = choice(&hit);
        assert!(
            (own.noise / expected.noise - 1.0).abs() < 0.05,
            "{value}: {own:?}"
        );
        assert!(
            (own.alpha1 / expected.alpha1 - 1.0).abs() < 0.2,
            "{value}: {own:?}"
        );
    }
}
