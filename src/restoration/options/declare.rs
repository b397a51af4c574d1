//! What a row of the table turns into.

use super::read::Read;
use super::table::ROWS;
use super::value::{Grid, Value};
use crate::{Error, Restoration, Result};

/// What a front end needs to know about an option.
pub struct Row {
    /// That of the builder's method and of the Python keyword. The flag has hyphens for underscores.
    pub name: &'static str,
    /// It marks other options as [`Spelling`](super::Spelling) describes.
    pub help: &'static str,
    pub heading: &'static str,
    /// The subcommands that have the flag. Where there are none, all have it.
    pub commands: &'static [&'static str],
    /// What stands for the value in the help. It is empty for a switch, and for one of a few words.
    pub placeholder: &'static str,
    /// The words that the value may be, if it must be one of a few.
    pub words: &'static [&'static str],
    /// Where the value may be a map, the grid of that map.
    pub grid: Option<Grid>,
    pub(super) set: fn(Restoration, &Value) -> Read<Restoration>,
}

impl Row {
    pub fn all() -> &'static [Self] {
        ROWS
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        let row = ROWS.iter().find(|row| row.name == name);
        row.ok_or_else(|| Error::InvalidSetting(format!("there is no option {name:?}")))
    }

    /// Whether the flag takes no value.
    pub fn is_switch(&self) -> bool {
        self.placeholder.is_empty() && self.words.is_empty()
    }

    pub fn apply(&self, restoration: Restoration, value: &Value) -> Result<Restoration> {
        (self.set)(restoration, value).map_err(|wanted| Error::InvalidOption {
            name: self.name,
            reason: match value {
                Value::Number(number) => format!("cannot be {number:?}; {wanted}"),
                _ => format!("cannot be '{value}'; {wanted}"),
            },
        })
    }
}

/// Declares `Options`, `Resolved`, the builder's methods and `ROWS`. `table.rs` explains the rows.
macro_rules! table {
    (
        model($given:ident) {$($heading:literal $commands:tt {$(
            $(#[doc = $help:literal])*
            $name:ident $argument:tt: $type:ty $(= $default:expr)?, $read:ident $($placeholder:literal)?;
        )*})*}
        settings {$($settings_heading:literal {$(
            $(#[doc = $setting_help:literal])*
            $setting:ident => $method:ident: $setting_type:ty, $setting_read:ident $($setting_placeholder:literal)?;
        )*})*}
    ) => {
        /// The options that are given or chosen. Any of them may be open.
        #[derive(Clone, Debug, Default)]
        pub struct Options {
            $($(pub $name: Option<$type>,)*)*
        }

        /// A restoration with every default filled in. `None` is left only where an option is off,
        /// or where the image or the operator has the value.
        #[derive(Clone)]
        pub struct Resolved {
            $($(pub $name: table!(@filled $type $(, $default)?),)*)*
            /// What was given or chosen, to tell a default from a wish.
            pub stated: Options,
            pub task: Task,
            pub placement: Placement,
        }

        impl Options {
            /// These options, with the open ones taken from `other`.
            pub fn or(&self, other: &Self) -> Self {
                Self { $($($name: self.$name.as_ref().or(other.$name.as_ref()).cloned(),)*)* }
            }

            /// The name and the value of each option that is not open.
            pub fn values(&self) -> Vec<(&'static str, Value)> {
                let all = [$($((stringify!($name), self.$name.as_ref().map(Typed::value)),)*)*];
                all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
            }

            /// The only place that fills in a default.
            pub fn resolve(self, task: &Task) -> Resolved {
                let $given = &self;
                Resolved {
                    $($($name: self.$name.clone()$(.unwrap_or_else(|| $default))?,)*)*
                    placement: task.degradation.placement(task.is_volume),
                    task: task.clone(),
                    stated: self,
                }
            }
        }

        impl Restoration {
            $($(table!(@method $name $argument $($help)*);)*)*
        }

        pub const ROWS: &[Row] = &[
            $($(Row {
                name: stringify!($name),
                help: concat!($($help),*),
                heading: $heading,
                commands: &$commands,
                placeholder: concat!($($placeholder)?),
                words: table!(@words $read $type),
                grid: <$type as Typed>::GRID,
                set: |mut restoration, value| {
                    restoration.options.$name = Some(read::$read(value)?);
                    Ok(restoration)
                },
            },)*)*
            $($(Row {
                name: stringify!($setting),
                help: concat!($($setting_help),*),
                heading: $settings_heading,
                commands: &[],
                placeholder: concat!($($setting_placeholder)?),
                words: table!(@words $setting_read $setting_type),
                grid: None,
                set: |mut restoration, value| {
                    let value: $setting_type = read::$setting_read(value)?;
                    restoration.task.settings = restoration.task.settings.$method(value);
                    Ok(restoration)
                },
            },)*)*
        ];
    };

    (@filled $type:ty) => { Option<$type> };
    (@filled $type:ty, $default:expr) => { $type };
    (@words one_of $type:ty) => { <$type as Keyword>::WORDS };
    (@words $read:ident $type:ty) => { &[] };
    (@method $name:ident () $($help:literal)*) => {
        $(#[doc = $help])*
        pub fn $name(mut self) -> Self {
            self.options.$name = Some(true);
            self
        }
    };
    (@method $name:ident (Array) $($help:literal)*) => {
        $(#[doc = $help])*
        pub fn $name<D: Dimension>(mut self, $name: Array<f64, D>) -> Self {
            self.options.$name = Some($name.into_dyn().into_shared());
            self
        }
    };
    (@method $name:ident ($($argument:tt)*) $($help:literal)*) => {
        $(#[doc = $help])*
        pub fn $name(mut self, $name: $($argument)*) -> Self {
            self.options.$name = Some($name.into());
            self
        }
    };
}

pub(super) use table;
