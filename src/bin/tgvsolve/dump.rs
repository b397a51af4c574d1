//! `--dump-systems`: which Newton systems to keep, and under which names.

use std::path::{Path, PathBuf};

use tgvsolve::NewtonSystem;
use tgvsolve::lab::Dump;
use tgvsolve::memory::format_bytes;

use crate::console;
use crate::flags::values;

#[derive(clap::Args)]
#[group(id = "dump")]
#[command(next_help_heading = "Newton systems, for tgvsolve lab")]
pub struct Flags {
    /// Write each Newton system into this folder as NAME.mtx and NAME_b.mtx, about 1.5 kB a grey pixel
    #[arg(long, value_name = "DIR")]
    dump_systems: Option<PathBuf>,
    /// Keep only the Nth Newton step at each sigma; 1 is the first
    #[arg(long, value_name = "N", requires = "dump_systems")]
    #[arg(value_parser = values::count, allow_hyphen_values = true)]
    dump_step: Option<usize>,
    /// Keep only systems with at least this sigma
    #[arg(long, value_name = "S", requires = "dump_systems")]
    #[arg(value_parser = values::positive, allow_hyphen_values = true)]
    dump_min_sigma: Option<f64>,
    /// Keep at most N systems of each picture or page; 0 only tells their size and number
    #[arg(long, value_name = "N", requires = "dump_systems")]
    #[arg(value_parser = values::limit, allow_hyphen_values = true)]
    dump_limit: Option<usize>,
}

/// Takes the Newton systems of one page. Separate channels are numbered on from one another.
pub struct Recorder<'a> {
    flags: &'a Flags,
    folder: &'a Path,
    /// The page's name in messages.
    name: &'a str,
    quiet: bool,
    dump: Dump,
    /// The systems of the solve, and those of them that pass the filters.
    seen: usize,
    wanted: usize,
    bytes_each: u64,
}

impl Flags {
    pub fn is_on(&self) -> bool {
        self.dump_systems.is_some()
    }

    /// `None` without `--dump-systems`. `page` counts from 0.
    pub fn recorder<'a>(
        &'a self,
        input: &Path,
        (page, pages): (usize, usize),
        name: &'a str,
        quiet: bool,
    ) -> tgvsolve::Result<Option<Recorder<'a>>> {
        let Some(folder) = &self.dump_systems else {
            return Ok(None);
        };
        let mut label = label(input);
        if pages > 1 {
            let digits = pages.to_string().len().max(4);
            label += &format!("_page{:0digits$}", page + 1);
        }
        Ok(Some(Recorder {
            flags: self,
            folder,
            name,
            quiet: quiet && self.dump_limit != Some(0),
            dump: Dump::new(folder, &label)?,
            seen: 0,
            wanted: 0,
            bytes_each: 0,
        }))
    }

    fn wants(&self, system: &NewtonSystem<'_>) -> bool {
        self.dump_step.is_none_or(|step| step == system.step)
            && self
                .dump_min_sigma
                .is_none_or(|least| system.sigma >= least)
    }
}

impl Recorder<'_> {
    /// The hook for `Session::on_system`.
    pub fn record(&mut self, system: &NewtonSystem<'_>) -> tgvsolve::Result<()> {
        if self.seen == 0 {
            self.bytes_each = Dump::estimate_bytes(system);
            let total = match self.flags.dump_limit {
                Some(limit @ 1..) => format!("so at most {} in all", self.size_of(limit)),
                _ => "and a solve has from a few to a hundred".into(),
            };
            self.say(&format!(
                "each Newton system takes about {}, {total}",
                self.size_of(1)
            ));
        }
        self.seen += 1;
        if self.flags.wants(system) {
            self.wanted += 1;
            if self
                .flags
                .dump_limit
                .is_none_or(|limit| self.wanted <= limit)
            {
                self.dump.write(system)?;
            }
        }
        Ok(())
    }

    /// Tells what was written, or why nothing was.
    pub fn finish(self) {
        let (seen, wanted, written) = (self.seen, self.wanted, self.dump.written());
        let nothing = |why: &str| console::warn(self.name, &format!("no system was dumped: {why}"));
        if seen == 0 {
            nothing("the solve took no Newton step; try --method alm --warm-start 0");
        } else if wanted == 0 {
            nothing(&format!(
                "--dump-step and --dump-min-sigma keep none of the {seen}"
            ));
        } else if written == 0 {
            let size = self.size_of(wanted);
            self.say(&format!(
                "{wanted} of {seen} Newton systems would take about {size}"
            ));
        } else {
            let folder = self.folder.display();
            self.say(&format!(
                "wrote {written} of {seen} Newton systems to {folder}"
            ));
        }
    }

    fn size_of(&self, systems: usize) -> String {
        format_bytes(self.bytes_each.saturating_mul(systems as u64))
    }

    fn say(&self, message: &str) {
        if !self.quiet {
            console::say(format_args!("{}: {message}", self.name));
        }
    }
}

/// The input's file name with its extension, which tells `a.png` from `a.jpg` in a batch. What is
/// not printable text is percent-encoded, so that different names give different labels.
fn label(input: &Path) -> String {
    let encode =
        |bytes: &[u8]| -> String { bytes.iter().map(|byte| format!("%{byte:02X}")).collect() };
    let mut label = String::new();
    for chunk in input
        .file_name()
        .unwrap_or_default()
        .as_encoded_bytes()
        .utf8_chunks()
    {
        for character in chunk.valid().chars() {
            match character == '%' || character.is_control() {
                true => label += &encode(character.to_string().as_bytes()),
                false => label.push(character),
            }
        }
        label += &encode(chunk.invalid());
    }
    label
}
