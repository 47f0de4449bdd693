//! Distances between all points. Point `i` of the result holds those to points up to `i`.

use num_traits::Float;

use super::Metric;
use super::tiles::fold_pairs;
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled, dot, padded};
use crate::linalg::{gram, profiles};
use crate::{Real, Result, Run};

/// `spare` is scratch space.
pub fn between_all<T: Real>(
    points: &Points<T>,
    metric: Metric,
    spare: &mut Points<T>,
    square: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    let (zero, one) = (T::zero(), T::one());
    let empty = |_| (zero, zero);
    match metric {
        Metric::Euclidean => {
            let step = |(sum, _), a: T, b: T| (sum + (a - b) * (a - b), zero);
            fold_pairs(points, square, run, empty, step, |(sum, _)| Float::sqrt(sum))
        }
        Metric::Manhattan => {
            let step = |(sum, _), a: T, b: T| (sum + Float::abs(a - b), zero);
            fold_pairs(points, square, run, empty, step, |(sum, _)| sum)
        }
        Metric::Maximum => {
            let step = |(most, _), a: T, b: T| (Float::abs(a - b).larger(most), zero);
            fold_pairs(points, square, run, empty, step, |(most, _)| most)
        }
        Metric::Minkowski(power) => minkowski(points, power, spare, square, run),
        Metric::Canberra => {
            // Terms of 0/0 are left out, and the sum is scaled up to make good for them.
            let step = |(sum, terms), a: T, b: T| {
                let size = Float::abs(a) + Float::abs(b);
                let term = Float::abs(a - b) / size.larger(T::min_positive_value());
                (sum + term, terms + T::of(f64::from(u8::from(size > T::min_positive_value()))))
            };
            let width = T::of(points.width() as f64);
            fold_pairs(points, square, run, empty, step, |(sum, terms)| sum / (terms / width))
        }
        Metric::Binary => {
            let step = |(only_one, either), a: T, b: T| {
                let count = |yes: bool| if yes { one } else { zero };
                let (a, b) = (a != zero, b != zero);
                (only_one + count(a ^ b), either + count(a | b))
            };
            fold_pairs(points, square, run, empty, step, |(only_one, either)| {
                only_one / either.larger(one)
            })
        }
        Metric::Pearson | Metric::Spearman => {
            half_unit_profiles(points, metric == Metric::Spearman, spare, run)?;
            squared_euclidean(spare, square, run)
        }
    }
}

fn minkowski<T: Real>(
    points: &Points<T>,
    power: f64,
    spare: &mut Points<T>,
    square: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    // Single precision would overflow, so there each pair's differences are divided by the largest.
    if T::SINGLE {
        between_all(points, Metric::Maximum, spare, square, run)?;
    }
    let start =
        |largest: T| (T::zero(), if T::SINGLE { largest.larger(T::of(1e-30)) } else { T::one() });
    let (power, root) = (T::of(power), T::of(1.0 / power));
    fold_pairs(
        points,
        square,
        run,
        start,
        #[inline(always)]
        |(sum, unit), a, b| (sum + (Float::abs(a - b) / unit).power(power), unit),
        |(sum, unit)| sum.powf(root) * unit,
    )
}

/// Through inner products, which is fast, and accurate for points that lie about the origin.
pub fn squared_euclidean<T: Real>(
    points: &Points<T>,
    square: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    gram::of_points(points, square, run)?;
    let norms: Vec<T> = (0..square.count()).map(|point| square.coordinates(point)[point]).collect();
    run.simd.run(
        #[inline(always)]
        || {
            for (point, &own) in norms.iter().enumerate() {
                let products = &mut square.lanes_mut(point)[..padded(point + 1)];
                for (value, &other) in products.iter_mut().zip(&norms) {
                    *value = (own + other - (*value + *value)).larger(T::zero());
                }
            }
        },
    );
    Ok(())
}

/// Pearson's distance between points whose coordinates are not the features. Centring a sample
/// takes away its part along `ones`.
pub fn pearson_about(
    points: &Points<f32>,
    ones: &[f32],
    profiles: &mut Points<f32>,
    square: &mut Points<f32>,
    run: &Run,
) -> Result<()> {
    profiles.reshape(points.shape())?;
    run.simd.run(
        #[inline(always)]
        || {
            for point in 0..points.count() {
                let (source, profile) = (points.lanes(point), profiles.lanes_mut(point));
                profile.copy_from_slice(source);
                add_scaled(profile, -dot(source, ones) as f32, ones);
                let factor = (0.5 / dot(profile, profile)).sqrt() as f32;
                profile.iter_mut().for_each(|value| *value *= factor);
            }
        },
    );
    squared_euclidean(profiles, square, run)
}

/// Points whose squared distances are one minus the correlations. Moving them to the origin keeps
/// the small differences between highly correlated samples.
fn half_unit_profiles<T: Real>(
    points: &Points<T>,
    ranked: bool,
    out: &mut Points<T>,
    run: &Run,
) -> Result<()> {
    let count = points.count();
    profiles::write(points, ranked, 0.5, out, run)?;
    run.simd.run(
        #[inline(always)]
        || {
            let sum = out.sum();
            for point in 0..count {
                add_scaled(out.lanes_mut(point), T::of(-1.0 / count as f64), &sum);
            }
        },
    );
    Ok(())
}
