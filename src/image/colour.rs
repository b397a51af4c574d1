//! What an image's channels mean.

/// What the first channels of an image mean. Any further ones are bands without a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colour {
    /// One intensity; or with more channels, measurements that are no colours.
    Grey,
    /// Red, green and blue.
    Rgb,
    /// Amounts of ink: 0 is white paper.
    Cmyk,
}

impl Colour {
    /// How many channels make the colour.
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }

    /// For channels whose meaning nothing states.
    pub(crate) fn assumed(channels: usize) -> Self {
        if channels == 3 { Self::Rgb } else { Self::Grey }
    }
}
