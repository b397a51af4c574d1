//! Every Krylov method, preconditioner and direct solver, against residuals and dense solutions
//! that are computed here.

use crate::sample_systems::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tgvsolve::MatrixForm::{Nonsymmetric, Symmetric};
use tgvsolve::lab::{Lab, System};
use tgvsolve::linear::LinearStatus::*;
use tgvsolve::{LinearSolver, Problem};

const KRYLOV: [&str; 3] = ["bicgstab", "cg", "gmres"];
const DIRECT: [&str; 3] = ["direct", "direct:factor=faer", "direct:factor=faer-amd"];
/// Each preconditioner with its defaults, then with options that take other paths.
const PRECONDITIONERS: [(&str, &[&str]); 9] = [
    ("none", &[""]),
    ("jacobi", &[""]),
    ("blockjacobi", &["", "block=7"]),
    ("ssor", &["", "omega=1.3"]),
    (
        "iluk",
        &[
            "",
            "level=0,block=1,ordering=natural",
            "level=1,ordering=rcm,precision=double",
            "shift=0.1,ordering=amd",
        ],
    ),
    ("ilu2", &["", "keep=2,drop=8,compensation=0.5,block=1"]),
    ("ilut", &["", "drop=0.01,fill=5,ordering=amd"]),
    ("schwarz", &["", "tile=4,overlap=1", "tile=5,overlap=0"]),
    ("dissection", &[""]),
];

/// Every valid pairing for a matrix of this symmetry.
fn pairings(symmetric: bool) -> Vec<String> {
    let mut specs = Vec::new();
    for (name, variants) in PRECONDITIONERS {
        for krylov in KRYLOV {
            if krylov != "cg" || (symmetric && name != "ilut") {
                let spec = |options| format!("{name}-{krylov}:maxiter=5000,{options}");
                specs.extend(variants.iter().map(spec));
            }
        }
    }
    let restricted = |krylov| format!("schwarz-{krylov}:tile=4,overlap=1,restricted=true");
    specs.extend(["bicgstab", "gmres"].map(restricted));
    specs
}

fn small(entries: &[Entry], rhs: &[f64]) -> System {
    let matrix = matrix(rhs.len(), entries.iter().copied());
    System::new("small", matrix, rhs.to_vec()).unwrap()
}

fn refusal(spec: &str) -> String {
    spec.parse::<LinearSolver>().unwrap_err().to_string()
}

#[test]
fn every_krylov_method_converges_with_every_preconditioner() {
    let systems = [
        (denoising((11, 14, 1), Symmetric, 64.0), true),
        (denoising((11, 14, 1), Nonsymmetric, 64.0), false),
        (denoising((6, 7, 3), Symmetric, 16.0), true),
        (without_grid(&denoising((9, 8, 1), Symmetric, 64.0)), true),
        (convection_diffusion(17, 13, 0.0), true),
        (convection_diffusion(13, 17, 2.0), false),
        (scattered(101), false),
        (small(&[(0, 0, 2.0)], &[3.0]), true),
    ];
    for (system, symmetric) in &systems {
        assert_eq!(system.matrix().is_symmetric(), *symmetric);
        for spec in pairings(*symmetric) {
            let (row, _) = converge(system, &spec, 1e-8);
            assert_eq!(row.history.len(), row.iterations + 1, "{row:?}");
        }
    }
}

#[test]
fn the_stronger_preconditioners_save_iterations_at_large_sigma() {
    let system = denoising((24, 24, 1), Symmetric, 4096.0);
    let iterations = |name: &str, options: &str| {
        let spec = format!("{name}-bicgstab:maxiter=20000,{options}");
        converge(&system, &spec, 1e-6).0.iterations
    };
    let plain = iterations("none", "");
    assert!(iterations("ssor", "") < plain);
    for (name, options) in [
        ("iluk", ""),
        ("ilut", ""),
        ("schwarz", "tile=12"),
        ("dissection", ""),
    ] {
        assert!(4 * iterations(name, options) < plain, "{name}");
    }
}

/// Long enough for the vector loops to split and for ILU to take several strips.
#[test]
fn large_systems_converge_on_one_thread_and_on_three() {
    let system = convection_diffusion(190, 180, 0.0);
    for spec in [
        "iluk-bicgstab",
        "iluk-cg",
        "iluk-gmres",
        "blockjacobi-cg:block=5",
    ] {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let (row, _) = pool.unwrap().install(|| converge(&system, spec, 1e-3));
            assert_eq!(row.threads, threads);
        }
    }
}

