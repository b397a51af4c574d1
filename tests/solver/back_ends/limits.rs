use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tgvsolve::MatrixForm::Symmetric;
use tgvsolve::lab::Lab;
use tgvsolve::linear::LinearStatus::{Converged, Refused, Stopped};
use tgvsolve::{Method, Problem, Report, Session, Settings, Status, WarmStart, Weights};

use crate::sample_systems::*;

const FACTORIZATIONS: [&str; 8] = [
    "direct",
    "direct:factor=faer",
    "direct:factor=faer-amd",
    "dissection-gmres",
    "schwarz-gmres",
    "ilu-gmres:level=30",
    "ilut-gmres:drop=0",
    "ilu2-gmres:keep=0,drop=0",
];

#[test]
fn a_long_factorization_can_be_stopped() {
    let lab = Lab::default().stop_when(|| true);
    for wind in [0.0, 1.0] {
        let system = convection_diffusion(330, 330, wind);
        for spec in FACTORIZATIONS {
            let row = lab.run(&system, &spec.parse().unwrap()).unwrap();
            assert_eq!((row.status, row.iterations), (Stopped, 0), "{spec}");
        }
    }
}

#[test]
fn a_solve_stops_within_a_factorization_and_keeps_its_iterate() {
    let problem = Problem::denoise(picture(200, 200, 1).view()).unwrap();
    let weights = Weights::new(10.0, 20.0);
    for spec in ["direct", "ilu-bicgstab"] {
        let settings = Settings::default().linear_solver(spec.parse().unwrap());
        let settings = settings.warm_start(WarmStart::Sweeps(20)).sigma_start(1e4);
        let assembled = AtomicBool::new(false);
        let solution = Session::new(&problem, &weights, &settings)
            .on_system(|_| {
                assembled.store(true, Relaxed);
                Ok(())
            })
            .on_progress(|_| match assembled.load(Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            })
            .solve()
            .unwrap();
        let report = &solution.reports()[0];
        assert_eq!(
            (report.status, report.factor_bytes),
            (Status::Interrupted, None)
        );
        assert!(report.sweeps > 0 && report.residual < report.history[0].residual);
    }
}

#[test]
fn every_back_end_tells_its_size_and_is_refused_with_less() {
    let others = ["ssor-gmres", "blockjacobi-gmres:block=20"];
    for wind in [0.0, 1.0] {
        let system = convection_diffusion(30, 30, wind);
        // The solution, the driver's two vectors and the method's first.
        let vectors = 4 * size_of_val(system.rhs()) as u64;
        for spec in FACTORIZATIONS.into_iter().chain(others) {
            let spec = spec.replace("gmres", "bicgstab");
            let (row, _) = converge(&system, &spec, 1e-6);
            assert!(row.factor_bytes > 0 && row.fill > 0.0, "{row:?}");
            let lab = Lab::default().max_memory(vectors + row.factor_bytes - 1);
            let row = lab.run(&system, &spec.parse().unwrap()).unwrap();
            assert_eq!(row.status, Refused, "{row:?}");
        }
    }
}

#[test]
fn ilu2_keeps_less_where_memory_is_short_and_says_so() {
    let system = denoising((40, 40, 1), Symmetric, 65536.0);
    let (free, _) = converge(&system, "ilu2-cg", 1e-4);
    let limit = 5 * size_of_val(system.rhs()) as u64 + free.factor_bytes;
    let lab = Lab::default().max_memory(limit).condition(false);
    let row = lab.run(&system, &"ilu2-cg".parse().unwrap()).unwrap();
    assert!(
        row.status == Converged && row.factor_bytes < free.factor_bytes,
        "{row:?}"
    );
    assert!(row.note.unwrap().starts_with("less memory"));
}

fn report(side: usize, weights: Weights, settings: Settings) -> Report {
    let problem = Problem::denoise(picture(side, side, 1).view()).unwrap();
    let settings = settings
        .method(Method::Alm)
        .warm_start(WarmStart::Sweeps(100));
    problem.solve(&weights, &settings).unwrap().reports()[0].clone()
}

#[test]
fn in_a_solve_ilu_without_options_is_ilu2() {
    for (spec, preconditioner) in [
        ("ilu-bicgstab", "ilu2:keep="),
        ("ilu-gmres:restart=20", "ilu2:keep="),
        ("ilu2-cg:keep=0.25,drop=0.5", "ilu2:keep=0.25,drop=0.5,"),
        ("ilu-bicgstab:shift=0", "iluk"),
        ("iluk-bicgstab", "iluk"),
        ("direct", "direct"),
    ] {
        let settings = Settings::default().linear_solver(spec.parse().unwrap());
        let report = report(16, Weights::new(0.05, 0.1), settings);
        let ran = report.preconditioner.unwrap();
        assert!(ran.starts_with(preconditioner), "{spec}: {ran}");
        assert_eq!(ran.contains("ilu2"), preconditioner.contains("ilu2"));
        assert_eq!(
            (report.status, report.linear_solver.unwrap()),
            (Status::Converged, spec.into())
        );
        assert!(report.factor_bytes.unwrap() > 0);
    }
}

#[test]
fn the_default_is_ilu2_until_affine_regions_make_it_costly() {
    let two_steps = |sigma| {
        Settings::default()
            .tolerance(1e-9)
            .sigma_start(sigma)
            .max_newton_steps(2)
    };
    let light = report(256, Weights::new(0.01, 0.02), two_steps(1e3));
    assert_eq!(light.linear_solver.unwrap(), "ilu2-cg");
    let heavy = report(256, Weights::new(1e6, 2e6), two_steps(1e6));
    assert_eq!(heavy.linear_solver.unwrap(), "dissection-cg");
    assert!(
        heavy.remedies[0].starts_with("less work"),
        "{:?}",
        heavy.remedies
    );
}
