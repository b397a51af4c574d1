//! Colour as PNG describes it without a profile.

/// The chunks that describe colour without a profile: gAMA, cHRM, sRGB and cICP.
#[derive(Clone, Debug, Default)]
pub struct ColourChunks {
    pub gamma: Option<png::ScaledFloat>,
    pub chromaticities: Option<png::SourceChromaticities>,
    pub srgb: Option<png::SrgbRenderingIntent>,
    pub code_points: Option<[u8; 4]>,
}

impl ColourChunks {
    /// Whether a viewer, which assumes sRGB, shows other colours without these chunks.
    pub fn differ_from_srgb(&self) -> bool {
        const SRGB_CODE_POINTS: [u8; 4] = [1, 13, 0, 1];
        const SRGB_POINTS: [(f32, f32); 4] =
            [(0.3127, 0.329), (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)];
        let differs =
            |value: png::ScaledFloat, srgb: f32| (value.into_value() - srgb).abs() > 0.005;
        let other_gamma = self.gamma.is_some_and(|gamma| differs(gamma, 1.0 / 2.2));
        let other_primaries = self.chromaticities.is_some_and(|points| {
            let mut pairs = [points.white, points.red, points.green, points.blue]
                .into_iter()
                .zip(SRGB_POINTS);
            pairs.any(|(point, srgb)| differs(point.0, srgb.0) || differs(point.1, srgb.1))
        });
        match self.code_points {
            Some(code_points) => code_points != SRGB_CODE_POINTS,
            None => self.srgb.is_none() && (other_gamma || other_primaries),
        }
    }
}
