//! Allocation that fails with an error. Rust's default is to abort the process.

use bytemuck::Zeroable;

use crate::{Error, Result};

pub fn zeros<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len)
        .map_err(|()| Error::OutOfMemory { bytes: len.saturating_mul(size_of::<T>()) })
}

/// Checks that `len` values can be allocated, ahead of library code that would abort.
pub fn ensure_room<T: Zeroable>(len: usize) -> Result<()> {
    zeros::<T>(len).map(|probe| drop(std::hint::black_box(probe)))
}

pub fn extend<T: Copy>(vector: &mut Vec<T>, values: &[T]) -> Result<()> {
    let bytes = size_of_val(vector.as_slice()) + size_of_val(values);
    vector.try_reserve(values.len()).map_err(|_| Error::OutOfMemory { bytes })?;
    vector.extend_from_slice(values);
    Ok(())
}

pub fn reserve_columns(matrix: &mut faer::Mat<f64>, columns: usize) -> Result<()> {
    let bytes = matrix.nrows() * columns * size_of::<f64>();
    matrix.try_reserve(matrix.nrows(), columns).map_err(|_| Error::OutOfMemory { bytes })
}
