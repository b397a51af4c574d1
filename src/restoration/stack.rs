//! The models of a stack's pages. Pages with the same noise share one, so that none flickers.

use super::builder::Restoration;
use super::chosen::Chosen;
use super::diagnosis::Diagnosis;
use crate::quality::Noise;
use crate::{Image, Result, parallel};

/// The estimates of pages with the same noise lie within this factor of each other.
const SAME_NOISE: f64 = 1.35;

impl Restoration {
    /// The model for each of some [pages](Image::pages) or [volumes](Image::volumes), which
    /// [`Run::with`](super::Run::with) takes. Those of one shape and the same noise get the same.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run).
    pub fn choose(&self, pages: &[Image]) -> Result<Vec<Chosen>> {
        self.validate()?;
        let mut chosen = vec![Chosen::default(); pages.len()];
        if self.options.alpha1.is_some() {
            return Ok(chosen);
        }
        self.settings.install(|| {
            for family in self.families(pages)? {
                let members: Vec<_> = family.iter().map(|&index| &pages[index]).collect();
                let model = Diagnosis::of(self, &members)?;
                family
                    .iter()
                    .for_each(|&index| chosen[index] = model.clone());
            }
            Ok(chosen)
        })
    }

    /// The indices of the pages that share each model.
    fn families(&self, pages: &[Image]) -> Result<Vec<Vec<usize>>> {
        if pages.len() == 1 || self.guidance.is_plain {
            return Ok((0..pages.len()).map(|index| vec![index]).collect());
        }
        let measure = |index: usize| -> Result<_> {
            self.check(&pages[index])?;
            let data = self.data(&pages[index])?;
            let noise = Noise::measure(&data.for_estimates(), self.degradation.is_noise());
            let quantum = data.levels.map(crate::Levels::quantum);
            Ok((noise.or_given(self.guidance.noise, quantum).level, index))
        };
        let mut levels: Vec<_> = parallel::map(pages.len(), measure)
            .into_iter()
            .collect::<Result<_>>()?;
        let kind = |index: usize| (pages[index].lengths(), pages[index].colour().channels());
        levels.sort_by(|a, b| kind(a.1).cmp(&kind(b.1)).then(a.0.total_cmp(&b.0)));
        let mut waiting: Vec<_> = levels.chunk_by(|a, b| kind(a.1) == kind(b.1)).collect();
        let mut families = Vec::new();
        while let Some(run) = waiting.pop() {
            let gap = |at: &usize| run[*at].0 / run[at - 1].0.max(f64::MIN_POSITIVE);
            match (1..run.len()).max_by(|a, b| gap(a).total_cmp(&gap(b))) {
                Some(widest) if run[run.len() - 1].0 > SAME_NOISE * run[0].0 => {
                    waiting.extend([&run[..widest], &run[widest..]]);
                }
                _ => families.push(run.iter().map(|page| page.1).collect::<Vec<_>>()),
            }
        }
        families
            .iter_mut()
            .for_each(|family| family.sort_unstable());
        Ok(families)
    }
}
