use ndarray::{ArrayD, Dimension};

use super::*;
use crate::random::standard_normal;
use crate::{Border, Channels, DataTerm, Problem, Weights};

fn noise(shape: &[usize], seed: u64) -> ArrayD<f64> {
    let values = standard_normal(seed).take(shape.iter().product());
    ArrayD::from_shape_vec(shape, values.map(f64::abs).collect()).unwrap()
}

/// W as a matrix, from its definition.
fn blocks(linearization: &Linearization<'_>, p: &[f64]) -> Csr {
    let z = &linearization.z;
    sparse::from_rows((p.len(), p.len()), |a, entries| {
        let group = linearization.groups.containing(a);
        let jacobian = linearization.jacobians[group.index];
        entries.push((a, jacobian.identity));
        entries.extend(group.rows.map(|b| match linearization.symmetric {
            true => (b, -0.5 * jacobian.rank_one * (p[a] * z[b] + z[a] * p[b])),
            false => (b, -jacobian.rank_one * p[a] * z[b]),
        }));
    })
}

/// Holds S against the products of sprs, at random z and p.
fn check<D: Dimension>(problem: crate::Result<Problem<D>>) {
    let weights = Weights::new(1.0, 1.5).channels(Channels::Coupled);
    let model = &weights.models(&problem.unwrap().observation).unwrap()[0];
    let program = model.assemble().unwrap();
    let random = |seed| -> Vec<f64> { standard_normal(seed).take(program.groups.rows()).collect() };
    for symmetric in [true, false] {
        let mut schur = Schur::new(&program, symmetric).unwrap();
        let mut linearization = Linearization::new(&program.groups, symmetric);
        // The second round finds the values of the first.
        for (seed, sigma) in [(1, 3.0), (2, 50.0)] {
            let p = random(seed + 10);
            (linearization.z, linearization.sigma) = (random(seed), sigma);
            linearization.refresh(&p, &mut vec![0.0; p.len()]);
            schur.refill(&program, &linearization, &p);

            let penalty = &(&program.adjoint * &blocks(&linearization, &p)) * &program.b_matrix;
            let damping = DAMPING * program.scale.powi(2) / f64::max(sigma, program.scale);
            let raised = sparse::from_rows(penalty.shape(), |row, entries| {
                let convexity = program.convexity[row % program.convexity.len()];
                entries.push((row, (damping - convexity).max(0.0)));
            });
            let expected = &(&penalty + &program.quadratic) + &raised;
            let largest = |matrix: &Csr| matrix.data().iter().fold(0.0, |top, x| x.abs().max(top));
            let error = largest(&(schur.matrix.csr() - &expected));
            assert!(error <= 1e-13 * largest(&expected), "{}", program.grid);
        }
        let (matrix, mirrored) = (schur.matrix.csr(), sparse::transpose(schur.matrix.csr()));
        assert_eq!(matrix.indices(), mirrored.indices());
    }
}

#[test]
fn every_kind_of_place_has_the_rows_of_the_product() {
    for shape in [[1, 1, 1], [1, 12, 2], [7, 1, 1], [2, 2, 3], [37, 45, 1]] {
        check(Problem::denoise(noise(&shape, 0).view()));
    }
    for shape in [[1, 4, 3, 1], [2, 1, 11, 2], [4, 5, 12, 1]] {
        let data = noise(&shape, 0);
        let volume = Problem::builder(data.view()).volume();
        check(volume.spacing(&[2.0, 0.7, 1.0]).denoise());
    }
}

#[test]
fn operators_data_terms_and_bounds_have_the_rows_of_the_product() {
    let (data, kernel) = (noise(&[9, 12, 2], 0), noise(&[3, 4], 1));
    for data_term in [DataTerm::L2, DataTerm::L1, DataTerm::Poisson] {
        let builder = || Problem::builder(data.view()).data_term(data_term);
        check(builder().min(0.2).max(0.9).denoise());
        check(builder().zoom(&[2, 3]));
        check(builder().deblur(kernel.view(), Border::Mirror));
        check(builder().min(0.0).deblur(kernel.view(), Border::Free));
    }
}
