//! Ctrl-C: the first asks the solves to stop, and a later one ends the process.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::exit::{Exit, Failure};

/// `timeout` and job schedulers signal a process and then its group, which is one request.
const ECHO: Duration = Duration::from_millis(500);

static FIRST: OnceLock<Instant> = OnceLock::new();

pub fn listen() -> Result<(), Failure> {
    ctrlc::set_handler(|| {
        if FIRST.get_or_init(Instant::now).elapsed() > ECHO {
            std::process::exit(Exit::Interrupted.code().into());
        }
    })
    .map_err(|error| Failure::Content(format!("cannot listen for Ctrl-C: {error}")))
}

pub fn requested() -> bool {
    FIRST.get().is_some()
}
