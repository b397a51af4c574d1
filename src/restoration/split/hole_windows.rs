//! Where known pixels are kept, a hole depends on little more than its rim. So a few holes in a
//! large image are filled in small windows, and the work grows with the holes.

use ndarray::ArrayView3;

use super::window::Window;
use crate::restoration::prepare::Place;

/// The pixels that a window has around its holes.
const MARGIN: usize = 12;
/// A missing pixel with a known one this near along an axis is part of a scratch, which may be cut.
const THIN: usize = 6;
/// A solve costs as much as this many pixels more.
const OVERHEAD: usize = 1024;
/// Windows must save this factor, in an image of at least this size.
const LEAST_SAVING: usize = 3;
const FEWEST_PIXELS: usize = 256 * 256;

/// `None` if the whole image is better solved at once.
pub fn windows(missing: ArrayView3<'_, bool>, margin: Option<usize>) -> Option<Vec<Window>> {
    let (mut holes, most) = (Vec::new(), missing.len() / (2 * LEAST_SAVING));
    let height = missing.dim().1;
    for (line, row) in missing.rows().into_iter().enumerate() {
        if holes.len() <= most && row.fold(false, |any, &is_missing| any | is_missing) {
            let columns = (0..row.len()).filter(|&x| row[x]);
            holes.extend(columns.map(|x| [line / height, line % height, x]));
        }
    }
    if missing.len() < FEWEST_PIXELS || !(1..=most).contains(&holes.len()) {
        return None;
    }
    let margin = margin.unwrap_or(MARGIN).min(missing.len());
    let cutter = Cutter { missing, margin };
    let holes = holes.into_iter().map(|at| Hole {
        at,
        is_thin: cutter.is_thin(at),
    });
    let windows = cutter.split(holes.collect());
    (LEAST_SAVING * cost(&windows) <= missing.len()).then_some(windows)
}

fn cost(windows: &[Window]) -> usize {
    let each = windows.iter().map(|window| window.pixels() + OVERHEAD);
    each.sum()
}

/// A missing pixel.
#[derive(Clone, Copy)]
struct Hole {
    at: Place,
    /// Whether it is part of a scratch.
    is_thin: bool,
}

/// Cuts the holes of a page into windows.
struct Cutter<'a> {
    missing: ArrayView3<'a, bool>,
    margin: usize,
}

impl Cutter<'_> {
    fn is_thin(&self, hole: Place) -> bool {
        (0..3).any(|axis| {
            (hole[axis].saturating_sub(THIN)..=hole[axis] + THIN).any(|at| {
                let mut place = hole;
                place[axis] = at;
                self.missing.get(place) == Some(&false)
            })
        })
    }

    /// One window for these holes or several, whichever is cheaper.
    fn split(&self, holes: Vec<Hole>) -> Vec<Window> {
        let core = [0, 1, 2].map(|axis| {
            let along = || holes.iter().map(|hole| hole.at[axis]);
            along().min().unwrap_or(0)..along().max().unwrap_or(0) + 1
        });
        let whole = [Window::around(
            core,
            [self.margin; 3],
            self.missing.dim().into(),
        )];
        let Some((axis, at)) = self.cut(&whole[0], &holes) else {
            return whole.into();
        };
        let (before, after) = holes.iter().partition(|hole| hole.at[axis] < at);
        let mut parts = self.split(before);
        parts.extend(self.split(after));
        match cost(&parts) < cost(&whole) {
            true => parts,
            false => whole.into(),
        }
    }

    /// The axis and the place nearest the middle where a cut passes no wide hole, and leaves holes
    /// on both sides. Long axes come first.
    fn cut(&self, Window { core, .. }: &Window, holes: &[Hole]) -> Option<(usize, usize)> {
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| std::cmp::Reverse(core[axis].len()));
        let is_long = |axis: &usize| core[*axis].len() > 2 * self.margin + 1;
        axes.into_iter().filter(is_long).find_map(|axis| {
            let (start, length) = (core[axis].start, core[axis].len());
            let mut is_blocked = vec![false; length];
            for hole in holes.iter().filter(|hole| !hole.is_thin) {
                let at = hole.at[axis] - start;
                is_blocked[at.saturating_sub(self.margin)..length.min(at + self.margin + 1)]
                    .fill(true);
            }
            let open = (1..length).filter(|&at| !is_blocked[at]);
            Some((axis, start + open.min_by_key(|at| at.abs_diff(length / 2))?))
        })
    }
}
