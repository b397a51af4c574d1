//! Filters of planes and volumes, by cosine and Fourier transforms.
//!
//! rustfft does every transform of a line. rustdct and realfft would take one real line at a time;
//! here two share one complex transform, and the lines along y and z pass through the cache once.

mod line;
mod pairs;
mod response;
mod transform;

pub use line::Basis;
pub use response::response;
pub use transform::Transform;

/// The least length from this one on whose transform is fast: 2ⁱ 3ʲ 5ᵏ with enough twos for vectors.
pub fn fast_length(least: usize) -> usize {
    let is_smooth = |&length: &usize| {
        let divide_out = |mut rest: usize, prime: usize| {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            rest
        };
        [2, 3, 5].into_iter().fold(length, divide_out) == 1
    };
    let step = (least.next_power_of_two() / 16).clamp(1, 16);
    let mut lengths = (least.max(1).next_multiple_of(step)..).step_by(step);
    lengths.find(is_smooth).unwrap_or(least)
}

#[cfg(test)]
mod tests {
    use ndarray::Array3;

    use super::*;
    use crate::random::standard_normal;

    /// A filter whose gains are the eigenvalues of the Laplacian must be the Laplacian.
    #[test]
    fn each_basis_makes_its_laplacian_diagonal() {
        let mut draws = standard_normal(0);
        for shape in [(1, 1, 1), (1, 7, 1), (1, 9, 37), (3, 1, 2), (5, 12, 16)] {
            let image = Array3::from_shape_simple_fn(shape, || draws.next().unwrap());
            let lengths = [shape.2, shape.1, shape.0];
            for basis in [Basis::Cosine, Basis::Periodic] {
                let mut transform = Transform::<f64>::new(basis, lengths, lengths);
                let gains = transform.laplacian([1.0; 3]);
                let mut out = vec![0.0; image.len()];
                transform.load(image.as_slice().unwrap());
                transform.scale(&gains);
                transform.store(&mut out);
                for (((z, y, x), here), found) in image.indexed_iter().zip(out) {
                    let neighbour = |axis: usize, forward: bool| {
                        let (mut at, length) = ([z, y, x], lengths[2 - axis]);
                        at[axis] = match (basis, forward) {
                            (Basis::Cosine, true) => (at[axis] + 1).min(length - 1),
                            (Basis::Cosine, false) => at[axis].saturating_sub(1),
                            (Basis::Periodic, true) => (at[axis] + 1) % length,
                            (Basis::Periodic, false) => (at[axis] + length - 1) % length,
                        };
                        image[at]
                    };
                    let along = |axis| 2.0 * here - neighbour(axis, true) - neighbour(axis, false);
                    let expected: f64 = (0..3).map(along).sum();
                    assert!((found - expected).abs() < 1e-12, "{basis:?} {shape:?}");
                }
            }
        }
    }
}
