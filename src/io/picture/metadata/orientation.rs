//! How a stored page is turned for display.

/// The code 1 to 8 of TIFF and EXIF. Viewers take any other as upright, and 0 says that none is stated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Orientation(pub u32);

impl Orientation {
    pub const BOTTOM_UP: Self = Self(4);

    pub fn transposes(self) -> bool {
        matches!(self.0, 5..=8)
    }

    /// The row and column, in a stored page of `height` × `width`, of the displayed pixel (y, x).
    pub fn stored_position(
        self,
        y: usize,
        x: usize,
        height: usize,
        width: usize,
    ) -> (usize, usize) {
        let (row, column) = if self.transposes() { (x, y) } else { (y, x) };
        (
            if matches!(self.0, 3 | 4 | 6 | 7) {
                height - 1 - row
            } else {
                row
            },
            if matches!(self.0, 2 | 3 | 7 | 8) {
                width - 1 - column
            } else {
                column
            },
        )
    }
}
