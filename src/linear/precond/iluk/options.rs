//! The options of `iluk`.

use crate::linear::precond::ordering::Ordering;

const DEFAULT_LEVEL: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct IluOptions {
    /// `None` is [`DEFAULT_LEVEL`], with fill only along couplings of adjacent grid points: a
    /// wide kernel's own entries stay, but their fill would make the factors nearly dense.
    pub level: Option<usize>,
    /// The shift to start from.
    pub shift: f64,
    /// 1, 3 or 4; `None` follows the matrix.
    pub block: Option<usize>,
    pub ordering: Ordering,
    /// Store the factors in `f64`, not `f32`.
    pub double: bool,
}

impl IluOptions {
    pub fn level(&self) -> usize {
        self.level.unwrap_or(DEFAULT_LEVEL)
    }
}

impl Default for IluOptions {
    fn default() -> Self {
        Self {
            level: None,
            shift: 0.0,
            block: None,
            ordering: Ordering::Strips,
            double: false,
        }
    }
}
