//! The `tgvsolve` executable.

use std::process::ExitCode;

fn main() -> ExitCode {
    tgvsolve::cli::main(std::env::args_os()).into()
}
