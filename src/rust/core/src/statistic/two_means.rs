//! Hartigan's algorithm for two clusters, at one inner product a visit at most.
//!
//! Only the first cluster's sum is kept: the second's is the total less that.

use super::hartigan::{Cluster, MAX_PASSES, Scatter, best_of, distinct_points};
use super::{Cloud, Partition};
use crate::linalg::simd::{GROUP, add_scaled};
use crate::{Real, Result, Run, Stream};

pub fn best<T: Real>(
    cloud: Cloud<'_, T>,
    starts: usize,
    stream: &mut Stream,
    run: &Run,
) -> Result<Partition> {
    let problem = run.simd.run(
        #[inline(always)]
        || Problem::new(cloud),
    );
    best_of(starts, || {
        let seeds = distinct_points(cloud.rows(), 2, stream)?;
        run.simd.run(
            #[inline(always)]
            || problem.solve(seeds[0], seeds[1], run),
        )
    })
}

struct Problem<'a, T> {
    cloud: Cloud<'a, T>,
    total: Vec<T>,
    /// For each point, its squared length and its inner product with the total.
    products: Vec<(f64, f64)>,
    scatter: Scatter,
}

impl<'a, T: Real> Problem<'a, T> {
    #[inline(always)]
    fn new(cloud: Cloud<'a, T>) -> Self {
        let (rows, total) = (cloud.rows(), cloud.rows().sum());
        let mut products = vec![(0.0, 0.0); rows.count()];
        for (first, slots) in (0..).step_by(GROUP).zip(products.chunks_mut(GROUP)) {
            let group = cloud.inner_group(first, &total);
            for ((point, slot), with_total) in (first..).zip(slots).zip(group) {
                *slot = (cloud.inner(point, rows.lanes(point)), with_total);
            }
        }
        let scatter = Scatter {
            norms: products.iter().map(|(norm, _)| norm).sum(),
            all: Cluster::new(rows.count() as f64, cloud.squared_length(&total, |_| true)),
        };
        Self { cloud, total, products, scatter }
    }

    /// Gives each point to the nearer seed. Returns the labels and the first cluster's sum.
    #[inline(always)]
    fn assign(&self, first: usize, second: usize) -> (Vec<usize>, Vec<T>) {
        let rows = self.cloud.rows();
        let mut towards_second = rows.origin();
        add_scaled(&mut towards_second, T::one(), rows.lanes(second));
        add_scaled(&mut towards_second, -T::one(), rows.lanes(first));
        let midway = (self.products[second].0 - self.products[first].0) / 2.0;
        let mut labels = vec![0; rows.count()];
        for (start, labels) in (0..).step_by(GROUP).zip(labels.chunks_mut(GROUP)) {
            let group = self.cloud.inner_group(start, &towards_second);
            for (label, along) in labels.iter_mut().zip(group) {
                *label = usize::from(along > midway);
            }
        }
        (labels[first], labels[second]) = (0, 1);
        let sum = rows.sum_where(|point| labels[point] == 0);
        (labels, sum)
    }

    #[inline(always)]
    fn clusters(&self, labels: &[usize], sum: &[T]) -> [Cluster; 2] {
        let mut rest = self.total.clone();
        add_scaled(&mut rest, -T::one(), sum);
        let second_size = labels.iter().sum::<usize>();
        let first = self.cloud.squared_length(sum, |point| labels[point] == 0);
        let second = self.cloud.squared_length(&rest, |point| labels[point] == 1);
        [
            Cluster::new((labels.len() - second_size) as f64, first),
            Cluster::new(second_size as f64, second),
        ]
    }

    #[inline(always)]
    fn solve(&self, first: usize, second: usize, run: &Run) -> Result<Partition> {
        let (mut labels, mut sum) = self.assign(first, second);
        let mut clusters = self.clusters(&labels, &sum);
        let mut visits_since_move = 0;
        'passes: for _ in 0..MAX_PASSES {
            run.check()?;
            let mut next = 0;
            while next < labels.len() {
                // A move outdates the rest of the group, but most visits move nothing.
                let group = self.cloud.inner_group(next, &sum);
                for (point, with_first) in (next..labels.len()).zip(group) {
                    next = point + 1;
                    let (norm, with_total) = self.products[point];
                    let with = [with_first, with_total - with_first];
                    let (from, to) = (labels[point] & 1, !labels[point] & 1);
                    if clusters[to].cost(norm, with[to]) < clusters[from].saving(norm, with[from]) {
                        clusters[from].remove(norm, with[from]);
                        clusters[to].add(norm, with[to]);
                        let sign = T::of(from as f64 - to as f64);
                        add_scaled(&mut sum, sign, self.cloud.rows().lanes(point));
                        labels[point] = to;
                        visits_since_move = 1;
                        break;
                    }
                    visits_since_move += 1;
                }
                if visits_since_move >= labels.len() {
                    break 'passes;
                }
            }
        }
        Ok(Partition { index: self.scatter.index(&self.clusters(&labels, &sum)), labels })
    }
}
