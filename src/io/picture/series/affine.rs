//! Where a file places its samples in the world, for comparing a mask with its picture.

/// The world coordinates of a sample's centre are `origin + x·steps[0] + y·steps[1] + z·steps[2]`.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    pub origin: [f64; 3],
    pub steps: [[f64; 3]; 3],
}

/// The box that a series fills in the world. It stays the same under a zoom.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    affine: Affine,
    /// Along x, y and z.
    lengths: [usize; 3],
}

impl Affine {
    /// From the three rows of a matrix that multiplies (x, y, z, 1).
    pub fn of_rows(rows: [f64; 12]) -> Self {
        let column = |index: usize| [0, 4, 8].map(|row| rows[row + index]);
        Self {
            origin: column(3),
            steps: [0, 1, 2].map(column),
        }
    }

    pub fn footprint(self, lengths: [usize; 3]) -> Footprint {
        Footprint {
            affine: self,
            lengths,
        }
    }
}

impl Footprint {
    /// Whether the corners of the two boxes lie within a tenth of this one's shortest step. Where
    /// one has a single slice, which serves all slices of the other, only the edges along x and y
    /// count.
    pub fn matches(&self, other: &Self) -> bool {
        let norms = self.affine.steps.map(|step| distance(step, [0.0; 3]));
        let tolerance = 0.1 * norms[0].min(norms[1]);
        let is_near = |a, b| distance(a, b) <= tolerance;
        let is_repeated = (self.lengths[2] == 1) != (other.lengths[2] == 1);
        let axes = if self.lengths[2].min(other.lengths[2]) == 1 {
            2
        } else {
            3
        };
        (0..axes).all(|axis| is_near(self.edge(axis), other.edge(axis)))
            && (is_repeated || is_near(self.centre(), other.centre()))
    }

    fn edge(&self, axis: usize) -> [f64; 3] {
        self.affine.steps[axis].map(|part| part * self.lengths[axis] as f64)
    }

    fn centre(&self) -> [f64; 3] {
        let Affine { origin, steps } = self.affine;
        let half =
            |axis: usize, row: usize| steps[axis][row] * (self.lengths[axis] as f64 - 1.0) / 2.0;
        std::array::from_fn(|row| origin[row] + half(0, row) + half(1, row) + half(2, row))
    }
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}
