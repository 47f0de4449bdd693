//! How a computation runs and how it fails: threads, memory and errors.

pub mod error;
pub mod memory;
pub mod run;
