//! The mathematics of sigclustr. This crate knows nothing of R.
//!
//! The data take one of three ways:
//! * [`prepare`] gives a node's view of them, [`projection`] tests it, and [`node`] joins the two.
//!   [`markers`] finds the genes behind a split.
//! * [`spectrum`] fits a [`null`] model, and [`simulate`] reduces its replicates to a
//!   [`statistic`], for which [`hierarchy`] grows trees.
//! * [`repro`] looks for known clusters in new samples.
//!
//! All stand on [`linalg`], and a [`Run`] owns their threads, progress and cancelling.

#![forbid(unsafe_code)]

pub mod distribution;
pub mod hierarchy;
pub mod linalg;
pub mod markers;
pub mod node;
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