#[test]
fn direct_solvers_agree_with_a_dense_solve() {
    let mut systems = vec![scattered(150), convection_diffusion(19, 11, 3.0)];
    let kernel = ndarray::Array2::from_elem((3, 5), 1.0 / 15.0);
    let blurred = Problem::deblur(picture(12, 15, 1).view(), kernel.view()).unwrap();
    let zoomed = Problem::zoom(picture(4, 5, 1).view(), 3).unwrap();
    for form in [Symmetric, Nonsymmetric] {
        let shapes = [(1, 2, 1), (1, 37, 1), (41, 1, 1), (2, 29, 1), (13, 17, 1)];
        let shapes = shapes.into_iter().chain([(9, 7, 2), (7, 8, 3)]);
        systems.extend(shapes.map(|shape| denoising(shape, form, 256.0)));
        systems.extend([&blurred, &zoomed].map(|problem| newton(problem, form, 64.0)));
        systems.push(without_grid(&denoising((10, 9, 1), form, 256.0)));
    }
    for system in &systems {
        let expected = dense_solution(system);
        for spec in DIRECT {
            let (row, x) = converge(system, spec, 1e-10);
            // Refinement would hide a slightly wrong factor behind a second solve.
            assert!(row.iterations <= 1, "{row:?}");
            assert!(relative_distance(&x, &expected) < 1e-9, "{row:?}");
        }
    }
}

#[test]
fn direct_solvers_exchange_rows_where_cholesky_fails() {
    let indefinite = small(&[(0, 1, 1.0), (1, 0, 1.0), (2, 2, -2.0)], &[1.0, 2.0, 4.0]);
    for spec in DIRECT {
        let (row, x) = converge(&indefinite, spec, 1e-12);
        assert_eq!(x, [2.0, 1.0, -2.0]);
        assert!(row.note.unwrap().contains("not positive definite"));
    }
}

#[test]
fn incomplete_factorizations_with_full_fill_equal_lu() {
    let mut specs = vec!["schwarz-gmres:tile=3,overlap=100,restricted=true".to_owned()];
    for ordering in ["natural", "strips", "rcm", "amd"] {
        let full = format!("ordering={ordering},level=1000,precision=double");
        specs.extend([1, 3].map(|block| format!("ilu-gmres:{full},block={block}")));
        specs.push(format!("ilut-gmres:ordering={ordering},drop=0,fill=1000"));
    }
    let [symmetric, paper] =
        [Symmetric, Nonsymmetric].map(|form| denoising((8, 9, 1), form, 256.0));
    for system in [symmetric, paper, scattered(99)] {
        let expected = dense_solution(&system);
        for spec in &specs {
            let (row, x) = converge(&system, spec, 1e-10);
            assert_eq!((row.iterations, row.shift), (1, 0.0), "{row:?}");
            assert!(relative_distance(&x, &expected) < 1e-9, "{row:?}");
        }
    }
}

#[test]
fn ilu_shifts_the_diagonal_where_a_pivot_turns_negative() {
    // Kershaw's matrix is positive definite, yet the last pivot of its ILU(0) is −5.
    let lower = [(1, 0, -2.0), (2, 1, -2.0), (3, 2, -2.0), (3, 0, 2.0)];
    let mirrored = lower.map(|(row, column, value)| (column, row, value));
    let diagonal = [0, 1, 2, 3].map(|k| (k, k, 3.0));
    let system = small(&[lower, mirrored, diagonal].concat(), &[1.0, 2.0, 3.0, 4.0]);
    let (row, _) = converge(&system, "ilu-cg:level=0,ordering=natural", 1e-10);
    assert!(row.shift > 0.0);
}

#[test]
fn a_forced_breakdown_is_reported_as_one() {
    // ⟨r, S r⟩ = 0 for a rotation by a right angle, and for a reflection about the diagonal.
    let rotation = small(&[(0, 1, 1.0), (1, 0, -1.0)], &[1.0, 0.0]);
    let reflection = small(&[(0, 1, 1.0), (1, 0, 1.0)], &[1.0, 0.0]);
    // S r = 0 ends the Krylov space at once.
    let nilpotent = small(&[(0, 1, 1.0)], &[1.0, 0.0]);
    for (system, spec, status) in [
        (&rotation, "none-bicgstab", Breakdown),
        (&reflection, "none-cg", Breakdown),
        (&nilpotent, "none-gmres", Breakdown),
        (&rotation, "none-gmres:restart=1", Stagnated),
        (&rotation, "none-gmres", Converged),
        (&rotation, "jacobi-gmres", SetupFailed),
        (&rotation, "ssor-gmres", SetupFailed),
        (&rotation, "iluk-gmres", SetupFailed),
        (&rotation, "ilut-gmres", SetupFailed),
        (&rotation, "blockjacobi-gmres:block=2", Converged),
    ] {
        let (row, _) = solve(system, spec, 1e-10);
        assert_eq!(row.status, status, "{row:?}");
        assert_eq!(row.note.is_some(), status == SetupFailed, "{row:?}");
    }
}

