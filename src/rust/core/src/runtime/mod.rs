//! How a computation runs and how it fails: threads, memory and errors.

pub mod error;
pub mod memory;
mod pool;
pub mod run;

pub use pool::stop_threads;
