//! The problems of `tests/fixtures/reference` and `reference_models`, whose solutions come from Clarabel.

use std::path::Path;

use ndarray::{Array2, ArrayD, IxDyn};
use serde_json::Value;
use tgvsolve::{
    Border, DataTerm, MatrixForm, Method, Preset, Problem, Settings, WarmStart, Weights,
};

use crate::{BACK_ENDS, largest_difference, newton};

struct Reference {
    name: String,
    problem: Problem<IxDyn>,
    weights: Weights,
    u: ArrayD<f64>,
    objective: f64,
}

fn references() -> Vec<Reference> {
    let references: Vec<_> = ["reference", "reference_models"]
        .into_iter()
        .flat_map(read)
        .collect();
    assert_eq!(references.len(), 17);
    references
}

fn read(folder: &str) -> Vec<Reference> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(folder);
    let cases: Value =
        serde_json::from_slice(&std::fs::read(folder.join("cases.json")).unwrap()).unwrap();
    let load = |(name, case): (&String, &Value)| {
        let array =
            |key: &str| Some(tgvsolve::io::read_array(folder.join(case[key].as_str()?)).unwrap());
        let plane =
            |key| array(key).map(|array| -> Array2<f64> { array.into_dimensionality().unwrap() });
        let number = |key: &str| case[key].as_f64().unwrap_or(f64::NAN);
        let (f, data_weights) = (array("f").unwrap(), array("weights"));
        let mut builder = Problem::builder(f.view())
            .data_term(serde_json::from_value(case["term"].clone()).unwrap_or(DataTerm::L2))
            .background(case["background"].as_f64().unwrap_or(0.0))
            .min(case["bounds"][0].as_f64().unwrap_or(f64::NEG_INFINITY))
            .max(case["bounds"][1].as_f64().unwrap_or(f64::INFINITY));
        if name.starts_with("volume") {
            let spacing = serde_json::from_value(case["spacing"].clone());
            builder = builder.volume().spacing(&spacing.unwrap_or([1.0; 3]));
        }
        if let Some(weights) = &data_weights {
            builder = builder.data_weights(weights.view());
        }
        let problem = match (array("kernel"), array("mask")) {
            (Some(kernel), _) if case["border"] == "free" => {
                builder.deblur(kernel.view(), Border::Free)
            }
            (Some(kernel), _) => builder.deblur(kernel.view(), Border::Mirror),
            (_, Some(mask)) => builder.inpaint(Some(mask.mapv(|flag| flag != 0.0).view())),
            _ => builder.denoise(),
        };
        let mut weights = Weights::new(number("alpha1"), number("alpha0"))
            .tikhonov(number("a"))
            .nu(number("nu"));
        if let (Some(alpha1), Some(alpha0)) = (plane("alpha1"), plane("alpha0")) {
            weights = weights.alpha1_map(alpha1.view()).alpha0_map(alpha0.view());
        }
        Reference {
            name: name.clone(),
            problem: problem.unwrap(),
            weights,
            u: array("u").unwrap(),
            objective: number("objective"),
        }
    };
    cases.as_object().unwrap().iter().map(load).collect()
}

impl Reference {
    fn check(&self, settings: &Settings) {
        let solution = self.problem.solve(&self.weights, settings).unwrap();
        let (report, context) = (
            &solution.reports()[0],
            format!("{} with {settings:?}", self.name),
        );
        assert!(
            solution.converged(),
            "{context}: {} at {:e}",
            report.status,
            report.residual
        );
        let error = largest_difference(solution.image(), self.u.view());
        let allowed = if self.name.starts_with("denoise") {
            1e-6
        } else {
            1e-5
        };
        assert!(error <= allowed, "{context}: error {error:e}");
        assert!(
            (report.objective / self.objective - 1.0).abs() < 1e-6,
            "{context}: {}",
            report.objective
        );
    }
}

#[test]
fn both_back_ends_find_the_solutions_with_either_matrix_cold_and_warm() {
    for reference in references() {
        for back_end in BACK_ENDS {
            for form in [MatrixForm::Symmetric, MatrixForm::Nonsymmetric] {
                for start in [WarmStart::Sweeps(0), WarmStart::Auto] {
                    reference.check(&newton(back_end, 1e-8).matrix_form(form).warm_start(start));
                }
            }
        }
    }
}

#[test]
fn the_default_method_and_the_sweeps_alone_find_the_solutions() {
    for reference in references() {
        reference.check(&Settings::default().tolerance(1e-8));
        reference.check(&Settings::default().tolerance(1e-8).method(Method::Alg2));
    }
}

#[test]
fn the_papers_settings_find_the_denoising_solutions() {
    for reference in references()
        .iter()
        .filter(|case| case.name.starts_with("denoise"))
    {
        for back_end in BACK_ENDS {
            reference.check(&newton(back_end, 1e-8).preset(Preset::Paper));
        }
    }
}
