//! Vector instructions chosen at run time.
//!
//! Kernels are plain loops over fixed lanes, inlined into [`Simd::run`] and vectorised by the
//! compiler. The order of operations is in the source, so every instruction set gives the same bits.

use crate::Real;

/// Kernels take slices whose length is a multiple of this.
pub const LANES: usize = 16;
/// Points that a kernel handles side by side.
pub const GROUP: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Simd(pulp::Arch);

impl Simd {
    pub fn detect() -> Self {
        Self(pulp::Arch::new())
    }

    /// Like [`Simd::detect`], but without AVX-512.
    pub fn narrow() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = pulp::x86::V3::try_new() {
            return Self(pulp::Arch::V3(avx2));
        }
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

/// One step of a loop over whole lanes. `value` takes a lane and its old value.
#[inline(always)]
pub fn set_chunk<T: Real>(chunk: &mut [T], value: impl Fn(usize, T) -> T) {
    let mut updated = [T::zero(); LANES];
    for lane in 0..LANES {
        updated[lane] = value(lane, chunk[lane]);
    }
    chunk.copy_from_slice(&updated);
    // Opaque, or with AVX-512 the compiler vectorises across the steps, by slow gathers.
    std::hint::black_box(());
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

/// [`dot`] for several slices as long as `shared`. One alone leaves the processor waiting for each
/// addition.
#[inline(always)]
pub fn dots<T: Real>([a, b, c, d]: [&[T]; GROUP], shared: &[T]) -> [f64; GROUP] {
    let mut sums = [[T::zero(); LANES / 2]; GROUP];
    let halves = |values| <[T]>::chunks_exact(values, LANES / 2);
    let rows = halves(a).zip(halves(b)).zip(halves(c)).zip(halves(d));
    for ((((a, b), c), d), shared) in rows.zip(halves(shared)) {
        for (sums, row) in sums.iter_mut().zip([a, b, c, d]) {
            for lane in 0..LANES / 2 {
                sums[lane] += row[lane] * shared[lane];
            }
        }
    }
    // Opaque, as in `reduce`.
    let sums = std::hint::black_box(sums);
    let mut products = [0.0; GROUP];
    for (product, [a, b, c, d, e, f, g, h]) in products.iter_mut().zip(sums) {
        *product = (((a + e) + (c + g)) + ((b + f) + (d + h))).wide();
    }
    products
}

/// `sum += factor * values`, over the length of the shorter slice.
#[inline(always)]
pub fn add_scaled<T: Real>(sum: &mut [T], factor: T, values: &[T]) {
    for (sum, values) in sum.chunks_exact_mut(LANES).zip(values.chunks_exact(LANES)) {
        set_chunk(sum, |lane, sum| sum + factor * values[lane]);
    }
}

/// [`dot`] for slices of any length.
#[inline(always)]
pub fn dot_unpadded(a: &[f64], b: &[f64]) -> f64 {
    let whole = a.len().min(b.len()) / LANES * LANES;
    a[whole..].iter().zip(&b[whole..]).fold(dot(a, b), |sum, (a, b)| sum + a * b)
}

/// [`add_scaled`] for slices of any length.
#[inline(always)]
pub fn add_scaled_unpadded(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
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
/// False if that fails, as when they have a gap or do not vary.
#[inline(always)]
pub fn standardise<T: Real>(values: &mut [T], width: usize, squares: f64) -> bool {
    let mean = T::of(sum(values) / width as f64);
    values[..width].iter_mut().for_each(|value| *value -= mean);
    let factor = T::of((squares / dot(values, values)).sqrt());
    values[..width].iter_mut().for_each(|value| *value *= factor);
    factor.wide().is_normal()
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}
