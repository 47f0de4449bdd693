//! Hartigan's algorithm for any number of clusters: each point moves where it costs least.

use super::hartigan::{Cluster, MAX_PASSES, Scatter, best_of, distinct_points};
use super::{Cloud, Partition};
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::add_scaled;
use crate::{Real, Result, Run, Samples, Stream};

/// Of many samples, so many find the centres, from so many starts.
const MOST_SAMPLES: usize = 2000;
const STARTS: usize = 3;

/// Each sample's cluster among `k`, or among as many as there are distinct samples.
pub fn of_many(
    samples: Samples<'_>,
    k: usize,
    stream: &mut Stream,
    run: &Run,
) -> Result<Vec<usize>> {
    let mut rows = Vec::from_iter(0..samples.count());
    stream.shuffle(&mut rows);
    rows.truncate(MOST_SAMPLES);
    let points = Points::from_fn(rows.len(), samples.features(), |at, i| samples.get(rows[at], i))?;
    let Some(k) = (2..=k).rfind(|&k| distinct_points(&points, k, stream).is_ok()) else {
        return Ok(vec![0; samples.count()]);
    };
    let labels = best(Cloud::Coordinates(&points), k, STARTS, stream, run)?.labels;
    let (sums, _) = gather(Cloud::Coordinates(&points), &labels, k)?;
    let size = |cluster| labels.iter().filter(|&&own| own == cluster).count() as f64;
    let centre = |own| Vec::from_iter(sums.coordinates(own).iter().map(|sum| sum / size(own)));
    let mut nearest = vec![(f64::INFINITY, 0); samples.count()];
    for cluster in 0..k {
        let mut distances = vec![0.0; samples.count()];
        for (feature, mean) in centre(cluster).into_iter().enumerate() {
            let terms = distances.iter_mut().zip(samples.feature(feature));
            terms.for_each(|(sum, value)| *sum += (value - mean).powi(2));
        }
        let nearer = nearest.iter_mut().zip(distances).filter(|(best, own)| *own < best.0);
        nearer.for_each(|(best, own)| *best = (own, cluster));
        run.check()?;
    }
    Ok(nearest.into_iter().map(|own| own.1).collect())
}

pub fn best<T: Real>(
    cloud: Cloud<'_, T>,
    k: usize,
    starts: usize,
    stream: &mut Stream,
    run: &Run,
) -> Result<Partition> {
    let (norms, scatter) = Scatter::of(cloud, run);
    best_of(starts, || {
        let seeds = distinct_points(cloud.rows(), k, stream)?;
        run.simd.run(
            #[inline(always)]
            || {
                let mut labels = nearest_seeds(cloud, &norms, &seeds, run)?;
                improve(cloud, &norms, &mut labels, k, run)?;
                Ok(Partition { index: scatter.index(&gather(cloud, &labels, k)?.1), labels })
            },
        )
    })
}

#[inline(always)]
fn nearest_seeds<T: Real>(
    cloud: Cloud<'_, T>,
    norms: &[f64],
    seeds: &[usize],
    run: &Run,
) -> Result<Vec<usize>> {
    let points = cloud.rows();
    let mut labels = vec![0; points.count()];
    for (point, label) in labels.iter_mut().enumerate() {
        run.check()?;
        let mut least = f64::INFINITY;
        for (cluster, &seed) in seeds.iter().enumerate() {
            let distance = norms[seed] - 2.0 * cloud.inner(point, points.lanes(seed));
            if distance < least {
                (*label, least) = (cluster, distance);
            }
        }
    }
    seeds.iter().enumerate().for_each(|(cluster, &seed)| labels[seed] = cluster);
    Ok(labels)
}

/// Each cluster's sum of points, and its summary.
#[inline(always)]
pub fn gather<T: Real>(
    cloud: Cloud<'_, T>,
    labels: &[usize],
    k: usize,
) -> Result<(Points<T>, Vec<Cluster>)> {
    let points = cloud.rows();
    let (mut sums, mut sizes) = (Points::zeros(Shape::full(k, points.width()))?, vec![0.0; k]);
    labels.iter().for_each(|&label| sizes[label] += 1.0);
    for cluster in 0..k {
        let sum = points.sum_where(|point| labels[point] == cluster);
        sums.lanes_mut(cluster).copy_from_slice(&sum);
    }
    let summary = |cluster| {
        let is_member = |point| labels[point] == cluster;
        Cluster::new(sizes[cluster], cloud.squared_length(sums.lanes(cluster), is_member))
    };
    let clusters = (0..k).map(summary).collect();
    Ok((sums, clusters))
}

#[inline(always)]
fn improve<T: Real>(
    cloud: Cloud<'_, T>,
    norms: &[f64],
    labels: &mut [usize],
    k: usize,
    run: &Run,
) -> Result<()> {
    let (mut sums, mut clusters) = gather(cloud, labels, k)?;
    let mut visits_since_move = 0;
    for point in (0..labels.len()).cycle().take(MAX_PASSES * labels.len()) {
        run.check()?;
        let (lanes, norm, from) = (cloud.rows().lanes(point), norms[point], labels[point]);
        let with_own = cloud.inner(point, sums.lanes(from));
        let (mut least, mut best) = (clusters[from].saving(norm, with_own), None);
        for to in (0..k).filter(|&to| to != from) {
            let product = cloud.inner(point, sums.lanes(to));
            let cost = clusters[to].cost(norm, product);
            if cost < least {
                (least, best) = (cost, Some((to, product)));
            }
        }
        if let Some((to, product)) = best {
            clusters[from].remove(norm, with_own);
            clusters[to].add(norm, product);
            add_scaled(sums.lanes_mut(from), -T::one(), lanes);
            add_scaled(sums.lanes_mut(to), T::one(), lanes);
            labels[point] = to;
            visits_since_move = 0;
        }
        visits_since_move += 1;
        if visits_since_move == labels.len() {
            break;
        }
    }
    Ok(())
}
