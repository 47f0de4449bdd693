//! Matrices, the vector kernels on them, and their decompositions.

mod band;
pub mod eigen;
pub(crate) mod elementary;
pub mod factored;
pub(crate) mod gram;
mod householder;
pub mod points;
pub(crate) mod profiles;
pub(crate) mod rank;
pub(crate) mod real;
pub(crate) mod samples;
pub(crate) mod simd;
pub mod sort;
mod tridiagonal;
