//! The mathematics of sigclustr. This crate knows nothing of R.
//!
//! [`analysis`] answers a question about clusters with a tree of decisions. It tests each node in
//! one of two ways:
//! * [`prepare`] gives a node's view of the data, and [`projection`] tests that against a table.
//! * [`spectrum`] fits a [`null`] model, and [`simulate`] reduces its replicates to a
//!   [`statistic`], for which [`hierarchy`] grows trees.
//!
//! [`consensus`] combines many such trees, and [`markers`] finds the genes behind a split. A [`model`]
//! assigns new samples to known clusters and tests those again; [`repro`] is the published way.
//!
//! All stand on [`linalg`], and a [`Run`] owns their threads, progress and cancelling.

#![forbid(unsafe_code)]

pub mod analysis;
pub mod consensus;
pub mod distribution;
pub mod hierarchy;
pub mod linalg;
pub mod markers;
pub mod model;
pub mod null;
pub mod prepare;
pub mod projection;
mod random;
pub mod repro;
mod runtime;
pub mod simulate;
pub mod spectrum;
pub mod statistic;

pub use linalg::real::Real;
pub use linalg::samples::Samples;
pub use linalg::simd::Simd;
pub use random::{Seed, Stream};
pub use rayon::join;
pub use runtime::error::{Error, Result};
pub use runtime::run::Run;
pub use runtime::stop_threads;
