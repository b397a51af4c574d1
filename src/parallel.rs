//! Parallel loops whose sums do not depend on the number of threads or on their timing.
//!
//! Rayon's own reductions add in the order that work was stolen, so two runs would differ in the
//! last bit. These loops halve the range down to a fixed grain and add along that tree.

use std::ops::Range;

/// Elements in one task of a loop that does a few flops each.
pub const GRAIN: usize = 16384;

/// `rayon::join` behind one instance of it: each of its own brings kilobytes of code to compile.
pub fn join<A: Send, B: Send>(
    left: impl FnOnce() -> A + Send,
    right: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[inline(never)]
    fn both(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
        rayon::join(left, right);
    }
    let (mut tasks, mut results) = ((Some(left), Some(right)), (None, None));
    both(
        &mut || results.0 = tasks.0.take().map(|task| task()),
        &mut || results.1 = tasks.1.take().map(|task| task()),
    );
    results.0.zip(results.1).expect("rayon runs both tasks")
}

/// Calls `visit` on each item, as a task of its own.
pub fn each<T: Send>(items: &mut [T], visit: impl Fn(&mut T) + Sync) {
    update(items, 1, 1, &|_, items| {
        items.iter_mut().for_each(&visit);
        []
    });
}

/// `make(0)`, …, `make(count − 1)`, each as a task of its own.
pub fn map<T: Send>(count: usize, make: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut slots: Vec<_> = (0..count).map(|index| (index, None)).collect();
    each(&mut slots, |slot| slot.1 = Some(make(slot.0)));
    slots.into_iter().filter_map(|slot| slot.1).collect()
}

/// Adds two tuples of partial sums.
pub fn add<const N: usize>(left: [f64; N], right: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| left[k] + right[k])
}

/// Adds `part(piece)` over pieces of `range` that are at most `grain` long.
pub fn sum<const N: usize>(
    range: Range<usize>,
    grain: usize,
    part: &(dyn Fn(Range<usize>) -> [f64; N] + Sync),
) -> [f64; N] {
    if range.len() <= grain.max(1) {
        return part(range);
    }
    let middle = range.start + range.len() / 2;
    let (left, right) = join(
        || sum(range.start..middle, grain, part),
        || sum(middle..range.end, grain, part),
    );
    add(left, right)
}

/// Splits `items` into units of `unit` elements and adds `part(index of the first unit, piece)`
/// over pieces of whole units and about `grain` elements.
pub fn update<T: Send, const N: usize>(
    items: &mut [T],
    unit: usize,
    grain: usize,
    part: &(dyn Fn(usize, &mut [T]) -> [f64; N] + Sync),
) -> [f64; N] {
    fn halve<T: Send, const N: usize>(
        first: usize,
        items: &mut [T],
        unit: usize,
        grain: usize,
        part: &(dyn Fn(usize, &mut [T]) -> [f64; N] + Sync),
    ) -> [f64; N] {
        let half = items.len() / unit / 2;
        if items.len() <= grain || half == 0 {
            return part(first, items);
        }
        let (head, tail) = items.split_at_mut(half * unit);
        let (left, right) = join(
            || halve(first, head, unit, grain, part),
            || halve(first + half, tail, unit, grain, part),
        );
        add(left, right)
    }
    halve(0, items, unit, grain, part)
}

/// Calls `visit(index, unit)` on each run of `unit` elements.
pub fn for_each_unit<T: Send>(
    items: &mut [T],
    unit: usize,
    visit: impl Fn(usize, &mut [T]) + Sync,
) {
    update(items, unit, GRAIN, &|first, piece| {
        for (offset, run) in piece.chunks_exact_mut(unit).enumerate() {
            visit(first + offset, run);
        }
        []
    });
}

/// Calls `visit(lines, their part of each plane)` on runs of lines of equally large planes.
pub fn for_lines<T: Send>(planes: &mut [Vec<T>], width: usize, visit: &LineVisitor<'_, T>) {
    let run = (GRAIN / (width * planes.len())).max(1);
    let lines = planes[0].len() / width;
    let runs = (0..lines).step_by(run);
    let runs = runs.map(|first| first..lines.min(first + run));
    let mut tasks = split_lines(planes, width, runs);
    each(&mut tasks, |(lines, pieces)| visit(lines.clone(), pieces));
}

type LineVisitor<'a, T> = dyn Fn(Range<usize>, &mut [&mut [T]]) + Sync + 'a;

/// Each of these consecutive runs of lines, with its part of each plane.
pub fn split_lines<T>(
    planes: &mut [Vec<T>],
    width: usize,
    runs: impl Iterator<Item = Range<usize>>,
) -> Vec<(Range<usize>, Vec<&mut [T]>)> {
    let mut rests: Vec<_> = planes.iter_mut().map(Vec::as_mut_slice).collect();
    let split = |lines: Range<usize>| {
        let pieces = rests.iter_mut();
        let pieces = pieces.filter_map(|rest| rest.split_off_mut(..lines.len() * width));
        (lines.clone(), pieces.collect())
    };
    runs.map(split).collect()
}

/// Replaces each `target[i]` by `rule(target[i], source[i])`.
pub fn combine<T: Copy + Send, S: Copy + Sync>(
    target: &mut [T],
    source: &[S],
    rule: impl Fn(T, S) -> T + Sync,
) {
    update(target, 1, GRAIN, &|first, piece| {
        for (value, &other) in piece.iter_mut().zip(&source[first..]) {
            *value = rule(*value, other);
        }
        []
    });
}

/// `target += factor · source`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    combine(target, source, |value, other| value + factor * other);
}

/// The inner product.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let [total] = sum(0..left.len(), GRAIN, &|range| {
        let (left, left_rest) = left[range.clone()].as_chunks::<8>();
        let (right, right_rest) = right[range].as_chunks::<8>();
        // Eight independent sums let the compiler use vector instructions.
        let lanes = left.iter().zip(right).fold([0.0; 8], |lanes, (a, b)| {
            std::array::from_fn(|k| lanes[k] + a[k] * b[k])
        });
        let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
        [lanes.iter().sum::<f64>() + rest]
    });
    total
}

/// The inner product in single precision, which is exact enough for a step length.
pub fn dot_single(left: &[f32], right: &[f32]) -> f64 {
    let [total] = sum(0..left.len(), GRAIN, &|range| {
        let (left, left_rest) = left[range.clone()].as_chunks::<32>();
        let (right, right_rest) = right[range].as_chunks::<32>();
        let mut lanes = [0.0; 32];
        for (a, b) in left.iter().zip(right) {
            (0..32).for_each(|k| lanes[k] += a[k] * b[k]);
        }
        let rest = left_rest.iter().zip(right_rest).map(|(a, b)| a * b);
        [lanes.into_iter().chain(rest).map(f64::from).sum()]
    });
    total
}

/// The Euclidean norm.
pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Runs `kernel` compiled for the widest vector instructions that this processor has.
/// Only code that is inlined into `kernel` gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_identical_on_any_number_of_threads() {
        let values: Vec<f64> = (1..200_000).map(|k| f64::from(k).sin() / 3.0).collect();
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| dot(&values, &values))
        };
        assert_eq!(on(1).to_bits(), on(3).to_bits());
        let plain: f64 = values.iter().map(|v| v * v).sum();
        assert!((on(2) - plain).abs() < 1e-12 * plain);
    }
}
