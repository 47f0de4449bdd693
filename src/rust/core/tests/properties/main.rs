//! The core's tests, as one program: each further one would compile and link the core again.

mod analysis;
mod common;
mod components;
mod consensus;
mod eigen;
mod gaussian_null;
mod hierarchy;
mod model;
mod normals;
mod prepare;
mod projection;
mod rotation_null;
mod runner;
mod search;
mod spectrum;
mod stopping;
