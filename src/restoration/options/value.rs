//! The value of an option on its way from or to a front end.

use std::fmt;

use ndarray::{ArcArray, IxDyn};

use super::kinds::{Alpha, ColourModel, KernelOrigin, Regularizer, Spacing, Stabiliser, Stripes};
use crate::{Border, Channels, DataTerm, InnerStop, MatrixForm, Method, Preset};

/// The command line gives text, and Python any of these. It prints as the word that its flag takes.
#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    /// An infinite number means "off".
    Number(f64),
    Text(String),
    List(Vec<Value>),
    /// A number for each axis, in array order. As a word it is X,Y,Z.
    Axes(Vec<f64>),
    Map(ArcArray<f64, IxDyn>),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(is_set) => out.write_str(if *is_set { "yes" } else { "no" }),
            Self::Number(number) if number.is_infinite() => out.write_str("off"),
            Self::Number(number) => write!(out, "{number:?}"),
            Self::Text(text) => out.write_str(text),
            Self::List(items) => {
                out.write_str(&Vec::from_iter(items.iter().map(Self::to_string)).join(","))
            }
            Self::Axes(steps) => Vec::from_iter(steps.iter().rev().copied()).value().fmt(out),
            Self::Map(map) => write!(out, "an array of the shape {:?}", map.shape()),
        }
    }
}

/// The pixels for which a map has its values.
#[derive(Clone, Copy, PartialEq)]
pub enum Grid {
    Data,
    Result,
}

/// A type that an option of the model can have.
pub trait Typed {
    /// Where the option may be a map, the grid of that map.
    const GRID: Option<Grid> = None;

    fn value(&self) -> Value;
}

/// An enum whose variants each have a word.
pub trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [&'static str];
    /// In the order of the words.
    const VARIANTS: &'static [Self];
}

macro_rules! keywords {
    ($($type:ident { $($word:literal: $variant:ident),* })*) => {$(
        impl Keyword for $type {
            const WORDS: &'static [&'static str] = &[$($word),*];
            const VARIANTS: &'static [Self] = &[$(Self::$variant),*];
        }
    )*};
}

keywords! {
    Regularizer { "tgv": Tgv, "tv": Tv }
    Channels { "coupled": Coupled, "separate": Separate }
    ColourModel { "rgb": Rgb, "luma-chroma": LumaChroma, "luma-guided": LumaGuided }
    DataTerm { "l2": L2, "l1": L1, "poisson": Poisson }
    Stripes { "rows": Rows, "columns": Columns, "both": Both, "off": Off }
    Border { "mirror": Mirror, "free": Free }
    KernelOrigin { "middle": Middle, "corner": Corner, "peak": Peak }
    Method { "auto": Auto, "alm": Alm, "alg2": Alg2 }
    Preset { "paper": Paper }
    MatrixForm { "symmetric": Symmetric, "nonsymmetric": Nonsymmetric }
    InnerStop { "balanced": Balanced, "paper": Paper }
}

impl<T: Keyword> Typed for T {
    fn value(&self) -> Value {
        let index = T::VARIANTS.iter().position(|variant| variant == self);
        index.map_or("", |index| T::WORDS[index]).into()
    }
}

macro_rules! typed {
    ($($type:ty $(, $grid:ident)?: |$own:ident| $value:expr,)*) => {$(
        impl Typed for $type {
            $(const GRID: Option<Grid> = Some(Grid::$grid);)?

            fn value(&self) -> Value {
                let $own = self;
                $value
            }
        }
    )*};
}

typed! {
    bool: |own| Value::Bool(*own),
    f64: |own| Value::Number(*own),
    usize: |own| Value::Number(*own as f64),
    Vec<f64>: |own| Value::List(own.iter().map(f64::value).collect()),
    Stabiliser: |own| match own {
        Stabiliser::Root(offsets) => offsets.value(),
        Stabiliser::Logarithm => "log".into(),
    },
    Spacing: |own| Value::Axes(own.0.clone()),
    ArcArray<f64, IxDyn>, Data: |own| Value::Map(own.clone()),
    Alpha, Result: |own| match own {
        Alpha::Uniform(number) => Value::Number(*number),
        Alpha::Map(map) => Value::Map(map.clone()),
    },
}
