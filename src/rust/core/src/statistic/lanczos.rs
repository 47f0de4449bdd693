//! The scores on the first principal component, by the Lanczos iteration.

use faer::{Col, Mat, Side};

use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled, dot};
use crate::runtime::memory;
use crate::{Error, Real, Result, Run, Seed};

/// If this many do not suffice, the leading eigenvalues are as good as tied.
pub const MAX_STEPS: usize = 400;
const STEPS_BETWEEN_CHECKS: usize = 6;

/// Up to scale and sign.
pub fn leading_scores<T: Real>(points: &Points<T>, run: &Run) -> Result<Vec<f64>> {
    let count = points.count();
    let tolerance = if T::SINGLE { 1e-5 } else { 1e-11 };
    let steps = MAX_STEPS.min(count - 1).min(points.width());
    // A constant start makes the result a function of the points. One product brings it into
    // their span, so that `steps` iterations can exhaust it.
    let mut start = vec![0.0; count];
    Seed::fixed(0).stream(0).normals.fill(&mut start, run.simd);
    let mut next = apply(points, &Col::from_fn(count, |i| f64::from(start[i])), run);
    let mut basis = Mat::<f64>::zeros(count, 0);
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let mut length = next.norm_l2();
    loop {
        run.check()?;
        let step = diagonal.len();
        if step % STEPS_BETWEEN_CHECKS == 0 {
            memory::reserve_columns(&mut basis, step + STEPS_BETWEEN_CHECKS)?;
        }
        let direction = next / length;
        next = apply(points, &direction, run);
        diagonal.push(direction.transpose() * &next);
        basis.resize_with(count, step + 1, |i, _| direction[i]);
        // Twice, as once leaves too much behind when little is left of the vector.
        for _ in 0..2 {
            next -= &basis * (basis.transpose() * &next);
        }
        length = next.norm_l2();
        let exhausted = step + 1 == steps || length <= tolerance * diagonal[0];
        if exhausted || (step + 1) % STEPS_BETWEEN_CHECKS == 0 {
            let (value, weights) = leading_pair(&diagonal, &beside)?;
            if exhausted || length * weights[step].abs() <= tolerance * value {
                return Ok((&basis * weights).iter().copied().collect());
            }
        }
        beside.push(length);
    }
}

/// The product of the centred points' inner products with `vector`.
fn apply<T: Real>(points: &Points<T>, vector: &Col<f64>, run: &Run) -> Col<f64> {
    let mean = |vector: &Col<f64>| vector.sum() / points.count() as f64;
    let (offset, mut product) = (mean(vector), Col::zeros(points.count()));
    run.simd.run(
        #[inline(always)]
        || {
            let mut axis = points.origin();
            for point in 0..points.count() {
                add_scaled(&mut axis, T::of(vector[point] - offset), points.lanes(point));
            }
            for point in 0..points.count() {
                product[point] = dot(points.lanes(point), &axis);
            }
        },
    );
    let offset = mean(&product);
    product.iter_mut().for_each(|value| *value -= offset);
    product
}

fn leading_pair(diagonal: &[f64], beside: &[f64]) -> Result<(f64, Col<f64>)> {
    let (order, scale) = (diagonal.len(), diagonal[0]);
    let entry = |i: usize, j: usize| match i.wrapping_sub(j) {
        0 => diagonal[i] / scale,
        1 => beside[j] / scale,
        _ => 0.0,
    };
    let eigen = Mat::from_fn(order, order, entry).self_adjoint_eigen(Side::Lower);
    let eigen =
        eigen.map_err(|_| Error::invalid("The first principal component did not converge."))?;
    Ok((eigen.S()[order - 1] * scale, eigen.U().col(order - 1).to_owned()))
}
