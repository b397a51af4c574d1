//! The covariance of the noise between channels.

/// Channels are related within runs of this many, so that the cost stays linear in their number.
const RUN: usize = 4;

/// A block-diagonal symmetric matrix. Row i holds the columns of its run, up to the diagonal.
#[derive(Clone)]
pub struct Covariance(Vec<[f64; RUN]>);

impl Covariance {
    pub fn zero(channels: usize) -> Self {
        Self(vec![[0.0; RUN]; channels])
    }

    pub fn identity(channels: usize) -> Self {
        let mut matrix = Self::zero(channels);
        for (channel, row) in matrix.0.iter_mut().enumerate() {
            row[channel % RUN] = 1.0;
        }
        matrix
    }

    /// Adds v vᵀ, where `vector` gives v for each channel.
    #[inline]
    pub fn add_outer(&mut self, vector: impl Fn(usize) -> f64) {
        for (channel, row) in self.0.iter_mut().enumerate() {
            for other in channel - channel % RUN..=channel {
                row[other % RUN] += vector(channel) * vector(other);
            }
        }
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        for (sum, value) in self
            .0
            .as_flattened_mut()
            .iter_mut()
            .zip(other.0.as_flattened())
        {
            *sum += factor * value;
        }
    }

    /// The weighted mean of some matrices, each of this many channels.
    pub fn mean<'a>(terms: impl Iterator<Item = (f64, &'a Self)>, channels: usize) -> Self {
        let (mut sum, mut total) = (Self::zero(channels), 0.0);
        for (weight, term) in terms {
            sum.add_scaled(weight, term);
            total += weight;
        }
        sum.scaled(f64::recip(total))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(
            self.0
                .iter()
                .map(|row| row.map(|value| factor * value))
                .collect(),
        )
    }

    /// The mean of the diagonal.
    pub fn variance(&self) -> f64 {
        let diagonal = self
            .0
            .iter()
            .enumerate()
            .map(|(channel, row)| row[channel % RUN]);
        diagonal.sum::<f64>() / self.0.len() as f64
    }

    /// The share of the variance that lies in the mean of the first channels: 1 if they are equal.
    pub fn coherence(&self) -> f64 {
        let run = &self.0[..RUN.min(self.0.len())];
        let trace: f64 = run.iter().enumerate().map(|(i, row)| row[i]).sum();
        (2.0 * run.as_flattened().iter().sum::<f64>() - trace) / (run.len() as f64 * trace)
    }

    /// The Cholesky factor. A channel that repeats others, as in grey stored as RGB, gets no
    /// column of its own.
    pub fn factor(&self) -> Factor {
        let mut rows = self.0.clone();
        for run in rows.chunks_mut(RUN) {
            for i in 0..run.len() {
                for j in 0..=i {
                    let left = run[i][j] - (0..j).map(|k| run[i][k] * run[j][k]).sum::<f64>();
                    run[i][j] = if j < i && run[j][j] > 0.0 {
                        left / run[j][j]
                    } else if j == i && left > 1e-9 * run[i][i] {
                        left.sqrt()
                    } else {
                        0.0
                    };
                }
            }
        }
        Factor(rows)
    }
}

/// A lower-triangular L whose L Lᵀ is a covariance.
pub struct Factor(Vec<[f64; RUN]>);

impl Factor {
    /// One channel of L · `draws`.
    pub fn mix(&self, draws: &[f64], channel: usize) -> f64 {
        let run = &draws[channel - channel % RUN..=channel];
        self.0[channel]
            .iter()
            .zip(run)
            .map(|(entry, draw)| entry * draw)
            .sum()
    }
}
