//! What every run of Hartigan's algorithm needs: its start, and the cost of moving a point.

use rand::RngExt;

use super::{Cloud, Partition};
use crate::linalg::points::Points;
use crate::{Error, Real, Result, Run, Stream};

/// A backstop against cycling through rounding. Runs converge long before it.
pub const MAX_PASSES: usize = 1000;

/// `k` points drawn at random, no two of them equal.
pub fn distinct_points<T: Real>(
    points: &Points<T>,
    k: usize,
    stream: &mut Stream,
) -> Result<Vec<usize>> {
    let mut candidates: Vec<usize> = (0..points.count()).collect();
    let mut chosen: Vec<usize> = Vec::with_capacity(k);
    while chosen.len() < k {
        if candidates.is_empty() {
            return Err(Error::invalid(format!(
                "The data have only {} distinct samples, too few for {k} clusters. Lower `k`.",
                chosen.len()
            )));
        }
        let point = candidates.swap_remove(stream.uniform.random_range(0..candidates.len()));
        if chosen.iter().all(|&other| points.coordinates(other) != points.coordinates(point)) {
            chosen.push(point);
        }
    }
    Ok(chosen)
}

pub fn best_of(starts: usize, mut attempt: impl FnMut() -> Result<Partition>) -> Result<Partition> {
    let mut best = attempt()?;
    for _ in 1..starts {
        let next = attempt()?;
        if next.index < best.index {
            best = next;
        }
    }
    Ok(best)
}

/// A cluster, known by its size and the squared length of the sum of its points.
///
/// The methods take a point's squared length `norm` and its inner `product` with that sum.
#[derive(Clone, Copy)]
pub struct Cluster {
    size: f64,
    squared_sum: f64,
    inverse_size: f64,
    shrink: f64,
    grow: f64,
}

impl Cluster {
    #[inline(always)]
    pub fn new(size: f64, squared_sum: f64) -> Self {
        // The last point of a cluster saves nothing by leaving, so it stays.
        let shrink = if size > 1.0 { size / (size - 1.0) } else { 0.0 };
        Self { size, squared_sum, inverse_size: 1.0 / size, shrink, grow: size / (size + 1.0) }
    }

    /// The part of its points' squared lengths that its mean accounts for.
    fn explained(&self) -> f64 {
        self.squared_sum * self.inverse_size
    }

    #[inline(always)]
    fn squared_distance(&self, norm: f64, product: f64) -> f64 {
        let to_centre = self.squared_sum * self.inverse_size - 2.0 * product;
        (norm + to_centre * self.inverse_size).larger(0.0)
    }

    /// The fall in the within-cluster sum of squares if the point, a member, leaves.
    #[inline(always)]
    pub fn saving(&self, norm: f64, product: f64) -> f64 {
        self.shrink * self.squared_distance(norm, product)
    }

    /// The rise in the within-cluster sum of squares if the point joins.
    #[inline(always)]
    pub fn cost(&self, norm: f64, product: f64) -> f64 {
        self.grow * self.squared_distance(norm, product)
    }

    #[inline(always)]
    pub fn remove(&mut self, norm: f64, product: f64) {
        *self = Self::new(self.size - 1.0, self.squared_sum - 2.0 * product + norm);
    }

    #[inline(always)]
    pub fn add(&mut self, norm: f64, product: f64) {
        *self = Self::new(self.size + 1.0, self.squared_sum + 2.0 * product + norm);
    }
}

/// The sums that turn clusters into a cluster index.
pub struct Scatter {
    /// Of the squared lengths of all points.
    pub norms: f64,
    pub all: Cluster,
}

impl Scatter {
    /// Also returns each point's squared length.
    pub fn of<T: Real>(cloud: Cloud<'_, T>, run: &Run) -> (Vec<f64>, Self) {
        let points = cloud.rows();
        let mut norms = vec![0.0; points.count()];
        let squared_sum = run.simd.run(
            #[inline(always)]
            || {
                for (point, norm) in norms.iter_mut().enumerate() {
                    *norm = cloud.inner(point, points.lanes(point));
                }
                cloud.squared_length(&points.sum(), |_| true)
            },
        );
        let scatter =
            Self { norms: norms.iter().sum(), all: Cluster::new(norms.len() as f64, squared_sum) };
        (norms, scatter)
    }

    /// The sum of squares about the overall mean.
    pub fn total(&self) -> f64 {
        self.norms - self.all.explained()
    }

    pub fn index(&self, clusters: &[Cluster]) -> f64 {
        let within = self.norms - clusters.iter().map(Cluster::explained).sum::<f64>();
        (within / self.total()).clamp(0.0, 1.0)
    }
}
