//! Parsing `direct[:key=value,...]` and `PRECONDITIONER-KRYLOV[:key=value,...]`.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::kind::{Kind, Krylov};
use crate::linear::direct::Factorizer;
use crate::linear::precond::{
    Ilu2Options, IluOptions, IlutOptions, MAX_BLOCK, Ordering, SchwarzOptions,
};

const KNOWN: &str = "write direct, or PRECONDITIONER-KRYLOV with one of none, jacobi, blockjacobi, ssor, ilu, ilu2, iluk, ilut, schwarz, dissection and one of bicgstab, cg, gmres";
const ORDERINGS: [(&str, Ordering); 4] = [
    ("natural", Ordering::Natural),
    ("strips", Ordering::Strips),
    ("rcm", Ordering::Rcm),
    ("amd", Ordering::Amd),
];
const BLOCKS: [(&str, usize); 3] = [("1", 1), ("3", 3), ("4", 4)];
const DEFAULT_MAX_ITERATIONS: usize = 1000;
const REFINEMENT_STEPS: usize = 10;

type SpecResult<T> = Result<T, String>;

pub struct Spec {
    pub kind: Kind,
    pub krylov: Krylov,
    pub max_iterations: usize,
}

/// `custom` stands for whatever preconditioner the spec names.
pub fn parse(spec: &str, custom: Option<Kind>) -> SpecResult<Spec> {
    // The spec is the solver's name in tables and messages, which must stay on one line.
    if spec.contains(char::is_control) {
        return Err("it holds a control character; write it on one line".into());
    }
    let (head, options) = spec.split_once(':').unwrap_or((spec, ""));
    let options = &mut SpecOptions::new(options)?;
    let (kind, krylov, max_iterations) = if head == "direct" && custom.is_none() {
        let choices = [
            ("auto", Factorizer::Auto),
            ("faer", Factorizer::Faer),
            ("faer-amd", Factorizer::FaerAmd),
        ];
        let factorizer = options
            .choice("factor", &choices)?
            .unwrap_or(Factorizer::Auto);
        (
            Kind::Direct(factorizer),
            Krylov::Refinement,
            REFINEMENT_STEPS,
        )
    } else {
        let (preconditioner, krylov) = head
            .rsplit_once('-')
            .ok_or(format!("unknown or incomplete name; {KNOWN}"))?;
        let krylov = match krylov {
            "bicgstab" => Krylov::BiCgStab,
            "cg" => Krylov::Cg,
            "gmres" => Krylov::Gmres {
                restart: options.number("restart", 1..=10_000)?.unwrap_or(30),
            },
            _ => return Err(format!("unknown Krylov method {krylov:?}; {KNOWN}")),
        };
        let kind = custom.map_or_else(|| kind(preconditioner, krylov, options), Ok)?;
        (
            kind,
            krylov,
            options
                .number("maxiter", 1..=1_000_000_000)?
                .unwrap_or(DEFAULT_MAX_ITERATIONS),
        )
    };
    options.finish()?;
    Ok(Spec {
        kind,
        krylov,
        max_iterations,
    })
}

