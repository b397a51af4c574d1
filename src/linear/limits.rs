//! What a factorization must keep to: memory, work, and the caller's wish to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use crate::{Error, parallel};

/// The work between two questions to the caller, in nanoseconds of one reference core.
const POLL_WORK: u64 = 20_000_000;
/// The wait between two questions, for work that cannot be counted.
const POLL_WAIT: Duration = Duration::from_millis(50);

/// Why a factorization did not finish.
#[derive(Debug)]
pub enum Halt {
    /// A pivot vanished or had the wrong sign.
    Pivot,
    /// The caller asked to stop.
    Interrupted,
    /// It would take more than [`Limits::work`].
    TooCostly,
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub type Attempt<T = ()> = Result<T, Halt>;

/// Runs `task` on each item in parallel. The first item that failed says why.
pub fn try_each<T: Send>(items: &mut [T], task: impl Fn(&mut T) -> Attempt + Sync) -> Attempt {
    let mut ends: Vec<_> = items.iter_mut().map(|item| (item, Ok(()))).collect();
    parallel::each(&mut ends, |(item, end)| *end = task(item));
    ends.into_iter().try_for_each(|(_, end)| end)
}

/// A caller who may want to stop. Any thread may ask, one at a time, and a yes is final.
pub struct Interrupt<F> {
    work: AtomicU64,
    raised: AtomicBool,
    ask: Mutex<F>,
}

impl<F: FnMut() -> bool + Send> Interrupt<F> {
    pub fn new(ask: F) -> Self {
        Self {
            work: AtomicU64::new(0),
            raised: AtomicBool::new(false),
            ask: Mutex::new(ask),
        }
    }
}

/// An [`Interrupt`], whatever its callback.
trait Watcher: Sync {
    fn stops_after(&self, work: u64) -> bool;
}

impl<F: FnMut() -> bool + Send> Watcher for Interrupt<F> {
    fn stops_after(&self, work: u64) -> bool {
        let due = self.work.fetch_add(work, Relaxed) % POLL_WORK + work >= POLL_WORK;
        // Waiting for the lock could deadlock a callback that itself uses the thread pool.
        if due && self.ask.try_lock().is_ok_and(|mut ask| ask()) {
            self.raised.store(true, Relaxed);
        }
        self.raised.load(Relaxed)
    }
}

/// The memory that a back end may take.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// The user's limit, for everything together.
    limit: u64,
    /// The bytes of it that others hold.
    held: f64,
    /// The part of the rest that is this back end's.
    share: f64,
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            held: 0.0,
            share: 1.0,
        }
    }

    /// What is left beside `bytes`.
    pub fn beside(mut self, bytes: f64) -> Self {
        self.held += bytes / self.share;
        self
    }

    /// The part for one of several tasks. Its errors speak of all of them together.
    pub fn part(mut self, share: f64) -> Self {
        self.share *= share;
        self
    }

    pub fn fits(self, bytes: f64) -> bool {
        self.beside(bytes).held <= self.limit as f64
    }

    /// Refuses to go on unless `bytes` fit; `advice` names a way that does.
    pub fn require(self, bytes: f64, advice: &str) -> crate::Result<()> {
        crate::memory::require(self.beside(bytes).held, self.limit, advice)
    }
}

#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub memory: Memory,
    /// The most work for a factorization whose cost depends on the values, in nanoseconds of one
    /// reference core.
    pub work: f64,
    interrupt: Option<&'a dyn Watcher>,
}

impl<'a> Limits<'a> {
    pub fn new(memory: Memory) -> Self {
        Self {
            memory,
            work: f64::INFINITY,
            interrupt: None,
        }
    }

    pub fn until(mut self, interrupt: &'a Interrupt<impl FnMut() -> bool + Send>) -> Self {
        self.interrupt = Some(interrupt);
        self
    }

    pub fn with_memory(self, memory: Memory) -> Self {
        Self { memory, ..self }
    }

    /// Those for one of two equal tasks.
    pub fn half(self) -> Self {
        Self {
            memory: self.memory.part(0.5),
            work: 0.5 * self.work,
            ..self
        }
    }

    pub fn require(self, bytes: f64, advice: &str) -> Attempt {
        Ok(self.memory.require(bytes, advice)?)
    }

    /// Counts about this many nanoseconds of work, and now and then asks whether to stop.
    pub fn spend(self, work: usize) -> Attempt {
        match self.interrupt {
            Some(interrupt) if interrupt.stops_after(work as u64) => Err(Halt::Interrupted),
            _ => Ok(()),
        }
    }

    /// Runs a task of another crate, which cannot be stopped, on a thread of its own. If the caller
    /// stops waiting, that thread finishes alone and drops the result. A task that is known to be
    /// brief, with at most `work` nanoseconds, runs in place.
    pub fn wait_for<T: Send + 'static>(
        self,
        work: f64,
        task: impl FnOnce() -> T + Send + 'static,
    ) -> Attempt<T> {
        if self.interrupt.is_none() || work < POLL_WORK as f64 {
            self.spend(work as usize)?;
            return Ok(task());
        }
        let (sender, receiver) = mpsc::channel();
        let failed = |why: String| Error::Factorization(format!("the factorization {why}"));
        std::thread::Builder::new()
            .spawn(move || drop(sender.send(task())))
            .map_err(|error| failed(format!("could not start its thread: {error}")))?;
        loop {
            self.spend(POLL_WORK as usize)?;
            match receiver.recv_timeout(POLL_WAIT) {
                Ok(result) => return Ok(result),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(_) => return Err(failed("ended without a result".into()).into()),
            }
        }
    }
}
