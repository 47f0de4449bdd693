//! The mathematics of sigclustr. This crate knows nothing of R.
//!
//! A [`null::NullModel`] draws replicates, a [`statistic::Statistic`] reduces each to numbers,
//! [`simulate::simulate`] joins the two, and a [`Run`] owns threads, progress and cancelling.

#![forbid(unsafe_code)]

mod band;
pub mod batch;
pub mod counts;
mod eigen;
mod elementary;
mod error;
mod gram;
pub mod hierarchy;
mod memory;
pub mod null;
pub mod points;
mod random;
mod rank;
mod real;
pub mod repro;
mod run;
mod samples;
mod simd;
pub mod simulate;
pub mod spectrum;
pub mod statistic;
pub mod unimodal;

pub use error::{Error, Result};
pub use random::{Seed, Stream};
pub use rayon::join;
pub use real::Real;
pub use run::Run;
pub use samples::Samples;
pub use simd::Simd;
