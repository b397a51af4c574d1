//! Which descriptions tell an output's axes and spacing, and the order that they need.

use super::{imagej, ome, shaped};
use crate::io::picture::convert::{Conversion, Stack};
use crate::io::picture::metadata::{DensityUnit, Resolution};
use crate::io::picture::series::{Arrangement, C, Contents, FileOrigin, T, TiffOrigin, Z};
use std::collections::BTreeMap;

pub struct Descriptions<'a> {
    /// In the order of the file.
    pub pages: Vec<&'a Conversion<'a>>,
    /// Descriptions of the whole file, which go before the first page's own.
    pub leading: Vec<String>,
    /// tifffile's descriptions by the index of their page. They go after the page's own.
    pub trailing: BTreeMap<usize, String>,
    /// A resolution that replaces that of every page.
    pub resolution: Option<Resolution>,
}

impl<'a> Descriptions<'a> {
    /// Keeps the input's descriptions. Without any, it takes the first that can hold the series and
    /// the type: ImageJ's, OME's or tifffile's. A name like `.ome.tif` asks for OME's.
    pub fn choose(
        pages: &'a [Conversion<'a>],
        contents: &'a Contents,
        names_ome: bool,
        big_endian: bool,
        warnings: &mut Vec<String>,
    ) -> Self {
        let mut chosen = Self {
            pages: pages.iter().collect(),
            leading: Vec::new(),
            trailing: BTreeMap::new(),
            resolution: None,
        };
        let origin = match &contents.origin {
            FileOrigin::Tiff(origin) => origin,
            _ => &TiffOrigin::default(),
        };
        let is_described =
            origin.ome.is_some() || origin.imagej.is_some() || !origin.shaped.is_empty();
        let has_axes = contents.series.iter().any(|series| {
            series.arrangement != Arrangement::List
                && (series.count() > 1 || series.spacing.is_known())
        });
        let Ok(stacks) = Stack::all(contents, pages) else {
            if is_described || has_axes {
                warnings.push(
                    "the description of the axes is dropped, as the pages now differ in size"
                        .into(),
                );
            }
            return chosen;
        };
        let holds_ome = stacks.iter().all(ome::holds);
        if names_ome && origin.ome.is_none() && holds_ome {
            if origin.imagej.is_some() {
                warnings.push("the ImageJ description is dropped but for axes and spacing, as the name asks for OME".into());
            }
            chosen.leading.push(ome::new(&stacks, big_endian, warnings));
        } else if is_described {
            chosen.inherit(origin, &stacks, big_endian, warnings);
        } else if has_axes {
            match &stacks[..] {
                [stack] if imagej::holds(stack) => chosen.describe_for_imagej(stack),
                _ if holds_ome => chosen.leading.push(ome::new(&stacks, big_endian, warnings)),
                _ => {
                    chosen.trailing.extend(
                        stacks
                            .iter()
                            .map(|stack| (stack.series.start, shaped::new(stack))),
                    );
                    warnings.push(
                        "the spacing is dropped, as neither ImageJ nor OME has this sample type"
                            .into(),
                    );
                }
            }
        }
        chosen
    }

    fn inherit(
        &mut self,
        origin: &TiffOrigin,
        stacks: &[Stack<'a>],
        big_endian: bool,
        warnings: &mut Vec<String>,
    ) {
        if let Some(text) = origin
            .ome
            .as_ref()
            .and_then(|text| ome::updated(text, stacks, big_endian, warnings))
        {
            self.leading.push(text);
        }
        if let Some(text) = &origin.imagej {
            self.leading.push(imagej::updated(text, &stacks[0]));
        }
        // An entry counts OME's images if there are any.
        for stack in stacks.iter().filter(|_| origin.ome.is_none()) {
            let text = stack
                .series
                .entry
                .and_then(|entry| shaped::updated(origin.shaped.get(entry)?, stack));
            self.trailing
                .extend(text.map(|text| (stack.series.start, text)));
        }
        if self.trailing.len() < origin.shaped.len() {
            warnings.push(shaped::DROPPED.into());
        }
    }

    fn describe_for_imagej(&mut self, stack: &Stack<'a>) {
        self.leading.push(imagej::new(stack));
        self.pages = stack.pages_in([T, Z, C]).collect();
        if stack.spacing.steps[2].is_some() {
            let [_, y, x] = stack.spacing.steps_or(1.0);
            self.resolution = Some(Resolution {
                density: [1.0 / x, 1.0 / y],
                unit: DensityUnit::Unstated,
            });
        }
    }
}