#[test]
fn a_zero_right_hand_side_gives_zero_at_once() {
    let matrix = convection_diffusion(5, 6, 0.0).matrix().clone();
    let system = System::new("zero", matrix, vec![0.0; 30]).unwrap();
    for spec in pairings(true).into_iter().chain(DIRECT.map(String::from)) {
        let (row, x) = converge(&system, &spec, 1e-10);
        assert_eq!((row.iterations, row.residual), (0, 0.0));
        assert_eq!(x, [0.0; 30]);
    }
}

#[test]
fn a_singular_matrix_never_counts_as_solved() {
    // The columns of a path's Laplacian sum to zero, and those of the right-hand side do not.
    for wind in [0.0, 1.0] {
        let links = (1..20).flat_map(|k| {
            let (back, forth) = (1.0 + wind, 1.0);
            [
                (k, k, forth),
                (k - 1, k, -forth),
                (k - 1, k - 1, back),
                (k, k - 1, -back),
            ]
        });
        let system = small(&links.collect::<Vec<_>>(), &[1.0; 20]);
        for spec in DIRECT {
            assert_eq!(solve(&system, spec, 1e-8).0.status, Singular, "{spec}");
        }
        for spec in pairings(wind == 0.0) {
            let (row, _) = solve(&system, &spec, 1e-8);
            let ends = [Breakdown, Stagnated, IterationLimit, SetupFailed];
            assert!(ends.contains(&row.status), "{row:?}");
        }
    }
    let empty_row = small(&[(0, 0, 1.0)], &[1.0, 1.0]);
    for spec in DIRECT {
        assert_eq!(solve(&empty_row, spec, 1e-8).0.status, Singular, "{spec}");
    }
}

#[test]
fn limits_end_a_solve_with_their_own_status() {
    let system = convection_diffusion(20, 20, 0.0);
    for krylov in KRYLOV {
        let (row, _) = solve(&system, &format!("none-{krylov}:maxiter=3"), 1e-10);
        assert_eq!((row.status, row.iterations), (IterationLimit, 3));

        let solver = format!("iluk-{krylov}").parse().unwrap();
        let row = Lab::default()
            .tolerance(1e-25)
            .run(&system, &solver)
            .unwrap();
        assert_eq!(row.status, Stagnated, "{row:?}");
        assert!(row.residual < 1e-13, "{row:?}");

        let lab = Lab::default().tolerance(1e-10).stop_when(|| true);
        let row = lab.run(&system, &solver).unwrap();
        assert_eq!((row.status, row.iterations), (Stopped, 1));
    }
}

#[test]
fn a_solver_that_would_not_fit_is_refused() {
    let system = convection_diffusion(40, 40, 0.0);
    for spec in [
        "none-gmres:restart=1000",
        "blockjacobi-cg:block=64",
        "ilu-cg:level=100",
        "ilut-gmres:drop=0,ordering=natural",
        "schwarz-cg:tile=1,overlap=100",
        "direct",
    ] {
        let lab = Lab::default().max_memory(120_000);
        let row = lab.run(&system, &spec.parse().unwrap()).unwrap();
        assert_eq!(row.status, Refused, "{spec}");
        let note = row.note.unwrap();
        assert!(note.contains("the limit is 120.0 kB"), "{spec}: {note}");
    }
}

#[test]
fn invalid_pairings_are_refused_with_the_reason() {
    assert!(refusal("ilut-cg").contains("symmetric preconditioner"));
    assert!(refusal("schwarz-cg:restricted=true").contains("restricted=false"));
    let system = scattered(10);
    for (spec, reason) in [
        ("iluk-cg", "symmetric matrix"),
        ("ilu-gmres:block=3", "block=1"),
    ] {
        let (row, _) = solve(&system, spec, 1e-8);
        assert_eq!(row.status, Refused);
        assert!(row.note.unwrap().contains(reason), "{spec}");
    }
}

#[test]
fn an_unknown_name_lists_the_known_ones() {
    for spec in ["", "ilu", "iluk", "amg-cg", "ilu-minres", "direct-cg"] {
        let message = refusal(spec);
        let names = PRECONDITIONERS.map(|entry| entry.0);
        for name in names.iter().chain(&KRYLOV).chain(&["direct"]) {
            assert!(message.contains(name), "{message}");
        }
    }
    for (spec, expected) in [
        ("ilu-cg:fill=3", "level, shift, block, ordering"),
        ("ilu-cg:ordering=best", "natural, strips, rcm, amd"),
        ("ilu-cg:level=1,level=2", "twice"),
        ("ilu-cg:level", "key=value"),
        ("ilu-cg:shift=NaN", "from 0 to"),
        ("ssor-cg:omega=2", "to 1.999"),
        ("none-gmres:restart=0", "from 1 to"),
    ] {
        assert!(refusal(spec).contains(expected), "{}", refusal(spec));
    }
}

