//! Matrices, the vector kernels on them, and their decompositions.

mod band;
pub(crate) mod eigen;
pub(crate) mod elementary;
pub mod factored;
pub(crate) mod gram;
pub mod points;
pub(crate) mod profiles;
pub(crate) mod rank;
pub(crate) mod real;
pub(crate) mod samples;
pub(crate) mod simd;
pub mod sort;
