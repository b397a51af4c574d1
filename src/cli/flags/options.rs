//! The flags that come from the library's table of options.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::restoration::options::{Row, Spelling, Value};

/// The options on a command line. The library checks their values.
#[derive(Default)]
pub struct Given {
    pub words: Vec<(&'static Row, Value)>,
    /// Those that name the file of a map.
    pub files: Vec<(&'static Row, PathBuf)>,
}

fn flag(row: &'static Row) -> Arg {
    let help = Spelling::Flags.spell(row.help.trim());
    // Clap wants names that live as long as the program.
    let flag = Arg::new(row.name).long(&*row.name.replace('_', "-").leak());
    let flag = flag.help(help).help_heading(row.heading);
    match (row.is_switch(), row.words) {
        (true, _) => flag.action(ArgAction::SetTrue),
        (false, []) => (flag.value_name(row.placeholder).allow_hyphen_values(true))
            .value_parser(OsStringValueParser::new()),
        (false, words) => (flag
            .value_name(&*words.join("|").leak())
            .hide_possible_values(true))
        .value_parser(PossibleValuesParser::new(words).map(OsString::from)),
    }
}

impl clap::Args for Given {
    fn augment_args(command: Command) -> Command {
        let name = command.get_name().to_owned();
        let is_its = |row: &&Row| row.commands.is_empty() || row.commands.contains(&name.as_str());
        command.args(Row::all().iter().filter(is_its).map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Self::default();
        let is_there = |row: &&Row| matches.ids().any(|id| id == row.name);
        for row in Row::all().iter().filter(is_there) {
            if row.is_switch() {
                let is_set = matches.get_flag(row.name);
                given
                    .words
                    .extend(is_set.then_some((row, Value::Bool(true))));
            } else if let Some(text) = matches.get_one::<OsString>(row.name) {
                match names_a_file(row, text)? {
                    true => given.files.push((row, text.into())),
                    false => given.words.push((row, (&*text.to_string_lossy()).into())),
                }
            }
        }
        Ok(given)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

/// Where a flag takes a number or a file, what reads as a number is one; `./1` names a file.
fn names_a_file(row: &Row, text: &OsStr) -> Result<bool, clap::Error> {
    if row.grid.is_none() || row.placeholder == "FILE" {
        return Ok(row.grid.is_some());
    }
    match text
        .to_str()
        .is_some_and(|text| text.parse::<f64>().is_ok())
    {
        true => Ok(false),
        false if PathBuf::from(text).exists() => Ok(true),
        false => Err(clap::Error::raw(
            clap::error::ErrorKind::InvalidValue,
            format!(
                "{} '{}' is neither a number, such as 0.05, nor a file that exists",
                Spelling::Flags.name(row.name),
                text.display()
            ),
        )),
    }
}
