//! Ctrl-C, SIGTERM and SIGHUP: the first asks the solves to stop, and a later one ends the process.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::cli::exit::{Exit, Failure};

/// `timeout` and job schedulers signal a process and then its group, which is one request.
const ECHO: Duration = Duration::from_millis(500);

static FIRST: OnceLock<Instant> = OnceLock::new();

pub fn listen() -> Result<(), Failure> {
    let failure = |error: String| Failure::Content(format!("cannot listen for Ctrl-C: {error}"));
    #[cfg(unix)]
    listen_for_termination().map_err(|error| failure(error.to_string()))?;
    ctrlc::set_handler(on_signal).map_err(|error| failure(error.to_string()))
}

pub fn requested() -> bool {
    FIRST.get().is_some()
}

fn on_signal() {
    if FIRST.get_or_init(Instant::now).elapsed() > ECHO {
        std::process::exit(Exit::Interrupted.code().into());
    }
}

/// `ctrlc` could take these signals too, but would then stop a run under `nohup` at the logout.
/// Only Linux tells whether SIGHUP is ignored, so elsewhere it is left alone.
#[cfg(unix)]
fn listen_for_termination() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let hangup = ignored
        .filter(|mask| mask >> (SIGHUP - 1) & 1 == 0)
        .map(|_| SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new(hangup.into_iter().chain([SIGTERM]))?;
    let listener = move || signals.forever().for_each(|_| on_signal());
    std::thread::Builder::new()
        .stack_size(1 << 16)
        .spawn(listener)
        .map(drop)
}
