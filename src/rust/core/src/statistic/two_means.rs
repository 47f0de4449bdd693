//! Hartigan's algorithm for two clusters, at one inner product a visit.
//!
//! Only the first cluster's sum is kept: the second's is the total less that.

use super::Partition;
use super::hartigan::{Cluster, MAX_PASSES, Scatter, best_of, distinct_points};
use crate::points::Points;
use crate::simd::{add_scaled, dot};
use crate::{Real, Result, Run, Stream};

pub fn best<T: Real>(
    points: &Points<T>,
    starts: usize,
    stream: &mut Stream,
    run: &Run,
) -> Result<Partition> {
    let problem = run.simd.run(
        #[inline(always)]
        || Problem::new(points),
    );
    best_of(starts, || {
        let seeds = distinct_points(points, 2, stream)?;
        run.simd.run(
            #[inline(always)]
            || problem.solve(seeds[0], seeds[1], run),
        )
    })
}

struct Problem<'a, T> {
    points: &'a Points<T>,
    total: Vec<T>,
    /// For each point, its squared length and its inner product with the total.
    products: Vec<(f64, f64)>,
    scatter: Scatter,
}

impl<'a, T: Real> Problem<'a, T> {
    #[inline(always)]
    fn new(points: &'a Points<T>) -> Self {
        let total = points.sum();
        let mut products = vec![(0.0, 0.0); points.count()];
        for (point, slot) in products.iter_mut().enumerate() {
            let lanes = points.lanes(point);
            *slot = (dot(lanes, lanes), dot(lanes, &total));
        }
        let scatter = Scatter {
            norms: products.iter().map(|(norm, _)| norm).sum(),
            all: Cluster::new(points.count() as f64, dot(&total, &total)),
        };
        Self { points, total, products, scatter }
    }

    /// Gives each point to the nearer seed. Returns the labels and the first cluster's sum.
    #[inline(always)]
    fn assign(&self, first: usize, second: usize) -> (Vec<usize>, Vec<T>) {
        let mut towards_second = self.points.origin();
        add_scaled(&mut towards_second, T::one(), self.points.lanes(second));
        add_scaled(&mut towards_second, -T::one(), self.points.lanes(first));
        let midway = (self.products[second].0 - self.products[first].0) / 2.0;
        let mut labels = vec![0; self.points.count()];
        for (point, label) in labels.iter_mut().enumerate() {
            *label = usize::from(dot(self.points.lanes(point), &towards_second) > midway);
        }
        (labels[first], labels[second]) = (0, 1);
        let mut sum = self.points.origin();
        for (point, _) in labels.iter().enumerate().filter(|(_, label)| **label == 0) {
            add_scaled(&mut sum, T::one(), self.points.lanes(point));
        }
        (labels, sum)
    }

    #[inline(always)]
    fn clusters(&self, labels: &[usize], sum: &[T]) -> [Cluster; 2] {
        let mut rest = self.total.clone();
        add_scaled(&mut rest, -T::one(), sum);
        let second_size = labels.iter().sum::<usize>();
        [
            Cluster::new((labels.len() - second_size) as f64, dot(sum, sum)),
            Cluster::new(second_size as f64, dot(&rest, &rest)),
        ]
    }

    #[inline(always)]
    fn solve(&self, first: usize, second: usize, run: &Run) -> Result<Partition> {
        let (mut labels, mut sum) = self.assign(first, second);
        let mut clusters = self.clusters(&labels, &sum);
        let mut visits_since_move = 0;
        'passes: for _ in 0..MAX_PASSES {
            run.check()?;
            for (point, &(norm, with_total)) in self.products.iter().enumerate() {
                let lanes = self.points.lanes(point);
                let with_first = dot(lanes, &sum);
                let with = [with_first, with_total - with_first];
                let (from, to) = (labels[point] & 1, !labels[point] & 1);
                if clusters[to].cost(norm, with[to]) < clusters[from].saving(norm, with[from]) {
                    clusters[from].remove(norm, with[from]);
                    clusters[to].add(norm, with[to]);
                    add_scaled(&mut sum, T::of(from as f64 - to as f64), lanes);
                    labels[point] = to;
                    visits_since_move = 0;
                }
                visits_since_move += 1;
                if visits_since_move == labels.len() {
                    break 'passes;
                }
            }
        }
        Ok(Partition { index: self.scatter.index(&self.clusters(&labels, &sum)), labels })
    }
}
