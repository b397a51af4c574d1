//! What a linear solver will cost, known before the matrix exists.
//!
//! The constants are fitted to this crate's own factorizations; `docs/method.md` has the formulas.

use super::direct::Factorizer;
use super::spec::{Kind, Krylov};
use super::{Grid, LinearSolver};

/// The size of a system on a grid.
#[derive(Clone, Copy, Debug)]
pub struct SystemSize {
    pub grid: Grid,
    pub unknowns: f64,
    pub entries: f64,
    /// The unknowns in a separator, for each point of the line or plane that it follows.
    pub separator: f64,
    pub symmetric: bool,
}

impl SystemSize {
    /// The sides of the grid, shortest first. That of a plane is 1.
    fn ascending_sides(&self) -> [f64; 3] {
        let mut sides = self.grid.sides();
        sides.sort_unstable();
        sides.map(|side| side as f64)
    }

    /// Whether a separator is a thin layer of the grid.
    pub fn is_local(&self) -> bool {
        let [thin, short, _] = self.ascending_sides();
        self.separator * thin * short <= 0.1 * self.unknowns
    }

    fn triangles(&self) -> f64 {
        if self.symmetric { 1.0 } else { 2.0 }
    }

    /// The entries of the factors under nested dissection of a region this many points across: of
    /// the order of separator² · log(across) for each point of a plane. A slab is a plane of
    /// columns down to the size of a cube, which has separator² · side for each point.
    fn factor_entries(&self, across: usize) -> f64 {
        let points = self.grid.points() as f64;
        let [thin, short, _] = self.ascending_sides().map(|side| side.min(across as f64));
        let thickness = (self.separator * points / self.unknowns).max(1.0);
        let planar = 6.5 * (short / thickness).log2() - 15.0;
        let slab = 6.5 * (short / thin).log2() + 8.0;
        let dissected = points * self.separator.powi(2) * thin * planar.min(slab).max(6.0);
        self.triangles() * dissected.min(self.unknowns.powi(2) / 2.0)
    }

    /// The flops of a complete factorization: of the order of (largest separator)³ for each stretch
    /// of the grid that is as long as it is wide.
    fn factor_flops(&self) -> f64 {
        let [thin, short, long] = self.ascending_sides();
        let largest = self.separator * thin * short;
        let dissected = (16.0 - 10.0 * thin / short) * largest.powi(3) * long / short;
        self.triangles() * dissected.min(self.unknowns.powi(3) / 3.0)
    }
}

impl LinearSolver {
    /// The memory that this solver takes beside the matrix.
    pub(crate) fn bytes(&self, size: &SystemSize) -> f64 {
        let vectors = match self.krylov {
            Krylov::Gmres { restart } => restart as f64 + 3.0,
            _ => 7.0,
        };
        let whole = size.factor_entries(usize::MAX);
        let preconditioner = match &self.kind {
            Kind::None | Kind::Custom(_) => 0.0,
            Kind::BlockJacobi(block) => 8.0 * size.unknowns * block.unwrap_or(9) as f64,
            Kind::Ssor { .. } => 12.0 * size.entries,
            Kind::Ilu(options) => {
                let fill = (1.4 + 0.6 * options.level() as f64) * size.entries;
                fill.min(size.unknowns.powi(2)) * if options.double { 9.0 } else { 5.0 }
            }
            Kind::Ilut(options) => 24.0 * whole.min(size.unknowns * options.fill as f64),
            Kind::Schwarz(options) => {
                let span = options.tile + 2 * options.overlap;
                let cover = |length: usize| {
                    (length.div_ceil(options.tile) * span.min(length)) as f64 / length as f64
                };
                size.grid.sides().map(cover).iter().product::<f64>()
                    * (16.0 * size.factor_entries(span) + 24.0 * size.entries)
            }
            Kind::Direct(Factorizer::Compact) => 4.0 * whole + 6.0 * size.entries,
            Kind::Direct(Factorizer::Auto) => 11.5 * whole + 6.0 * size.entries,
            Kind::Direct(_) => 16.0 * size.triangles() * whole + 16.0 * size.entries,
        };
        8.0 * vectors * size.unknowns + preconditioner
    }

    /// The work of one set-up and solve at a large σ, in nanoseconds of one reference core.
    pub(crate) fn work(&self, size: &SystemSize) -> f64 {
        let complete = size.factor_flops() / 28.0 + 11.0 * size.factor_entries(usize::MAX);
        match self.kind {
            Kind::Direct(Factorizer::Compact) => 0.7 * complete,
            Kind::Direct(_) => complete,
            _ => 1000.0 * size.entries,
        }
    }
}