#[test]
fn the_condition_estimate_matches_dense_eigenvalues() {
    let estimate = |system: &System, spec: &str| {
        let row = Lab::default().run(system, &spec.parse().unwrap()).unwrap();
        row.condition.map(|ratio| (ratio, row.condition_settled))
    };
    let newton = denoising((8, 9, 1), Symmetric, 256.0);
    for system in [&newton, &convection_diffusion(15, 12, 0.0)] {
        let plain = dense(system.matrix());
        // D⁻¹S has the eigenvalues of D^(−½) S D^(−½).
        let scaled = faer::Mat::from_fn(plain.nrows(), plain.ncols(), |i, j| {
            plain[(i, j)] / (plain[(i, i)] * plain[(j, j)]).sqrt()
        });
        for (spec, matrix) in [("none-bicgstab", plain), ("jacobi-cg", scaled)] {
            let ascending = matrix.self_adjoint_eigenvalues(faer::Side::Lower).unwrap();
            let exact = ascending[ascending.len() - 1] / ascending[0];
            let (ratio, settled) = estimate(system, spec).unwrap();
            assert!(settled && ratio <= exact * (1.0 + 1e-9), "{ratio} {exact}");
            assert!(ratio >= 0.98 * exact, "{spec}: {ratio} for {exact}");
        }
        assert!((estimate(system, "direct").unwrap().0 - 1.0).abs() < 1e-6);
    }
    assert_eq!(estimate(&newton, "ilut-gmres"), None);
    assert_eq!(estimate(&scattered(20), "jacobi-gmres"), None);
    let indefinite = small(&[(0, 0, 1.0), (1, 1, -1.0)], &[1.0, 2.0]);
    assert_eq!(estimate(&indefinite, "none-gmres"), None);

    let spread = (0..3000).map(|k| (k, k, 1.01_f64.powi(k as i32)));
    let (ratio, settled) =
        estimate(&with_random_rhs("spread", matrix(3000, spread)), "none-cg").unwrap();
    assert!(!settled && ratio < 1.01_f64.powi(2999));
}

/// Mostly words of the grammar, so that many specs parse, and now and then any text.
fn any_spec() -> impl Strategy<Value = String> {
    let head =
        "direct|(none|jacobi|blockjacobi|ssor|ilu[t2k]?|schwarz|dissection)-(bicgstab|cg|gmres)";
    let key = "level|keep|compensation|shift|block|ordering|precision|drop|fill|omega|tile|overlap|restricted|restart|maxiter|factor";
    let value =
        "[0-3]|64|10000|1000000000|0\\.[0-9]|1e-?[0-9]{1,3}|-1|NaN|inf|amd|rcm|true|double|faer|";
    let pattern = |text: String| proptest::string::string_regex(&text).unwrap();
    let pair = format!("[ \t]?({key})=({value})");
    prop_oneof![
        6 => pattern(format!(" ?({head})(:{pair}(,{pair})?)?")),
        1 => pattern(format!("({head})[-:=,\n é0-9a-z]{{0,8}}")),
        1 => any::<String>(),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_spec_is_refused_in_one_line_or_round_trips_and_runs(spec in any_spec()) {
        match spec.parse::<LinearSolver>() {
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
            Ok(solver) => {
                let shown = solver.to_string();
                prop_assert!(!shown.contains(char::is_control));
                prop_assert_eq!(&shown.parse::<LinearSolver>().unwrap().to_string(), &shown);
                let system = convection_diffusion(3, 4, 0.0);
                prop_assert_eq!(solve(&system, &spec, 1e-8).1, solve(&system, &shown, 1e-8).1);
            }
        }
    }
}

#[test]
fn ilu_is_ilu2_on_a_newton_system_and_iluk_otherwise() {
    let ours = denoising((12, 12, 1), Symmetric, 1024.0);
    let foreign = without_grid(&ours);
    for (system, spec, meant, label) in [
        (&ours, "ilu-cg", "ilu2-cg", "ilu-cg (ilu2)"),
        (&ours, "ilu-cg:shift=0", "iluk-cg", "ilu-cg:shift=0 (iluk)"),
        (&foreign, "ilu-cg", "iluk-cg", "ilu-cg (iluk)"),
    ] {
        let [(row, x), (named, expected)] = [spec, meant].map(|spec| converge(system, spec, 1e-6));
        assert_eq!((&row.preconditioner, x), (&named.preconditioner, expected));
        assert_eq!([row.label(), named.label()], [label, meant]);
    }
}