fn kind(name: &str, krylov: Krylov, options: &mut SpecOptions<'_>) -> SpecResult<Kind> {
    Ok(match name {
        "none" => Kind::None,
        "jacobi" => Kind::BlockJacobi(Some(1)),
        "blockjacobi" => Kind::BlockJacobi(options.number("block", 1..=MAX_BLOCK)?),
        "ssor" => Kind::Ssor {
            omega: options.number("omega", 0.001..=1.999)?.unwrap_or(1.0),
        },
        "ilu" | "iluk" => {
            let default = IluOptions::default();
            let given = options.given.len();
            let chosen = IluOptions {
                level: options.number("level", 0..=1_000_000_000)?,
                shift: options.number("shift", 0.0..=1e3)?.unwrap_or(default.shift),
                block: options.choice("block", &BLOCKS)?,
                ordering: options
                    .choice("ordering", &ORDERINGS)?
                    .unwrap_or(default.ordering),
                double: options
                    .choice("precision", &[("single", false), ("double", true)])?
                    .unwrap_or(default.double),
            };
            Kind::Ilu((name == "iluk" || options.given.len() < given).then_some(chosen))
        }
        "ilu2" => Kind::Ilu2(Ilu2Options {
            keep: options.number("keep", 0.0..=1e6)?,
            drop: options.number("drop", 0.0..=1e6)?,
            compensation: options.number("compensation", 0.0..=1.0)?,
            block: options.choice("block", &BLOCKS)?,
        }),
        "ilut" if krylov == Krylov::Cg => {
            return Err("cg needs a symmetric preconditioner, and ilut drops L and U independently; use bicgstab or gmres".into());
        }
        "ilut" => {
            let default = IlutOptions::default();
            Kind::Ilut(IlutOptions {
                drop: options.number("drop", 0.0..=1.0)?.unwrap_or(default.drop),
                fill: options
                    .number("fill", 0..=1_000_000_000)?
                    .unwrap_or(default.fill),
                shift: options.number("shift", 0.0..=1e3)?.unwrap_or(default.shift),
                ordering: options
                    .choice("ordering", &ORDERINGS)?
                    .unwrap_or(default.ordering),
            })
        }
        "schwarz" => {
            let restricted = options.choice("restricted", &[("true", true), ("false", false)])?;
            if restricted == Some(true) && krylov == Krylov::Cg {
                return Err("cg needs a symmetric preconditioner, and restricted Schwarz is not; use restricted=false".into());
            }
            Kind::Schwarz(SchwarzOptions {
                tile: options.number("tile", 1..=10_000)?.unwrap_or(32),
                overlap: options.number("overlap", 0..=10_000)?.unwrap_or(4),
                restricted: restricted.unwrap_or(false),
            })
        }
        "dissection" => Kind::Direct(Factorizer::Compact),
        _ => return Err(format!("unknown preconditioner {name:?}; {KNOWN}")),
    })
}

/// The `key=value` pairs not yet taken, and the keys asked for, which an error lists.
struct SpecOptions<'a> {
    given: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
}

impl<'a> SpecOptions<'a> {
    fn new(text: &'a str) -> SpecResult<Self> {
        let mut given: Vec<(&str, &str)> = Vec::new();
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair
                .split_once('=')
                .ok_or(format!("{pair:?} is not key=value"))?;
            if given.iter().any(|other| other.0 == key.trim()) {
                return Err(format!("{key:?} is given twice"));
            }
            given.push((key.trim(), value.trim()));
        }
        Ok(Self {
            given,
            known: Vec::new(),
        })
    }

    fn take(&mut self, key: &'static str) -> Option<&'a str> {
        self.known.push(key);
        let index = self.given.iter().position(|pair| pair.0 == key)?;
        Some(self.given.remove(index).1)
    }

    fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> SpecResult<Option<T>> {
        let parse = |text: &str| {
            let value = text.parse().ok().filter(|value| range.contains(value));
            value.ok_or(format!(
                "{key} is {text:?}; give a number from {} to {}",
                range.start(),
                range.end()
            ))
        };
        self.take(key).map(parse).transpose()
    }

    fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> SpecResult<Option<T>> {
        let parse = |text: &str| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            let found = choices
                .iter()
                .find(|choice| choice.0 == text)
                .map(|choice| choice.1);
            found.ok_or(format!(
                "{key} is {text:?}; choose from {}",
                names.join(", ")
            ))
        };
        self.take(key).map(parse).transpose()
    }

    fn finish(&self) -> SpecResult<()> {
        match self.given.first() {
            Some((key, _)) => Err(format!(
                "unknown option {key:?}; this solver takes {}",
                self.known.join(", ")
            )),
            None => Ok(()),
        }
    }
}
