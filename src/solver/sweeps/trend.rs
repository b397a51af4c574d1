//! How fast the residual of the sweeps is falling.

/// The least residual so far, at each check.
pub struct Trend {
    /// The sweeps that the starting iterate is worth.
    head_start: usize,
    /// A change needs about this many sweeps to cross the image.
    diameter: usize,
    points: Vec<(usize, f64)>,
}

impl Trend {
    pub fn new(head_start: usize, diameter: usize) -> Self {
        Self {
            head_start,
            diameter,
            points: Vec::new(),
        }
    }

    pub fn record(&mut self, sweeps: usize, residual: f64) {
        let least = self
            .points
            .last()
            .map_or(residual, |last| last.1.min(residual));
        self.points.push((self.head_start + sweeps, least));
    }

    /// The sweeps so far, with the head start.
    pub fn age(&self) -> usize {
        self.points.last().map_or(self.head_start, |last| last.0)
    }

    /// The p of a residual that falls like age⁻ᵖ, since the age was `1/span` of what it is now.
    fn order_over(&self, span: usize) -> f64 {
        let earlier = self
            .points
            .partition_point(|point| point.0 <= self.age() / span)
            .saturating_sub(1);
        match self.points[earlier..] {
            [first, .., last] => (first.1 / last.1).ln() / (last.0 as f64 / first.0 as f64).ln(),
            _ => 2.0,
        }
    }

    /// The present order of convergence.
    pub fn order(&self) -> f64 {
        self.order_over(2)
    }

    /// Whether three quarters of a long run have brought next to nothing.
    pub fn has_stalled(&self) -> bool {
        self.age() - self.head_start > 20_000 + 3 * self.head_start + 100 * self.diameter
            && self.order_over(4) < 0.05
    }
}
