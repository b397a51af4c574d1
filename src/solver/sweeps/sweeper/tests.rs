//! The stencils of the sweeps against the assembled matrices.

use ndarray::{Array2, ArrayD, Dimension, array};

use super::*;
use crate::model::Iterate;
use crate::random::standard_normal;
use crate::solver::path::MetricKind;
use crate::{Border, Problem, Weights, sparse};

/// Every instruction set that this processor has.
fn architectures() -> Vec<pulp::Arch> {
    let narrower = [
        Some(pulp::Arch::Scalar),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V3::try_new().map(pulp::Arch::V3),
    ];
    let narrower = narrower.into_iter().flatten();
    narrower.chain([pulp::Arch::new()]).collect()
}

/// The formula of [`Steps`] with the assembled matrices.
fn sweep_by_matrices(model: &Model, path: Path, iterate: &mut Iterate, steps: Steps) {
    let (program, Iterate { x, y, .. }) = (model.assemble().unwrap(), iterate);
    let product = |matrix: &sparse::Csr, vector: &[f64]| {
        let mut out = vec![0.0; matrix.rows()];
        sparse::multiply(matrix, vector, &mut out);
        out
    };
    // What the prox or the metric takes implicitly shortens the step by as much.
    let implicit = match path {
        Path::Plain => 0.0,
        Path::Proximal => 1.0,
        Path::Metric(_) => model.curvature(),
    };
    let primal = [
        (steps.primal[0].recip() + implicit).recip(),
        steps.primal[1],
    ];
    let (ax, adjoint) = (product(&program.quadratic, x), product(&program.adjoint, y));
    let (mut ahead, domain) = (x.clone(), model.layout.domain);
    for k in 0..x.len() {
        let d = primal[(k % domain.unknowns()).min(1)] * (program.linear[k] - ax[k] - adjoint[k]);
        ahead[k] += (1.0 + steps.extrapolation) * d;
        x[k] += steps.relaxation * d;
    }
    let mut trial = product(&program.b_matrix, &ahead);
    for (k, z) in trial.iter_mut().enumerate() {
        *z = y[k] + steps.dual[usize::from(k >= domain.dimensions() * model.samples())] * *z;
    }
    program.groups.update(&mut trial, |group, z, _| {
        group.penalty.project(group.member, z);
        0.0
    });
    (y.iter_mut().zip(trial)).for_each(|(y, z)| *y += steps.relaxation * (z - *y));
}

fn check(model: &Model) {
    let path = match model.operator.is_identity() {
        true => Path::of(model, false),
        false => Path::Metric(MetricKind::Scalar),
    };
    let (sweeps, schedule) = (DEPTH + 3, || Schedule::tuned(model, path, 0.0));
    let start = &mut Iterate::new(model, &model.first_guess().unwrap());
    (0..2).for_each(|_| sweep_by_matrices(model, path, start, schedule().next(true)));
    let (mut expected, mut steps) = (start.clone(), schedule());
    for k in 1..=sweeps {
        sweep_by_matrices(model, path, &mut expected, steps.next(k == sweeps));
    }
    let certifier = &mut Certifier::new(model);
    let residual = certifier.residuals(&expected).unwrap().total;
    // Increments through K are always in single precision.
    let exact = if model.operator.is_identity() {
        1e-11
    } else {
        1e-4
    };
    let corrected = (path == Path::Plain).then_some((Precision::DefectCorrection, 1e-3));
    let precisions = [(Precision::Double, exact), (Precision::Single, 1e-3)];
    for arch in architectures() {
        for (precision, allowed) in precisions.into_iter().chain(corrected) {
            let mut sweeper = Sweeper::on(arch, model, path, &*start, precision).unwrap();
            sweeper.refresh(certifier).unwrap();
            let measured = sweeper
                .advance(&mut schedule(), sweeps, None, certifier)
                .unwrap();
            let Iterate { x, y, .. } = Iterate::new(model, &sweeper);
            let mut pairs = x.iter().zip(&expected.x).chain(y.iter().zip(&expected.y));
            let context = (arch, path, precision, model.layout);
            assert!(pairs.all(|(a, b)| (a - b).abs() < allowed), "{context:?}");
            // The prox measures res(u) over a step of a tenth, which shrinks it by 1/1.1.
            let hidden = f64::from(path == Path::Proximal) * 0.1 * measured[Variable::U];
            let total = measured.total + hidden / model.data_norm();
            assert!((total - residual).abs() < allowed, "{context:?}");
        }
    }
}

#[test]
fn the_stencils_equal_the_matrices_on_every_instruction_set() {
    let mut noise = standard_normal(1);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    for shape in [
        &[1, 1, 1][..],
        &[1, 9, 1],
        &[9, 1, 2],
        &[5, 16, 3],
        &[57, 131, 1],
        &[3, 290, 1],
        &[1, 3, 4, 1],
        &[4, 1, 5, 2],
        &[49, 7, 19, 1],
    ] {
        let image = ArrayD::from_shape_simple_fn(shape, || noise.next().unwrap());
        let (uniform, is_plane) = (Weights::new(0.3, 0.5), image.raw_dim().ndim() == 3);
        let map =
            Array2::from_shape_simple_fn((shape[0], shape[1]), || noise.next().unwrap().abs());
        let (builder, varied) = match Problem::builder(image.view()) {
            builder if is_plane => (builder, uniform.clone().alpha1_map(map.view())),
            builder => (builder.volume().spacing(&[2.5, 0.8, 1.0]), uniform.clone()),
        };
        let kernel = array![[0.2, 0.5, 0.3]].into_dyn();
        for problem in [
            builder.clone().denoise(),
            builder.deblur(kernel.view(), Border::Mirror),
        ] {
            let observation = problem.unwrap().observation;
            for weights in [
                uniform.clone(),
                varied.clone().tikhonov(0.0),
                uniform.clone().nu(0.2),
            ] {
                pool.install(|| check(&weights.models(&observation).unwrap()[0]));
            }
        }
    }
}
