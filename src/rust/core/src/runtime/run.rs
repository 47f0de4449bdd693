//! Threads, progress and cancelling, for every computation.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, TryRecvError};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::pool::{ABANDONED, Pool, thread_refused};
use crate::{Error, Result, Simd};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// What the threads of one computation share.
pub struct Run {
    pub simd: Simd,
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    /// The caller sleeps on these. It must never park, as a blocking channel would make it: on macOS
    /// a thread that has parked aborts in a forked child.
    called: Mutex<bool>,
    bell: Condvar,
}

impl Run {
    pub fn new(simd: Simd) -> Self {
        let (called, bell) = Default::default();
        Self { simd, cancelled: false.into(), done: 0.into(), total: 0.into(), called, bell }
    }

    /// Runs `work` on `threads` threads. Meanwhile the calling thread passes the finished share to
    /// `keep_going`, and cancels the work when that returns false.
    pub fn supervise<T: Send>(
        &self,
        threads: usize,
        mut keep_going: impl FnMut(f64) -> bool,
        work: impl FnOnce(&Run) -> Result<T> + Send,
    ) -> Result<T> {
        let pool = Pool::take(threads)?;
        let (sender, receiver) = mpsc::channel();
        let finished = &AtomicBool::new(false);
        let outcome = pool.threads.in_place_scope(|scope| {
            scope.spawn(move |scope| {
                let leader = rayon::current_thread_index();
                scope.spawn_broadcast(move |_, _| {
                    if rayon::current_thread_index() != leader {
                        stay_awake(finished);
                    }
                });
                drop(sender.send(work(self)));
                finished.store(true, Relaxed);
                self.wake_caller();
            });
            loop {
                self.sleep_until_called();
                match receiver.try_recv() {
                    Ok(outcome) => return outcome,
                    // The work panicked, and the scope passes the panic on.
                    Err(TryRecvError::Disconnected) => return Err(Error::Cancelled),
                    Err(TryRecvError::Empty) => {
                        if self.check().is_ok() && !keep_going(self.finished_share()) {
                            self.cancelled.store(true, Relaxed);
                        }
                    }
                }
            }
        });
        pool.put_back();
        self.check().and(outcome)
    }

    /// Makes the caller of [`Self::supervise`] poll now.
    pub fn wake_caller(&self) {
        *self.called.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.bell.notify_one();
    }

    fn sleep_until_called(&self) {
        let called = self.called.lock().unwrap_or_else(PoisonError::into_inner);
        let woken = self.bell.wait_timeout_while(called, POLL_INTERVAL, |called| !*called);
        *woken.unwrap_or_else(PoisonError::into_inner).0 = false;
    }

    /// Waits for another thread's answer, or until the run is cancelled.
    pub fn wait_for<T>(&self, receiver: &Receiver<T>) -> Result<T> {
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => panic!("an awaited computation failed"),
            }
        }
    }

    /// Long loops call this often enough to stop within a fraction of a second.
    #[inline(always)]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn expect_work(&self, units: u64) {
        self.total.fetch_add(units, Relaxed);
    }

    pub fn finish_work(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
    }

    fn finished_share(&self) -> f64 {
        self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64
    }

    /// The results of `task` for `0..count`, in order. Each thread has one scratch space.
    pub fn map<S: Default, T: Send>(
        &self,
        count: usize,
        task: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let worker = |_| {
            let mut scratch = S::default();
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= count {
                    return Ok(results);
                }
                match self.check().and_then(|()| task(&mut scratch, index)) {
                    Ok(result) => results.push((index, result)),
                    Err(error) => {
                        next.store(count, Relaxed);
                        return Err(error);
                    }
                }
            }
        };
        let workers = (0..rayon::current_num_threads().min(count)).into_par_iter();
        let by_worker: Vec<_> = workers.with_max_len(1).map(worker).collect::<Result<_>>()?;
        let mut results: Vec<_> = by_worker.into_iter().flatten().collect();
        results.sort_unstable_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// For a long library call that cannot be stopped: on cancelling, it is left to finish unheard.
    pub fn detached<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || drop(sender.send(work())));
        let thread = thread.map_err(thread_refused)?;
        let outcome = self.wait_for(&receiver).inspect_err(|_| ABANDONED.store(true, Relaxed))?;
        drop(thread.join());
        outcome
    }
}

/// Takes tasks until the first long lull. A thread that sleeps through the short ones can be
/// woken on its waker's core.
fn stay_awake(finished: &AtomicBool) {
    const LULL: Duration = Duration::from_micros(500);
    let mut last_task = Instant::now();
    while !finished.load(Relaxed) && last_task.elapsed() < LULL {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => last_task = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
}
