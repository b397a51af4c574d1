//! A page in tiles or in windows around its holes, and how well they meet.

use std::array::from_fn;

use ndarray::{Array4, Zip};

use super::page::PageSolver;
use crate::Result;
use crate::restoration::options::Resolved;
use crate::restoration::prepare::{Data, Region, along};
use crate::restoration::split::{self, Group, Window};

impl PageSolver<'_, '_> {
    pub fn in_windows(
        &mut self,
        data: &Data<'_>,
        mut groups: Vec<Group>,
        mut windows: Vec<Window>,
    ) -> Result<Array4<f64>> {
        let resolved = self.resolved;
        let factors = resolved.placement.factors().unwrap_or([1; 3]);
        if resolved.tile.is_some() {
            let overlaps = split::overlaps(resolved, data)?;
            split::check_memory(resolved, data.page_shape, Some(overlaps))?;
        }
        for group in &mut groups {
            group.nu = split::default_nu(resolved, &data.of_channels(group.channels.clone()))?;
        }
        let mut result = match resolved.keep_known {
            true => data.samples.to_owned(),
            false => Array4::zeros(resolved.result_shape(data.shape())?),
        };
        windows.retain(|window| needs_solve(resolved, data, window));
        self.solves = windows.len() * groups.len();
        let kind = resolved.tile.map_or("window", |_| "tile");
        let mut disagreement = 0.0_f64;
        for (index, window) in windows.iter().enumerate() {
            let fine = window.scaled(factors);
            let mut own = groups.clone();
            for group in &mut own {
                group.alphas = group.alphas.clone().within(&fine.region);
            }
            let seen = split::seen(resolved, data, &window.region);
            if resolved.overlap.is_some() && seen.known().is_some_and(|all| all.iter().all(|&k| !k))
            {
                let fault =
                    resolved.misfit("no known pixel is in reach; raise `overlap`, or leave it out");
                return Err(split::located(fault, &window.region));
            }
            let solved = self.whole(&seen, own, Some(&format!("{kind} {}", index + 1)));
            let solved = solved.map_err(|error| split::located(error, &window.region))?;
            let part = |region: &Region| {
                let region = fine.local(region);
                solved.slice_each_axis(|axis| along(&region, axis.axis))
            };
            let earlier = windows[..index].iter();
            for seam in earlier.filter_map(|done| fine.seam(&done.scaled(factors))) {
                let theirs = result.slice_each_axis(|axis| along(&seam, axis.axis));
                let pairs = Zip::indexed(theirs).and(part(&seam));
                pairs.for_each(|(z, y, x, channel), a, b| {
                    let [z, y, x] = from_fn(|k| (seam[k].start + [z, y, x][k]) / factors[k]);
                    if (data.absent.as_ref()).is_none_or(|absent| !absent[(z, y, x, channel)]) {
                        disagreement = disagreement.max((a - b).abs());
                    }
                });
            }
            let mut core = result.slice_each_axis_mut(|axis| along(&fine.core, axis.axis));
            core.assign(&part(&fine.core));
        }
        self.outcome.disagreement = Some(disagreement);
        Ok(result)
    }
}

/// False where the core is all voids, or all known pixels that are kept.
fn needs_solve(resolved: &Resolved, data: &Data<'_>, window: &Window) -> bool {
    let core = data.within(&window.core);
    let is_kept = resolved.keep_known && core.known().is_none_or(|all| all.iter().all(|&k| k));
    !is_kept && !core.absent.is_some_and(|absent| absent.iter().all(|&k| k))
}
