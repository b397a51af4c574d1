//! Parsers for the flags that are not in the table of options. Clap puts the flag's name before
//! their messages.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::restoration::options::read::{self, Read};

macro_rules! of_text {
    ($($reader:ident: $type:ty),*) => {$(
        pub fn $reader(text: &str) -> Read<$type> {
            read::$reader(&text.into())
        }
    )*};
}

of_text!(positive: f64, non_negative: f64, count: usize, limit: usize, seconds: Duration, bytes: u64);

/// The values of a flag that takes several in one word.
#[derive(Clone)]
pub struct List<T>(pub Vec<T>);

/// `WxH` or `WxHxD`, in array order.
pub fn size(text: &str) -> Read<List<usize>> {
    let sides: Read<Vec<_>> = text.rsplit(['x', 'X', '×']).map(count).collect();
    let sides = sides.ok().filter(|sides| (2..=3).contains(&sides.len()));
    let wanted = "give the width and height in pixels, as in 640x480, and then a volume's depth";
    sides.map(List).ok_or_else(|| wanted.into())
}

/// A path without an extension, such as `/dev/stdout`, promises no other format.
pub fn file_of_type(extension: &'static str) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| match path.extension() {
        Some(other) if !other.eq_ignore_ascii_case(extension) => {
            Err(format!("give a name that ends in .{extension}"))
        }
        _ => Ok(path),
    })
}
