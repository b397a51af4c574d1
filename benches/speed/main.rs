//! Every ratio that this prints compares runs side by side. Keep the machine otherwise idle.
//!
//!     cargo bench                                   all sections, in about an hour
//!     cargo bench -- solves factorizations          some of them
//!     cargo bench -- solves --picture NOISY.npy     on your own grey picture with about 5 % noise
//!     cargo bench -- operators --against EXE        beside another build, given by its full path
//!     cargo bench -- --plots DIR                    with SVG plots
//!
//! Criterion would repeat each solve a hundred times, and compares nothing side by side.

mod baselines;
mod kernels;
mod linear;
mod memory;
mod newton;
mod operators;
mod process;
mod solves;
mod subject;

// Each serves another target too, which uses more of it.
#[allow(dead_code)]
#[path = "../../src/cli/chart.rs"]
mod chart;
#[allow(dead_code)]
#[path = "../../tests/solver/oracle/mod.rs"]
mod oracle;

/// What `chart` asks of its host. The labels here are constants with nothing to escape.
mod console {
    pub fn printable(label: &str) -> String {
        label.to_owned()
    }
}

use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use subject::Subject;
use tgvsolve::{Result, io};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    Kernels,
    Solves,
    Scaling,
    Operators,
    Accuracy,
    Jump,
    Ilu2,
    Baseline,
    Volumes,
    Factorizations,
    Preconditioners,
    Clarabel,
    Memory,
    /// The other benchmark runs this one.
    Choices,
}

#[derive(Parser)]
struct Options {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// A noisy grey picture in place of the sample photograph
    #[arg(long)]
    picture: Option<PathBuf>,
    /// A folder for SVG plots
    #[arg(long)]
    plots: Option<PathBuf>,
    /// Another build of the executable, to set the operators against
    #[arg(long)]
    against: Option<PathBuf>,
    /// Cargo passes this when it benchmarks, and not when it tests.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let subject = Subject::new(options.picture.as_deref(), options.plots)?;
    let wanted = |section: &&Section| {
        options.bench && (options.sections.is_empty() || options.sections.contains(section))
    };
    println!("{} threads", rayon::current_num_threads());
    Section::value_variants()
        .iter()
        .filter(wanted)
        .try_for_each(|section| match section {
            Section::Kernels => kernels::run(&subject),
            Section::Solves => solves::by_accuracy(&subject),
            Section::Scaling => solves::by_size(&subject),
            Section::Operators => operators::run(&subject, options.against.as_deref()),
            Section::Accuracy => operators::accuracy(&subject),
            Section::Jump => newton::jump(&subject),
            Section::Ilu2 => newton::ilu2(&subject),
            Section::Baseline => baselines::planes(&subject),
            Section::Volumes => baselines::volumes(),
            Section::Factorizations => linear::factorizations(&subject),
            Section::Preconditioners => linear::preconditioners(&subject),
            Section::Memory => memory::run(),
            Section::Clarabel => solves::against_clarabel(&subject),
            Section::Choices => Ok(()),
        })
}
