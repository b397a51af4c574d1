//! The primal and dual variables of one solve.

type Field<'a, const N: usize> = &'a mut [[f64; N]];

/// A sample is one channel of one pixel; samples run by row, then column, then channel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Iterate {
    /// (u, w¹, w²) of each sample.
    pub x: Vec<f64>,
    /// (λ¹, λ²) of each sample, then (μˣˣ, μʸʸ, √2 μˣʸ) of each sample.
    pub y: Vec<f64>,
}

impl Iterate {
    pub fn zeros(samples: usize) -> Self {
        Self {
            x: vec![0.0; 3 * samples],
            y: vec![0.0; 5 * samples],
        }
    }

    pub fn samples(&self) -> usize {
        self.x.len() / 3
    }

    pub fn primal(&self) -> &[[f64; 3]] {
        self.x.as_chunks().0
    }

    pub fn lambda(&self) -> &[[f64; 2]] {
        self.y[..2 * self.samples()].as_chunks().0
    }

    pub fn mu(&self) -> &[[f64; 3]] {
        self.y[2 * self.samples()..].as_chunks().0
    }

    /// The primal variables, λ and μ.
    pub fn parts_mut(&mut self) -> (Field<'_, 3>, Field<'_, 2>, Field<'_, 3>) {
        let (lambda, mu) = self.y.split_at_mut(2 * (self.x.len() / 3));
        (
            self.x.as_chunks_mut().0,
            lambda.as_chunks_mut().0,
            mu.as_chunks_mut().0,
        )
    }

    /// Copies without allocating.
    pub fn assign(&mut self, source: &Self) {
        self.x.copy_from_slice(&source.x);
        self.y.copy_from_slice(&source.y);
    }

    /// For each `(to, from)`, copies sample `from` of `source` to sample `to`.
    pub fn copy_samples(&mut self, source: &Self, pairs: impl Iterator<Item = (usize, usize)>) {
        let (primal, lambda, mu) = self.parts_mut();
        for (to, from) in pairs {
            (primal[to], lambda[to], mu[to]) = (
                source.primal()[from],
                source.lambda()[from],
                source.mu()[from],
            );
        }
    }
}
