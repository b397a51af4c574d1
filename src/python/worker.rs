//! Work on threads of our own, while the calling thread waits without the interpreter's lock.
//!
//! Only the calling thread ever runs Python: it checks for signals, and makes the calls that the
//! work asks for. So a callback sees its caller's context, and work that was left behind after an
//! exception can end by itself.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result, Settings};

/// The wait between two looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(50);

/// Pools at rest, with their process and the number of threads that was asked for. Each call has one
/// to itself, so a callback may start a solve. It is locked only under the interpreter's lock, and so
/// never during a `fork`.
static IDLE: Mutex<Vec<((u32, Option<usize>), ThreadPool)>> = Mutex::new(Vec::new());
const MOST_IDLE: usize = 4;

enum Message {
    Call(Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>),
    Done,
}

pub struct Worker {
    sender: Arc<Sender<Message>>,
    receiver: Receiver<Message>,
}

/// The way from the work back to the calling thread.
#[derive(Clone)]
pub struct Caller(Weak<Sender<Message>>);

impl Caller {
    /// False once it has left with an exception.
    pub fn is_waiting(&self) -> bool {
        self.0.strong_count() > 0
    }

    /// Runs `call` on the calling thread. If it raises an exception, the caller leaves with that.
    pub fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Result<T> {
        let (answer, answers) = channel();
        self.send(Message::Call(Box::new(move |python| {
            _ = answer.send(call(python)?);
            Ok(())
        })));
        answers.recv().map_err(Error::operator)
    }

    fn send(&self, message: Message) {
        _ = self.0.upgrade().map(|sender| sender.send(message));
    }
}

impl Worker {
    pub fn new() -> Self {
        let (sender, receiver) = channel();
        Self {
            sender: Arc::new(sender),
            receiver,
        }
    }

    pub fn caller(&self) -> Caller {
        Caller(Arc::downgrade(&self.sender))
    }

    pub fn run<T: Send + 'static>(
        mut self,
        python: Python<'_>,
        threads: Option<usize>,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let kind = (std::process::id(), threads);
        let (pool, caller, (result, results)) = (take_pool(kind)?, self.caller(), channel());
        pool.spawn(move || {
            _ = result.send(catch_unwind(AssertUnwindSafe(work)));
            caller.send(Message::Done);
        });
        loop {
            let receiver = &mut self.receiver;
            match python.detach(move || receiver.recv_timeout(PATIENCE)) {
                Ok(Message::Call(call)) => call(python)?,
                Ok(Message::Done) => break,
                Err(_) => {}
            }
            python.check_signals()?;
        }
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push((kind, pool));
        match results.recv() {
            Ok(Ok(result)) => Ok(result?),
            _ => Err(PyRuntimeError::new_err(
                "tgvsolve met a fault of its own; please report it",
            )),
        }
    }
}

fn take_pool(kind: (u32, Option<usize>)) -> Result<ThreadPool> {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    // The threads of a parent process are not here to be stopped.
    idle.extract_if(.., |pool| pool.0.0 != kind.0)
        .for_each(std::mem::forget);
    if let Some(index) = idle.iter().position(|pool| pool.0 == kind) {
        return Ok(idle.remove(index).1);
    }
    Settings::default()
        .threads(kind.1.unwrap_or(1))
        .validate()?;
    let pool = ThreadPoolBuilder::new().num_threads(kind.1.unwrap_or(0));
    (pool.build()).map_err(|error| Error::InvalidSetting(format!("cannot start threads: {error}")))
}
