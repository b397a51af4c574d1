//! The mean of each block of pixels, for zooming.

use std::borrow::Cow;

use super::mapping::{Action, Footprint, Mapping};
use crate::Result;
use crate::model::domain::Domain;
use crate::number::Float;
use crate::parallel;
use crate::sparse::{self, Csr};

#[derive(Clone, Copy, Debug)]
pub struct BlockAverage {
    pub fine: Domain,
    pub coarse: Domain,
    /// The sides of a block along x, y and z.
    pub factors: [usize; 3],
}

/// The sum of each block, times a weight.
struct BlockSum<T>(BlockAverage, T);

impl BlockAverage {
    fn size(&self) -> f64 {
        self.factors.iter().product::<usize>() as f64
    }

    /// The first pixel of each fine line in the blocks of a coarse line.
    fn fine_lines(&self, line: usize) -> impl Iterator<Item = usize> + '_ {
        let [_, y, z] = self.coarse.position(line * self.coarse.width());
        let [_, height, depth] = self.factors;
        (0..height * depth)
            .map(move |k| (self.fine).pixel([0, y * height + k % height, z * depth + k / height]))
    }
}

impl Mapping for BlockAverage {
    fn action(&self) -> Box<dyn Action<f64> + '_> {
        Box::new(BlockSum(*self, self.size().recip()))
    }

    fn single_action(&self, factor: f64) -> Box<dyn Action<f32> + '_> {
        Box::new(BlockSum(*self, (factor / self.size()) as f32))
    }

    fn matrix(&self) -> Option<Cow<'_, Csr>> {
        let (width, side) = (self.coarse.width(), self.factors[0]);
        let shape = (self.coarse.pixels(), self.fine.pixels());
        Some(Cow::Owned(sparse::from_rows(shape, |row, entries| {
            for start in self.fine_lines(row / width) {
                let first = start + row % width * side;
                entries.extend((first..first + side).map(|pixel| (pixel, self.size().recip())));
            }
        })))
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            entries: self.size(),
            reach: (self.factors.into_iter().fold(2, usize::max) - 1) as f64,
            column_norm: self.size().recip(),
            ..Footprint::DIAGONAL
        }
    }

    fn norm_squared(&self) -> Option<f64> {
        Some(self.size().recip())
    }

    fn swapped(&self, axis: usize) -> Option<Box<dyn Mapping>> {
        let mut blocks = *self;
        (blocks.fine, blocks.coarse) = (self.fine.swapped(axis), self.coarse.swapped(axis));
        blocks.factors.swap(0, axis);
        Some(Box::new(blocks))
    }
}

impl<T: Float> Action<T> for BlockSum<T> {
    fn apply(&mut self, image: &[T], out: &mut [T]) -> Result<()> {
        let Self(blocks, weight) = *self;
        let (width, side) = (blocks.fine.width(), blocks.factors[0]);
        parallel::for_each_unit(out, blocks.coarse.width(), |line, out| {
            out.fill(T::default());
            for start in blocks.fine_lines(line) {
                for within in 0..side {
                    let blocks = image[start..][..width].chunks_exact(side);
                    (out.iter_mut().zip(blocks)).for_each(|(sum, run)| *sum += run[within]);
                }
            }
            out.iter_mut().for_each(|sum| *sum = weight * *sum);
        });
        Ok(())
    }

    fn adjoint(&mut self, data: &[T], out: &mut [T]) -> Result<()> {
        let Self(blocks, weight) = *self;
        let [side, height, depth] = blocks.factors;
        parallel::for_each_unit(out, blocks.fine.width(), |line, out| {
            let [_, y, z] = blocks.fine.position(line * out.len());
            let row = &data[blocks.coarse.pixel([0, y / height, z / depth])..];
            for within in 0..side {
                (out.chunks_exact_mut(side).zip(row))
                    .for_each(|(run, &value)| run[within] = weight * value);
            }
        });
        Ok(())
    }
}
