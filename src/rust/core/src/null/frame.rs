//! Uniformly random orthonormal columns that each sum to zero.
//!
//! They are the later columns of Q in the QR decomposition of a column of ones beside a Gaussian
//! matrix. Its Householder reflections are independent and can be drawn directly (Stewart 1980),
//! so nothing needs decomposing: the reflections are only multiplied out.

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{LANES, dot};
use crate::{Result, Run, Stream};

/// Fills `out` with `count` points; coordinate `j` has length `lengths[j]` over the points.
/// There must be fewer lengths than points. `reflections` is scratch space.
pub fn draw(
    count: usize,
    lengths: &[f32],
    stream: &mut Stream,
    out: &mut Points<f32>,
    reflections: &mut Points<f32>,
    run: &Run,
) -> Result<()> {
    out.reshape(Shape::full(count, lengths.len()))?;
    reflections.reshape(Shape::full(lengths.len() + 1, count))?;
    let mut panel = Points::<f32>::zeros(Shape::full(count, LANES))?;
    let panel: &mut [[f32; LANES]] = bytemuck::cast_slice_mut(panel.storage_mut());
    run.simd.run(
        #[inline(always)]
        || {
            let signs = draw_reflections(reflections, stream, run);
            for (first, lengths) in (0..).step_by(LANES).zip(lengths.chunks(LANES)) {
                panel.fill([0.0; LANES]);
                for (lane, length) in lengths.iter().enumerate() {
                    panel[first + lane + 1][lane] = signs[first + lane + 1] * length;
                }
                reflect(panel, reflections, first + lengths.len(), run)?;
                for (point, lanes) in panel.iter().enumerate() {
                    out.lanes_mut(point)[first..first + LANES].copy_from_slice(lanes);
                }
            }
            Ok(())
        },
    )
}

/// Reflection `k` is I - v v', where v is zero before place `k`. It takes that axis, times the
/// returned sign, to the ones (for `k` = 0) or to a random direction.
#[inline(always)]
fn draw_reflections(reflections: &mut Points<f32>, stream: &mut Stream, run: &Run) -> Vec<f32> {
    let mut signs = vec![0.0; reflections.count()];
    for (k, sign) in signs.iter_mut().enumerate() {
        let (before, direction) = reflections.coordinates_mut(k).split_at_mut(k);
        before.fill(0.0);
        if k == 0 {
            direction.fill(1.0);
        } else {
            stream.normals.fill(direction, run.simd);
        }
        let lead = f64::from(direction[0]);
        let tail = &reflections.lanes(k)[k / LANES * LANES..];
        let norm = dot(tail, tail).sqrt();
        // The last direction is a single variate, which can be exactly zero: then do not reflect.
        let scale = if norm > 0.0 { 1.0 / (norm * (norm + lead.abs())).sqrt() } else { 0.0 };
        let direction = &mut reflections.coordinates_mut(k)[k..];
        direction[0] += norm.copysign(lead) as f32;
        direction.iter_mut().for_each(|value| *value *= scale as f32);
        *sign = -lead.signum() as f32;
    }
    signs
}

/// Applies reflections `last` down to 0. One pass finishes a reflection and prepares the next.
#[inline(always)]
fn reflect(
    panel: &mut [[f32; LANES]],
    reflections: &Points<f32>,
    last: usize,
    run: &Run,
) -> Result<()> {
    let mut projection = [0.0; LANES];
    for k in (0..=last + 1).rev() {
        run.check()?;
        let next = k.saturating_sub(1);
        let applied = &reflections.coordinates(k.min(last))[next..];
        let upcoming = &reflections.coordinates(next)[next..];
        let mut sums = [0.0; LANES];
        for ((row, &applied), &upcoming) in panel[next..].iter_mut().zip(applied).zip(upcoming) {
            let mut reflected = *row;
            for lane in 0..LANES {
                reflected[lane] -= applied * projection[lane];
                sums[lane] += upcoming * reflected[lane];
            }
            *row = reflected;
        }
        projection = std::hint::black_box(sums);
    }
    Ok(())
}
