//! The threads, which sleep between calls: starting them would take as long as a small test.

use std::sync::{Barrier, Mutex};

use crate::{Error, Result};

/// Only ever tried, as a fork could catch it locked.
static SPARE: Mutex<Option<Pool>> = Mutex::new(None);

pub struct Pool {
    pub threads: rayon::ThreadPool,
    process: u32,
}

impl Pool {
    pub fn take(count: usize) -> Result<Self> {
        let process = std::process::id();
        match SPARE.try_lock().ok().and_then(|mut spare| spare.take()) {
            // A forked child inherits the pool but not its threads, and would wait for them.
            Some(pool) if pool.process != process => std::mem::forget(pool),
            Some(pool) if pool.threads.current_num_threads() == count => return Ok(pool),
            _ => {}
        }
        let threads = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        let threads = threads.map_err(thread_refused)?;
        // New threads are placed while their parent still holds a core, so two can share one for
        // several milliseconds. Threads that have slept wake on idle cores.
        let barrier = Barrier::new(count);
        threads.broadcast(|_| barrier.wait());
        Ok(Self { threads, process })
    }

    pub fn put_back(self) {
        if let Ok(mut spare) = SPARE.try_lock() {
            *spare = Some(self);
        }
    }
}

pub fn thread_refused(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("The system refused to start a thread ({cause}). Lower `threads`."))
}
