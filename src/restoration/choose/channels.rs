//! Which channels go together.

use super::diagnosis::Diagnosis;
use crate::quality::{Noise, Samples, channel_agreement, median};
use crate::restoration::options::ColourModel;
use crate::restoration::prepare::Data;
use crate::{Channels, Levels};

/// The least share of the gradients that the luma of a photograph has. Unrelated stains have 1/3.
const PHOTOGRAPH: f64 = 0.45;
/// Channels are unlike if their noise differs by this factor, or their contrast by twice that. The
/// colours of a photograph and the bands of a cube gain so much from each other that they may
/// differ twice as far.
const UNLIKE: f64 = 1.7;
const MANY_CHANNELS: usize = 5;

impl Diagnosis<'_> {
    pub(super) fn channels(&mut self, data: &Data<'_>, samples: &Samples<'_>, noise: &Noise) {
        let (options, is_noise) = (&self.resolved, self.resolved.is_denoising());
        if options.stated.channels.is_some()
            || options.channel_weights.is_some()
            || options.has_luma()
        {
            return;
        }
        let quantum = data.levels.map(Levels::quantum);
        let of_channel = |(_, channel): (usize, Samples<'_>)| {
            let noise = noise.in_part(&channel, is_noise);
            (noise.or_given(None, quantum).level, channel.contrast())
        };
        let (mut levels, contrasts): (Vec<_>, Vec<_>) =
            samples.each_channel().map(of_channel).unzip();
        let least = |values: &[f64]| values.iter().copied().fold(f64::MAX, f64::min);
        let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let is_photograph = data.is_rgb
            && samples.channels() == 3
            && channel_agreement(samples, noise.level) >= PHOTOGRAPH;
        let is_close = is_photograph || data.channels() >= MANY_CHANNELS;
        let limit = UNLIKE * if is_close { 2.0 } else { 1.0 };
        // A saturated colour clips one channel, which then seems to have no noise.
        let usual = match is_photograph {
            true => median(&mut levels),
            false => least(&levels),
        };
        // Without noise to speak of, the estimates are those of the channels' texture.
        if greatest(&levels) > limit * usual && noise.level > 0.0
            || greatest(&contrasts) > 2.0 * limit * least(&contrasts)
        {
            self.find("unlike channels", |o| &mut o.channels, Channels::Separate);
        } else if is_photograph && is_noise && options.is_least_squares() && !options.is_bounded() {
            let colour = match noise.spectrum.is_white() {
                true => ColourModel::LumaChroma,
                false => ColourModel::LumaGuided,
            };
            self.find("a colour photograph", |o| &mut o.colour, colour);
        }
    }
}
