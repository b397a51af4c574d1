//! tifffile's description: JSON with the shape of the array that was saved, and perhaps its axes.

use crate::io::picture::convert::Stack;
use crate::io::picture::series::{AXIS_NAMES, Arrangement, Series, Spacing};
use serde_json::{Map, Value, json};

pub const DROPPED: &str = "tifffile's description is dropped, as its shape does not fit the pages";

pub fn is_description(text: &str) -> bool {
    text.starts_with('{') && text.contains("\"shape\":")
}

struct Description {
    fields: Map<String, Value>,
    /// The lengths of the axes along which the pages lie.
    lengths: Vec<usize>,
    /// Their letters.
    axes: Option<String>,
}

impl Description {
    /// `page` has the lengths of a page, in the order in which it is stored.
    fn parse(text: &str, page: [usize; 3]) -> Option<Self> {
        let fields: Map<String, Value> = serde_json::from_str(text).ok()?;
        let mut lengths: Vec<usize> = serde_json::from_value(fields.get("shape")?.clone()).ok()?;
        let letters = fields.get("axes").and_then(Value::as_str);
        let letters = letters.filter(|axes| axes.is_ascii() && axes.len() == lengths.len());
        // Axes of length 1 may stand anywhere.
        for expected in page.into_iter().rev().filter(|&length| length > 1) {
            let last = lengths.iter().rposition(|&length| length != 1)?;
            Some(lengths[last]).filter(|&found| found == expected)?;
            lengths.truncate(last);
        }
        let axes = letters.map(|axes| axes[..lengths.len()].to_owned());
        (!lengths.contains(&0)).then_some(Self {
            fields,
            lengths,
            axes,
        })
    }
}

fn stored_order([height, width, bands]: [usize; 3], is_planar: bool) -> [usize; 3] {
    if is_planar {
        [bands, height, width]
    } else {
        [height, width, bands]
    }
}

/// The series of pages of (H, W, bands), and whether they all lie behind one directory.
pub fn series(text: &str, page: [usize; 3], is_planar: bool) -> Option<(Series, bool)> {
    let Description {
        fields,
        lengths,
        axes,
    } = Description::parse(text, stored_order(page, is_planar))?;
    let count = lengths.iter().copied().fold(1, usize::saturating_mul);
    let named = axes.map(|axes| {
        let length = |name| axes.find(name).map_or(1, |index| lengths[index]);
        let lengths = [0, 1, 2].map(|axis| length(&AXIS_NAMES[axis..=axis]));
        Series {
            order: Series::order_of(&axes),
            ..Series::new(lengths, Spacing::default())
        }
    });
    // Of axes without a name, the last is z once the pages are taken for volumes.
    let series = named
        .filter(|series| series.count() == count)
        .unwrap_or_else(|| {
            let depth = lengths
                .iter()
                .copied()
                .rfind(|&length| length > 1)
                .unwrap_or(1);
            Series {
                arrangement: Arrangement::List,
                ..Series::new([count / depth, depth, 1], Spacing::default())
            }
        });
    let name = fields
        .get("name")
        .and_then(Value::as_str)
        .map(str::to_owned);
    Some((
        Series { name, ..series },
        fields.get("truncated") == Some(&Value::Bool(true)),
    ))
}

/// The input's description for the stack's size.
pub fn updated(text: &str, stack: &Stack<'_>) -> Option<String> {
    let (page, series) = (stack.first(), stack.series);
    let is_planar = page.page.metadata.is_planar;
    let [height, width] = page.page.size_read;
    let Description {
        mut fields,
        mut lengths,
        axes,
    } = Description::parse(text, stored_order([height, width, page.bands], is_planar))?;
    let is_truncated = fields.remove("truncated").is_some();
    let gains_axes = axes.is_none() && series.arrangement != Arrangement::List;
    if !stack.is_zoomed() && !gains_axes {
        return Some(if is_truncated {
            Value::Object(fields).to_string()
        } else {
            text.to_owned()
        });
    }
    let mut axes = axes;
    if series.is_resliced() || gains_axes {
        let letters: String;
        (letters, lengths) = series.axes().unzip();
        axes = (series.arrangement != Arrangement::List).then_some(letters);
    }
    fields.remove("axes");
    Some(complete(fields, lengths, axes, stack))
}

/// The description of a stack with named axes.
pub fn new(stack: &Stack<'_>) -> String {
    let (axes, lengths) = stack.series.axes().unzip();
    let is_named = stack.series.arrangement != Arrangement::List;
    complete(Map::new(), lengths, is_named.then_some(axes), stack)
}

/// Adds the axes of a page to those along which the pages lie.
fn complete(
    mut fields: Map<String, Value>,
    mut shape: Vec<usize>,
    axes: Option<String>,
    stack: &Stack<'_>,
) -> String {
    let page = stack.first();
    let (letters, lengths) = match (page.bands, page.page.metadata.is_planar) {
        (1, _) => ("YX", vec![page.height, page.width]),
        (bands, true) => ("SYX", vec![bands, page.height, page.width]),
        (bands, false) => ("YXS", vec![page.height, page.width, bands]),
    };
    shape.extend(lengths);
    fields.insert("shape".into(), json!(shape));
    fields.extend(axes.map(|axes| ("axes".into(), json!(axes + letters))));
    Value::Object(fields).to_string()
}
