//! From the data to a model.

use super::builder::Restoration;
use super::chosen::Chosen;
use super::options::Options;
use crate::quality::AutoWeights;
use crate::{Image, Result, Session};

impl Restoration {
    /// The model for each of some [pages](Image::pages), which [`Run::with`](super::Run::with) takes.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run).
    pub fn choose(&self, pages: &[Image]) -> Result<Vec<Chosen>> {
        pages.iter().map(|page| choose(self, page)).collect()
    }
}

fn choose(restoration: &Restoration, page: &Image) -> Result<Chosen> {
    let Restoration {
        options: given,
        guidance,
        settings,
        ..
    } = restoration;
    if given.alpha1.is_some() {
        return Ok(Chosen::default());
    }
    let data = restoration.data(page)?;
    let (problem, base) = (restoration.degradation.problem(&data)?, given.weights()?);
    // Choosing takes time, which a solve that cannot fit in memory should not wait for.
    Session::new(&problem, &base, settings).check()?;
    let mut auto = AutoWeights::default();
    if let Some(noise) = guidance.noise {
        auto = auto.noise(noise);
    }
    if let Some(strength) = guidance.strength {
        auto = auto.strength(strength);
    }
    if let Some(levels) = data.levels {
        let (low, high) = levels.range();
        auto = auto.quantum(levels.quantum()).range(low, high);
    }
    let choice = auto.choose(&problem, &base, settings)?;
    Ok(Chosen {
        noise: Some(choice.noise),
        options: Options {
            alpha1: Some(choice.alpha1.into()),
            alpha0: given.alpha0.is_none().then(|| choice.alpha0.into()),
            ..Options::default()
        },
    })
}
