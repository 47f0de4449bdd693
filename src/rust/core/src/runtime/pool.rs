//! The threads, which sleep between calls: starting them would take as long as a small test.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Barrier, Mutex};
use std::thread::JoinHandle;

use crate::{Error, Result};

/// Only ever tried, as a fork could catch it locked.
static SPARE: Mutex<Option<Pool>> = Mutex::new(None);

/// Whether a thread was ever left to finish by itself.
pub static ABANDONED: AtomicBool = AtomicBool::new(false);

pub struct Pool {
    pub threads: rayon::ThreadPool,
    /// Dropped after the `threads`, which are told to end first.
    _handles: Joined,
    process: u32,
}

struct Joined(Vec<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// Ends the sleeping threads. True if no other can still be running this library's code.
pub fn stop_threads() -> bool {
    drop(Pool::spare());
    !ABANDONED.load(Relaxed)
}

impl Pool {
    fn spare() -> Option<Self> {
        let pool = SPARE.try_lock().ok()?.take()?;
        if pool.process == std::process::id() {
            return Some(pool);
        }
        // A forked child inherits the pool but not its threads, and would wait for them.
        std::mem::forget(pool);
        None
    }

    pub fn take(count: usize) -> Result<Self> {
        if let Some(pool) = Self::spare().filter(|own| own.threads.current_num_threads() == count) {
            return Ok(pool);
        }
        let mut handles = Joined(Vec::new());
        let spawn = |thread: rayon::ThreadBuilder| {
            std::thread::Builder::new().spawn(|| thread.run()).map(|own| handles.0.push(own))
        };
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build();
        let threads = threads.map_err(thread_refused)?;
        // New threads are placed while their parent still holds a core, so two can share one for
        // several milliseconds. Threads that have slept wake on idle cores.
        let barrier = Barrier::new(count);
        threads.broadcast(|_| barrier.wait());
        Ok(Self { threads, _handles: handles, process: std::process::id() })
    }

    pub fn put_back(self) {
        drop(Self::spare());
        if let Ok(mut spare) = SPARE.try_lock() {
            *spare = Some(self);
        }
    }
}

pub fn thread_refused(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("The system refused to start a thread ({cause}). Lower `threads`."))
}
