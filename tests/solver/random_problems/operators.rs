//! A random K of each kind, as the library takes it and as rows for the oracle.

use ndarray::{ArrayD, Dimension, IxDyn, indices};
use tgvsolve::{Border, Problem, ProblemBuilder};

use super::Dice;
use crate::oracle::{Form, identity};

pub struct Degraded {
    pub problem: Problem<IxDyn>,
    pub rows: Vec<Form>,
    /// The shape of u, and the first pixel of the result in it.
    pub size: Vec<usize>,
    pub corner: Vec<usize>,
    pub missing: Option<ArrayD<bool>>,
}

/// The row-major index of a position that is given axis by axis.
fn index(shape: &[usize], position: impl Fn(usize) -> usize) -> usize {
    (0..shape.len()).fold(0, |index, axis| index * shape[axis] + position(axis))
}

/// The rows of a convolution whose u has this `size`: with the data's shape it is mirrored about
/// its outer edges, and with a margin it need not be.
fn convolution(
    kernel: &ArrayD<f64>,
    shape: &[usize],
    size: &[usize],
    corner: &[usize],
) -> Vec<Form> {
    let source = |at: &IxDyn, tap: &IxDyn, axis: usize| {
        let length = size[axis] as isize;
        let mut at =
            (corner[axis] + at[axis] + kernel.shape()[axis] / 2) as isize - tap[axis] as isize;
        while !(0..length).contains(&at) {
            at = if at < 0 { -1 - at } else { 2 * length - 1 - at };
        }
        at as usize
    };
    let row = |at: IxDyn| {
        let entry = |(tap, &value)| (index(size, |axis| source(&at, &tap, axis)), value);
        kernel.indexed_iter().map(entry).collect()
    };
    indices(shape).into_iter().map(row).collect()
}

/// `shape` is that of the data, without channels.
pub fn degrade(
    (kind, border): (&str, Border),
    builder: ProblemBuilder<'_, IxDyn>,
    shape: &[usize],
    dice: &mut Dice,
) -> Degraded {
    let (mut size, mut corner) = (shape.to_vec(), vec![0; shape.len()]);
    let (pixels, mut missing) = (shape.iter().product(), None);
    let (problem, rows) = match kind {
        "denoise" => (builder.denoise(), identity(pixels)),
        "deblur" => {
            let taps: Vec<_> = shape.iter().map(|&n| 1 + dice.below(n.min(4))).collect();
            let kernel = ArrayD::from_shape_simple_fn(&*taps, || 0.1 + dice.unit());
            let kernel = &kernel / kernel.sum();
            if border == Border::Free {
                corner = taps.iter().map(|taps| (taps - 1) / 2).collect();
                (size.iter_mut().zip(taps)).for_each(|(size, taps)| *size += taps - 1);
            }
            let rows = convolution(&kernel, shape, &size, &corner);
            (builder.deblur(kernel.view(), border), rows)
        }
        "inpaint" => {
            let share = 0.7 * dice.unit();
            let is_missing = |at: IxDyn| at.as_array_view().sum() > 0 && dice.unit() < share;
            let missing = missing.insert(ArrayD::from_shape_fn(shape, is_missing));
            (builder.inpaint(Some(missing.view())), identity(pixels))
        }
        "zoom" => {
            let factors = vec![2; shape.len()];
            size.iter_mut().for_each(|size| *size *= 2);
            let block = |at: IxDyn| {
                let entry = |step: IxDyn| index(&size, |axis| 2 * at[axis] + step[axis]);
                let share = 0.5_f64.powi(shape.len() as i32);
                let steps = indices(&*factors).into_iter();
                steps.map(|step| (entry(step), share)).collect()
            };
            let rows = indices(shape).into_iter().map(block).collect();
            (builder.zoom(&factors), rows)
        }
        _ => {
            size[shape.len() - 1] += dice.below(3);
            let count: usize = size.iter().product();
            // Each row mixes a pixel with another: mostly a near one, sometimes any.
            let row = |row| {
                let (own, reach) = (row * count / pixels, if row % 16 == 0 { count } else { 4 });
                let other = (own + dice.below(reach)) % count;
                vec![(own, 1.0), (other, dice.unit() - 0.3)]
            };
            let rows: Vec<Form> = (0..pixels).map(row).collect();
            let mut matrix = sprs::TriMat::new((pixels, count));
            for (index, row) in rows.iter().enumerate() {
                (row.iter()).for_each(|&(column, value)| matrix.add_triplet(index, column, value));
            }
            (builder.restore(matrix.to_csr().view(), &size), rows)
        }
    };
    Degraded {
        problem: problem.unwrap(),
        rows,
        size,
        corner,
        missing,
    }
}
