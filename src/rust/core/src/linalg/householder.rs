//! From a symmetric matrix to a tridiagonal one, by reflections I - v v'.
//!
//! It works on whole lanes of the full square, which at these orders is quicker than faer's triangle.

use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::{LANES, add_scaled, dot, set_chunk};
use crate::{Result, Simd};

/// Of a sum of squares, where the trace is 1. Far smaller ones would lose digits to underflow.
const NEGLIGIBLE: f64 = 1e-80;

/// The diagonal and the entries beside it. Each point of the `square` becomes its step's v.
pub fn reduce(square: &mut Points<f64>, simd: Simd) -> Result<(Vec<f64>, Vec<f64>)> {
    let order = square.count();
    let (mut diagonal, mut beside) = (vec![0.0; order], vec![0.0; order - 1]);
    let mut room = Points::<f64>::zeros(Shape::full(4, order))?;
    let mut vectors = room.lanes_of_all();
    let [mut v, mut w, mut next_v, mut next_w] =
        [(); 4].map(|()| vectors.next().unwrap_or_default());
    simd.run(
        #[inline(always)]
        || {
            // A reflection subtracts v w' + w v'. That is put off until the next step's pass.
            for step in 0..order {
                let (point, from) = (square.lanes_mut(step), step / LANES * LANES);
                add_scaled(&mut point[from..], -v[step], &w[from..]);
                add_scaled(&mut point[from..], -w[step], &v[from..]);
                diagonal[step] = point[step];
                let Some(entry) = beside.get_mut(step) else { break };
                *entry = into_reflection(&mut point[from..], step + 1 - from);
                next_v[from..].copy_from_slice(&point[from..]);
                subtract_and_multiply(square, step + 1, [v, w, next_v], next_w);
                next_w[from..step + 1].fill(0.0);
                let (image, normal) = (&mut next_w[from..], &next_v[from..]);
                add_scaled(image, -dot(image, normal) / 2.0, normal);
                std::mem::swap(&mut v, &mut next_v);
                std::mem::swap(&mut w, &mut next_w);
            }
        },
    );
    Ok((diagonal, beside))
}

/// Turns eigenvectors of the tridiagonal matrix into those of the square, with what [`reduce`] left.
pub fn reflect_back(reflections: &Points<f64>, vectors: &mut Points<f64>, simd: Simd) {
    simd.run(
        #[inline(always)]
        || {
            for step in (0..reflections.count() - 1).rev() {
                let from = step / LANES * LANES;
                let normal = &reflections.lanes(step)[from..];
                for vector in 0..vectors.count() {
                    let vector = &mut vectors.lanes_mut(vector)[from..];
                    add_scaled(vector, -dot(normal, vector), normal);
                }
            }
        },
    );
}

/// The v that gathers all `entries` from the `first` on in that one. Returns what it becomes.
#[inline(always)]
fn into_reflection(entries: &mut [f64], first: usize) -> f64 {
    let head = entries[first];
    entries[..first + 1].fill(0.0);
    let rest = dot(entries, entries);
    if rest < NEGLIGIBLE {
        entries.fill(0.0);
        return head;
    }
    let length = (head * head + rest).sqrt().copysign(head);
    entries[first] = head + length;
    let factor = 1.0 / (length * (head + length)).sqrt();
    entries.iter_mut().for_each(|entry| *entry *= factor);
    -length
}

/// From the `first` point and coordinate on, subtracts v w' + w v', and multiplies the result by u.
#[inline(always)]
fn subtract_and_multiply(
    square: &mut Points<f64>,
    first: usize,
    [v, w, u]: [&[f64]; 3],
    product: &mut [f64],
) {
    let stride = square.stride();
    for start in (first / LANES * LANES..square.count()).step_by(LANES) {
        let [mut own_v, mut own_w, mut sums] = [[0.0; LANES]; 3];
        own_v.copy_from_slice(&v[start..][..LANES]);
        own_w.copy_from_slice(&w[start..][..LANES]);
        let points = square.storage_mut()[first * stride..].chunks_exact_mut(stride);
        for (((point, &v), &w), &u) in points.zip(&v[first..]).zip(&w[first..]).zip(&u[first..]) {
            let chunk = &mut point[start..][..LANES];
            let mut updated = [0.0; LANES];
            for lane in 0..LANES {
                updated[lane] = chunk[lane] - (v * own_w[lane] + w * own_v[lane]);
                sums[lane] += u * updated[lane];
            }
            set_chunk(chunk, |lane, _| updated[lane]);
        }
        product[start..][..LANES].copy_from_slice(&sums);
    }
}
