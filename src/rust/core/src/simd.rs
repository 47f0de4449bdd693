//! Vector instructions chosen at run time.
//!
//! Kernels are plain loops over fixed lanes, inlined into [`Simd::run`] and vectorised by the
//! compiler. The order of operations is in the source, so every instruction set gives the same bits.

use crate::Real;

/// Kernels take slices whose length is a multiple of this.
pub const LANES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Simd(pulp::Arch);

impl Simd {
    pub fn detect() -> Self {
        Self(pulp::Arch::new())
    }

    /// Only the instructions that every processor of the target has.
    pub fn portable() -> Self {
        Self(pulp::Arch::Scalar)
    }

    /// Compiles `kernel` once for each instruction set. Mark it and its callees `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.0.dispatch(kernel)
    }
}

#[inline(always)]
pub fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
}

/// Folds the lanes pairwise.
#[inline(always)]
pub fn reduce<T: Copy>(lanes: [T; LANES], join: impl Fn(T, T) -> T) -> T {
    let mut eight = [lanes[0]; 8];
    for (lane, slot) in eight.iter_mut().enumerate() {
        *slot = join(lanes[lane], lanes[lane + 8]);
    }
    // Opaque, or the compiler shapes the caller's loop after the narrow last steps.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(eight);
    join(join(join(a, b), join(c, d)), join(join(e, f), join(g, h)))
}

/// The inner product over the length of the shorter slice.
#[inline(always)]
pub fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    let mut sums = [T::zero(); LANES];
    for (a, b) in a.chunks_exact(LANES).zip(b.chunks_exact(LANES)) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    reduce(sums, |a, b| a + b).wide()
}

/// `sum += factor * values`, over the length of the shorter slice.
#[inline(always)]
pub fn add_scaled<T: Real>(sum: &mut [T], factor: T, values: &[T]) {
    for (sum, values) in sum.chunks_exact_mut(LANES).zip(values.chunks_exact(LANES)) {
        let mut updated = [T::zero(); LANES];
        for lane in 0..LANES {
            updated[lane] = sum[lane] + factor * values[lane];
        }
        sum.copy_from_slice(&updated);
    }
}

#[inline(always)]
pub fn sum<T: Real>(values: &[T]) -> f64 {
    let mut sums = [T::zero(); LANES];
    for values in values.chunks_exact(LANES) {
        for lane in 0..LANES {
            sums[lane] += values[lane];
        }
    }
    reduce(sums, |a, b| a + b).wide()
}

/// Centres the first `width` values, and scales them to the given sum of squares. The rest are zero.
#[inline(always)]
pub fn standardise<T: Real>(values: &mut [T], width: usize, squares: f64) {
    let mean = T::of(sum(values) / width as f64);
    values[..width].iter_mut().for_each(|value| *value -= mean);
    let factor = T::of((squares / dot(values, values)).sqrt());
    values[..width].iter_mut().for_each(|value| *value *= factor);
}
