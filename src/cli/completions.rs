//! `tgvsolve completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::exit::{Exit, Failure};
use crate::cli::{Cli, console};

#[derive(clap::Args)]
pub struct Args {
    /// The shell to complete for
    shell: Shell,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    // The generator panics if its writer fails, which a buffer never does.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "tgvsolve", &mut script);
    console::print(&script).map(|()| Exit::Success)
}
