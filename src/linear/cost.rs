//! What a linear solver will cost, known before the matrix exists.
//!
//! The constants are fitted to this crate's own factorizations; `docs/method.md` has the formulas.

use super::direct::Factorizer;
use super::spec::Kind;
use super::{Grid, LinearSolver};

/// The entries of a dissection's factor for each point, over separator², in planes of 64² to 1024²
/// points: this many for each halving of the side, less a constant, and at least the last.
const LEVEL_ENTRIES: f64 = 6.5;
const PLANE_SAVING: f64 = 15.0;
const FEWEST_ENTRIES: f64 = 6.0;
/// The same over separator² · side, in cubes of 16³ to 32³ points.
const CUBE_ENTRIES: f64 = 8.0;
/// A dissection's flops over (largest separator)³, in those planes and cubes.
const PLANE_FLOPS: f64 = 16.0;
const CUBE_FLOPS: f64 = 6.0;
/// A larger share of the unknowns in one separator means an operator that couples distant points.
const THICKEST_SEPARATOR: f64 = 0.1;

/// The speed of `direct` at 128² to 1024² pixels: its flops, and the nanoseconds for each entry of
/// its factor. `dissection` takes this share of that time.
const FLOPS_PER_NANOSECOND: f64 = 28.0;
const FACTOR_ENTRY_WORK: f64 = 11.0;
const SINGLE_SHARE: f64 = 0.7;
/// The nanoseconds for each entry of the matrix, in a plane and in a volume. Fitted on cold solves
/// of 64² to 512² pixels, in grey, in colour and with blurs, and of 32³ voxels.
const ILU2_WORK: [f64; 2] = [80.0, 150.0];
/// The same for the other preconditioners, from `iluk` at 256² pixels and σ = 262,144.
const FIRST_ORDER_WORK: f64 = 1000.0;

/// Peak bytes for each entry of the factors and of the matrix, in a plane and in a volume, whose
/// fronts are a larger part of the whole. Fitted on the sizes above.
const SINGLE_BYTES: [(f64, f64); 2] = [(4.0, 6.0), (6.0, 6.0)];
const DOUBLE_BYTES: [(f64, f64); 2] = [(11.5, 6.0), (16.0, 6.0)];
const FAER_BYTES: (f64, f64) = (16.0, 16.0);
const SCHWARZ_BYTES: (f64, f64) = (16.0, 24.0);
/// The bytes of `ilu2` for each unknown of one channel, on the problems of [`ILU2_WORK`].
const ILU2_BYTES: [f64; 2] = [125.0, 400.0];
/// The entries of `iluk` over those of a grey Newton matrix: at level 0, and for each further level.
const ILU_FILL: (f64, f64) = (1.4, 0.6);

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
        self.separator * thin * short <= THICKEST_SEPARATOR * self.unknowns
    }

    fn by_dimension<T: Copy>(&self, [plane, volume]: [T; 2]) -> T {
        if self.ascending_sides()[0] > 1.0 {
            volume
        } else {
            plane
        }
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
        let planar = LEVEL_ENTRIES * (short / thickness).log2() - PLANE_SAVING;
        let slab = LEVEL_ENTRIES * (short / thin).log2() + CUBE_ENTRIES;
        let dissected =
            points * self.separator.powi(2) * thin * planar.min(slab).max(FEWEST_ENTRIES);
        self.triangles() * dissected.min(self.unknowns.powi(2) / 2.0)
    }

    /// The flops of a complete factorization: of the order of (largest separator)³ for each stretch
    /// of the grid that is as long as it is wide.
    fn factor_flops(&self) -> f64 {
        let [thin, short, long] = self.ascending_sides();
        let largest = self.separator * thin * short;
        let constant = PLANE_FLOPS + (CUBE_FLOPS - PLANE_FLOPS) * thin / short;
        let dissected = constant * largest.powi(3) * long / short;
        self.triangles() * dissected.min(self.unknowns.powi(3) / 3.0)
    }
}

impl LinearSolver {
    /// The memory that this solver takes beside the matrix.
    pub(crate) fn bytes(&self, size: &SystemSize) -> f64 {
        let whole = size.factor_entries(usize::MAX);
        let bytes = |(per_factor_entry, per_entry): (f64, f64), factor_entries: f64| {
            per_factor_entry * factor_entries + per_entry * size.entries
        };
        let preconditioner = match &self.kind {
            Kind::None | Kind::Custom(_) | Kind::Function(_) => 0.0,
            Kind::BlockJacobi(block) => {
                8.0 * size.unknowns * block.unwrap_or(size.grid.unknowns_per_point) as f64
            }
            Kind::Ssor { .. } => 12.0 * size.entries,
            Kind::Ilu(options) => {
                let options = options.unwrap_or_default();
                let fill = ILU_FILL.0 + ILU_FILL.1 * options.level() as f64;
                let per_entry = if options.double { 9.0 } else { 5.0 };
                per_entry * (fill * size.entries).min(size.unknowns.powi(2))
            }
            Kind::Ilu2(_) => {
                let channels = (size.grid.unknowns_per_point / size.grid.block()) as f64;
                size.by_dimension(ILU2_BYTES) * channels.sqrt() * size.unknowns
            }
            Kind::Ilut(options) => 24.0 * whole.min(size.unknowns * options.fill as f64),
            Kind::Schwarz(options) => {
                let span = options.tile + 2 * options.overlap;
                let cover = |length: usize| {
                    (length.div_ceil(options.tile) * span.min(length)) as f64 / length as f64
                };
                let tiles: f64 = size.grid.sides().map(cover).iter().product();
                tiles * bytes(SCHWARZ_BYTES, size.factor_entries(span))
            }
            Kind::Direct(Factorizer::Compact) => bytes(size.by_dimension(SINGLE_BYTES), whole),
            Kind::Direct(Factorizer::Auto) => bytes(size.by_dimension(DOUBLE_BYTES), whole),
            Kind::Direct(_) => bytes(FAER_BYTES, size.triangles() * whole),
        };
        self.krylov.bytes(size.unknowns) + preconditioner
    }

    /// The work of one set-up and solve at a large σ, in nanoseconds of one reference core.
    pub(crate) fn work(&self, size: &SystemSize) -> f64 {
        let complete = size.factor_flops() / FLOPS_PER_NANOSECOND
            + FACTOR_ENTRY_WORK * size.factor_entries(usize::MAX);
        match self.kind {
            Kind::Direct(Factorizer::Compact) => SINGLE_SHARE * complete,
            Kind::Direct(_) => complete,
            Kind::Ilu2(_) => size.by_dimension(ILU2_WORK) * size.entries,
            _ => FIRST_ORDER_WORK * size.entries,
        }
    }
}
