//! OME-XML for the output: the input's brought up to date, or a new one.

use crate::io::picture::convert::Stack;
use crate::io::picture::metadata::xml::{Edits, children, escape};
use crate::io::picture::samples::SampleType;
use crate::io::picture::series::{AXIS_NAMES, C, T, Z};
use roxmltree::{Document, Node};

const UNITS: [&str; 8] = ["km", "m", "in", "cm", "mm", "µm", "nm", "Å"];

fn type_name(sample_type: SampleType) -> Option<String> {
    match sample_type {
        SampleType::Float(32) => Some("float".into()),
        SampleType::Float(64) => Some("double".into()),
        SampleType::Unsigned(8 | 16 | 32) | SampleType::Signed(8 | 16 | 32) => {
            Some(sample_type.name())
        }
        _ => None,
    }
}

/// Whether OME has a name for the stack's type.
pub fn holds(stack: &Stack<'_>) -> bool {
    type_name(stack.first().storage.sample_type).is_some()
}

/// The attributes of `Pixels` that say how a stack is stored.
fn storage(stack: &Stack<'_>, big_endian: bool) -> Vec<(&'static str, String)> {
    let (page, lengths) = (stack.first(), stack.lengths());
    let order = stack.series.order.map(|axis| &AXIS_NAMES[axis..=axis]);
    let sizes = [
        ("SizeX", page.width),
        ("SizeY", page.height),
        ("SizeZ", lengths[Z]),
        ("SizeC", lengths[C]),
        ("SizeT", lengths[T]),
    ];
    let mut attributes = sizes.map(|(name, size)| (name, size.to_string())).to_vec();
    attributes.push((
        "DimensionOrder",
        format!("XY{}{}{}", order[2], order[1], order[0]),
    ));
    attributes.push(("BigEndian", big_endian.to_string()));
    attributes.extend(type_name(page.storage.sample_type).map(|name| ("Type", name)));
    attributes
}

fn tiff_data(element: &str, stack: &Stack<'_>) -> String {
    format!(
        r#"<{element} IFD="{}" PlaneCount="{}"/>"#,
        stack.series.start,
        stack.pages.len()
    )
}

pub fn updated(
    text: &str,
    stacks: &[Stack<'_>],
    big_endian: bool,
    warnings: &mut Vec<String>,
) -> Option<String> {
    let (document, mut edits) = (Document::parse(text).ok()?, Edits::of(text));
    let root = document.root_element();
    // This is another file than the one that the UUID names.
    edits.unset(root, "UUID");
    let images: Vec<_> = children(root, "Image").collect();
    for stack in stacks {
        if let Some(entry) = stack.series.entry {
            let pixels = children(*images.get(entry)?, "Pixels").next()?;
            update_pixels(&mut edits, pixels, stack, big_endian);
        }
    }
    if stacks.iter().any(Stack::is_zoomed) && children(root, "ROI").next().is_some() {
        warnings.push("the OME regions of interest still count the input's pixels".into());
    }
    Some(edits.apply())
}

fn update_pixels(edits: &mut Edits<'_>, pixels: Node<'_, '_>, stack: &Stack<'_>, big_endian: bool) {
    for (name, value) in storage(stack, big_endian) {
        edits.set(pixels, name, value);
    }
    let page = stack.first();
    if page.storage != page.page.storage {
        edits.unset(pixels, "SignificantBits");
    }
    // A palette's one sample has become three.
    if page.bands > 1 {
        children(pixels, "Channel")
            .for_each(|channel| edits.set(channel, "SamplesPerPixel", page.bands));
    }
    let steps = ["PhysicalSizeZ", "PhysicalSizeY", "PhysicalSizeX"]
        .into_iter()
        .zip(stack.zoom);
    for (name, zoom) in steps.chain([("TimeIncrement", stack.series.zoom(T))]) {
        let step = pixels
            .attribute(name)
            .and_then(|step| step.trim().parse::<f64>().ok());
        if let Some(step) = step.filter(|_| zoom != 1.0) {
            edits.set(pixels, name, step / zoom);
        }
    }
    // The input's elements may name the input's file.
    for (index, data) in children(pixels, "TiffData").enumerate() {
        let markup = (index == 0).then(|| tiff_data(edits.qualified_name(data), stack));
        edits.replace(data.range(), markup.unwrap_or_default());
    }
    if stack.series.is_resliced() {
        // The new planes were never acquired, and have no time or position.
        children(pixels, "Plane").for_each(|plane| edits.remove(plane.range()));
    }
}

pub fn new(stacks: &[Stack<'_>], big_endian: bool, warnings: &mut Vec<String>) -> String {
    let mut text = String::from(
        r#"<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">"#,
    );
    for (index, stack) in stacks.iter().enumerate() {
        let spacing = stack.spacing.in_one_of(&UNITS, warnings);
        let unit = spacing.unit.as_deref().unwrap_or("reference frame");
        let name = stack
            .series
            .name
            .as_ref()
            .map(|name| format!(r#" Name="{}""#, escape(name)));
        text += &format!(
            r#"<Image ID="Image:{index}"{}><Pixels ID="Pixels:{index}""#,
            name.unwrap_or_default()
        );
        for (name, value) in storage(stack, big_endian) {
            text += &format!(r#" {name}="{value}""#);
        }
        for (axis, step) in ["Z", "Y", "X"].into_iter().zip(spacing.steps) {
            text.extend(step.map(|step| {
                format!(r#" PhysicalSize{axis}="{step}" PhysicalSize{axis}Unit="{unit}""#)
            }));
        }
        text.extend(
            spacing
                .interval
                .map(|seconds| format!(r#" TimeIncrement="{seconds}""#)),
        );
        text.push('>');
        let bands = stack.first().bands;
        for channel in 0..stack.series.lengths[C] {
            text +=
                &format!(r#"<Channel ID="Channel:{index}:{channel}" SamplesPerPixel="{bands}"/>"#);
        }
        text += &(tiff_data("TiffData", stack) + "</Pixels></Image>");
    }
    text + "</OME>"
}
