//! The four ways to draw null centroids (section 2.3 of the paper).
//!
//! | version | source    | shuffled                          |
//! |---------|-----------|-----------------------------------|
//! | 1       | centroids | within each feature               |
//! | 2       | old data  | within each feature               |
//! | 3       | centroids | along each principal axis         |
//! | 4       | old data  | along each principal axis         |

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};

use super::similarity::Space;
use crate::hierarchy::Linkage;
use crate::hierarchy::tree::Tree;
use crate::linalg::points::{Points, Shape};
use crate::runtime::memory;
use crate::{Error, Result, Run, Stream};

pub struct CentroidNull {
    shuffle: Shuffle,
    /// For old data: the number of clusters to cut their tree into.
    clusters: Option<usize>,
}

enum Shuffle {
    WithinFeatures(Points<f64>),
    /// The source is `scores * axes'`.
    AlongAxes {
        scores: Points<f64>,
        axes: Mat<f64>,
    },
}

impl CentroidNull {
    /// `clusters` is `None` if the source holds centroids. With `along_axes` it must be complete.
    pub fn new(
        source: Points<f64>,
        along_axes: bool,
        clusters: Option<usize>,
        run: &Run,
    ) -> Result<Self> {
        let shuffle = if along_axes {
            run.detached(move || principal_axes(&source))?
        } else {
            Shuffle::WithinFeatures(source)
        };
        Ok(Self { shuffle, clusters })
    }

    /// The number of centroids in a set, and of features.
    pub fn size(&self) -> (usize, usize) {
        let (count, width) = self.shuffle.size();
        (self.clusters.unwrap_or(count), width)
    }

    pub(super) fn reclusters(&self) -> bool {
        self.clusters.is_some()
    }

    /// Draws one set into the columns of `out`. `spare` is scratch space.
    pub(super) fn draw(
        &self,
        out: MatMut<'_, f64>,
        spare: &mut Points<f64>,
        space: &Space,
        stream: &mut Stream,
        run: &Run,
    ) -> Result<()> {
        let Some(clusters) = self.clusters else {
            return self.shuffle.draw(out, spare, stream);
        };
        let (count, width) = self.shuffle.size();
        let mut samples = Points::zeros(Shape::full(count, width))?;
        self.shuffle.draw(samples.matrix_mut(), spare, stream)?;
        let labels = average_linkage(&samples, space, run)?.cut(clusters);
        write_means(&samples, &labels, out);
        Ok(())
    }
}

impl Shuffle {
    fn size(&self) -> (usize, usize) {
        match self {
            Self::WithinFeatures(source) => (source.count(), source.width()),
            Self::AlongAxes { scores, axes } => (axes.nrows(), scores.width()),
        }
    }

    fn draw(
        &self,
        mut out: MatMut<'_, f64>,
        spare: &mut Points<f64>,
        stream: &mut Stream,
    ) -> Result<()> {
        match self {
            Self::WithinFeatures(source) => {
                let mut order: Vec<usize> = (0..source.count()).collect();
                for feature in 0..source.width() {
                    stream.shuffle(&mut order);
                    for (column, &point) in order.iter().enumerate() {
                        out[(feature, column)] = source.coordinates(point)[feature];
                    }
                }
            }
            Self::AlongAxes { scores, axes } => {
                spare.reshape(scores.shape())?;
                for axis in 0..scores.count() {
                    let shuffled = spare.coordinates_mut(axis);
                    shuffled.copy_from_slice(scores.coordinates(axis));
                    stream.shuffle(shuffled);
                }
                matmul(out, Accum::Replace, spare.matrix(), axes.transpose(), 1.0, Par::Seq);
            }
        }
        Ok(())
    }
}

fn principal_axes(source: &Points<f64>) -> Result<Shuffle> {
    let rank = source.count().min(source.width());
    memory::ensure_room::<f64>(4 * source.count() * source.width() + 10 * rank * rank)?;
    let svd = source.matrix().thin_svd();
    let svd =
        svd.map_err(|_| Error::invalid("The singular value decomposition did not converge."))?;
    let score = |axis: usize, feature: usize| svd.U()[(feature, axis)] * svd.S()[axis];
    Ok(Shuffle::AlongAxes {
        scores: Points::from_fn(rank, source.width(), score)?,
        axes: svd.V().to_owned(),
    })
}

fn average_linkage(samples: &Points<f64>, space: &Space, run: &Run) -> Result<Tree> {
    const BLOCK: usize = 128;
    let count = samples.count();
    let all = space.prepare_all(samples, run)?;
    let mut square = Points::<f64>::zeros(Shape::full(count, count))?;
    for first in (0..count).step_by(BLOCK) {
        let block = first..count.min(first + BLOCK);
        let table = space.compare(&space.prepare(samples, block.clone(), run)?, &all, run)?;
        for (row, sample) in block.enumerate() {
            for (slot, &similarity) in
                square.coordinates_mut(sample).iter_mut().zip(table.coordinates(row))
            {
                *slot = if similarity.is_nan() {
                    f64::NAN
                } else {
                    space.similarity.dissimilarity(similarity)
                };
            }
        }
    }
    // Pairs that share too few features are put as far apart as any.
    let largest = square.storage_mut().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let relative = |i: usize, j: usize| (square.coordinates(i)[j] / largest).min(1.0) as f32;
    Tree::grow(&mut Points::from_fn(count, count, relative)?, false, Linkage::Average, run)
}

/// The mean of each cluster's present values; NaN where it has none.
fn write_means(samples: &Points<f64>, labels: &[usize], mut out: MatMut<'_, f64>) {
    for cluster in 0..out.ncols() {
        let mut totals = vec![(0.0, 0.0); samples.width()];
        for sample in (0..labels.len()).filter(|&sample| labels[sample] == cluster) {
            for (total, value) in totals.iter_mut().zip(samples.coordinates(sample)) {
                *total = if value.is_nan() { *total } else { (total.0 + value, total.1 + 1.0) };
            }
        }
        for (feature, (sum, count)) in totals.into_iter().enumerate() {
            out[(feature, cluster)] = sum / count;
        }
    }
}
