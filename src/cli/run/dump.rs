//! `--dump-systems`: which Newton systems to keep, and under which names.

use std::path::Path;

use crate::NewtonSystem;
use crate::lab::Dump;
use crate::memory::format_bytes;

use crate::cli::console;
use crate::cli::flags::dump::Flags;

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

impl<'a> Recorder<'a> {
    /// `None` without `--dump-systems`. `page` counts from 0.
    pub fn new(
        flags: &'a Flags,
        input: &Path,
        page: usize,
        pages: usize,
        name: &'a str,
        quiet: bool,
    ) -> crate::Result<Option<Self>> {
        let Some(folder) = &flags.dump_systems else {
            return Ok(None);
        };
        let mut label = label(input);
        if pages > 1 {
            let digits = pages.to_string().len().max(4);
            label += &format!("_page{:0digits$}", page + 1);
        }
        Ok(Some(Self {
            flags,
            folder,
            name,
            quiet: quiet && flags.dump_limit != Some(0),
            dump: Dump::new(folder, &label)?,
            seen: 0,
            wanted: 0,
            bytes_each: 0,
        }))
    }

    fn wants(&self, system: &NewtonSystem<'_>) -> bool {
        let Flags {
            dump_step,
            dump_min_sigma,
            ..
        } = self.flags;
        dump_step.is_none_or(|step| step == system.step)
            && dump_min_sigma.is_none_or(|least| system.sigma >= least)
    }

    /// The hook for `Run::on_system`.
    pub fn record(&mut self, system: &NewtonSystem<'_>) -> crate::Result<()> {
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
        if self.wants(system) {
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
