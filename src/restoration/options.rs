//! The options that state a model. The user gives some, and the diagnosis may choose the rest.

use ndarray::{ArcArray, Array, Dimension, IxDyn};

use super::kernel::KernelOrigin;
use crate::{Border, Channels, DataTerm};

/// A value of α₁ or α₀. A number or an array converts into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Alpha {
    /// The same everywhere.
    Uniform(f64),
    /// One for each pixel of the result.
    Map(ArcArray<f64, IxDyn>),
}

impl From<f64> for Alpha {
    fn from(value: f64) -> Self {
        Self::Uniform(value)
    }
}

impl<D: Dimension> From<Array<f64, D>> for Alpha {
    fn from(map: Array<f64, D>) -> Self {
        Self::Map(map.into_dyn().into_shared())
    }
}

impl Alpha {
    pub(super) fn times(&self, factor: f64) -> Self {
        match self {
            Self::Uniform(value) => Self::Uniform(factor * value),
            Self::Map(map) => (factor * map).into(),
        }
    }

    pub(super) fn mean(&self) -> f64 {
        match self {
            Self::Uniform(value) => *value,
            Self::Map(map) => map.mean().unwrap_or(0.0),
        }
    }
}

/// How red, green and blue are denoised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourModel {
    /// As they are.
    #[default]
    Rgb,
    /// As the luma (R + G + B)/√3, and apart from it the chroma (R − B)/√2 and (R − 2G + B)/√6.
    LumaChroma,
    /// The same, with the weights of the chroma lowered at the edges of the restored luma.
    LumaGuided,
}

/// The size of a pixel along each axis, in array order.
#[derive(Clone, Debug)]
pub struct Spacing(pub Vec<f64>);

impl From<&[f64]> for Spacing {
    fn from(steps: &[f64]) -> Self {
        Self(steps.to_vec())
    }
}

macro_rules! options {
    ($($name:ident: $type:ty,)*) => {
        /// A model, of which any part may be open. Once α₁ is there, what is still open has its
        /// default. The setters of `Restoration` tell what each means.
        #[derive(Clone, Debug, Default)]
        pub struct Options {
            $(pub $name: Option<$type>,)*
        }

        impl Options {
            /// These options, with the open ones taken from `other`.
            pub fn or(&self, other: &Self) -> Self {
                Self { $($name: self.$name.as_ref().or(other.$name.as_ref()).cloned(),)* }
            }

            /// The words of a command line that sets them.
            pub fn flags(&self) -> Vec<String> {
                let mut words = Vec::new();
                $(if let Some(value) = &self.$name {
                    words.push(format!("--{}", stringify!($name).replace('_', "-")));
                    words.push(value.word());
                })*
                words
            }
        }
    };
}

options! {
    alpha1: Alpha,
    alpha0: Alpha,
    tikhonov: f64,
    nu: f64,
    channels: Channels,
    colour: ColourModel,
    channel_weights: Vec<f64>,
    spacing: Spacing,
    data_term: DataTerm,
    background: f64,
    min: f64,
    max: f64,
    stabilise: Vec<f64>,
    mosaic: bool,
    impulses: f64,
    saturation: f64,
    ignore_transparent: bool,
    border: Border,
    kernel_origin: KernelOrigin,
    kernel_floor: f64,
    mask_threshold: f64,
}

impl Options {
    pub fn has_luma(&self) -> bool {
        self.colour.unwrap_or_default() != ColourModel::Rgb
    }

    pub fn is_stabilised(&self) -> bool {
        self.stabilise.iter().flatten().any(|c| c.is_finite())
    }

    pub fn is_bounded(&self) -> bool {
        self.min
            .iter()
            .chain(&self.max)
            .any(|bound| bound.is_finite())
    }

    pub fn is_least_squares(&self) -> bool {
        self.data_term.unwrap_or_default() == DataTerm::L2
    }
}

/// What steers the choice of a model, and is no part of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guidance {
    pub noise: Option<f64>,
    pub strength: Option<f64>,
    pub is_plain: bool,
}

/// A value as its flag takes it.
trait Word {
    fn word(&self) -> String;
}

macro_rules! words {
    ($($type:ty: |$value:ident| $word:expr,)*) => {$(
        impl Word for $type {
            fn word(&self) -> String {
                let $value = self;
                $word.into()
            }
        }
    )*};
}

words! {
    f64: |value| if value.is_finite() { format!("{value:?}") } else { "off".into() },
    bool: |value| if *value { "yes" } else { "no" },
    Vec<f64>: |values| values.iter().map(f64::word).collect::<Vec<_>>().join(","),
    Spacing: |spacing| spacing.0.iter().rev().copied().collect::<Vec<_>>().word(),
    Alpha: |alpha| alpha.mean().word(),
    Channels: |value| hyphenated(value),
    ColourModel: |value| hyphenated(value),
    DataTerm: |value| hyphenated(value),
    Border: |value| hyphenated(value),
    KernelOrigin: |value| hyphenated(value),
}

/// `LumaChroma` as `luma-chroma`.
fn hyphenated(variant: &impl std::fmt::Debug) -> String {
    let mut word = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('-');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}
