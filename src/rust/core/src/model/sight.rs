//! What a discriminant can tell of a sample that lacks some features, or whose covariates are unknown.
//!
//! The sample is projected on the axes over what it has. Those scores have another covariance than
//! a whole sample's, as correlated features no longer cancel, so they are whitened afresh.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Col, Mat};

use super::Discriminant;

/// Directions with less variance than this are those that the sample cannot see.
const RIDGE: f64 = 1e-4;

/// What the sights of one discriminant share.
pub(super) struct Sights<'a> {
    discriminant: &'a Discriminant,
    unknown_effects: &'a [&'a [f64]],
    centre: Vec<f64>,
    pub within: Vec<f64>,
    whole: Products,
    unmixing: Mat<f64>,
}

/// Of the axes over some features.
struct Products {
    /// Their inner products on the weighted features, where they are components.
    mixing: Mat<f64>,
    /// The covariance that independent noise in those features gives them.
    noise: Mat<f64>,
    /// For each pair of clusters, the share of their difference there that is beyond chance.
    signal: Mat<f64>,
}

/// Of the samples that have the same features.
pub(super) struct Sight {
    features: Vec<usize>,
    axes: Mat<f64>,
    /// A column a cluster, and one for each unknown effect.
    centres: Mat<f64>,
    effects: Mat<f64>,
    precision: Mat<f64>,
    /// How its scores follow those of a whole sample.
    response: Mat<f64>,
    trust: Mat<f64>,
}

/// What a sight shows of one sample.
pub(super) struct Seen {
    pub scores: Vec<f64>,
    pub distances: Vec<f64>,
    /// The likeliest values of the unknown covariates.
    pub covariates: Vec<f64>,
    /// The likeliest step on the axes from its nearest centroid. The `scores` of a sample that shows
    /// little lie between the centroids, where a whole one would be unlike any.
    pub step: Vec<f64>,
}

impl<'a> Sights<'a> {
    pub fn new(discriminant: &'a Discriminant, unknown_effects: &'a [&'a [f64]]) -> Self {
        let within = discriminant.within();
        let whole = Products::new(discriminant, &within, &Vec::from_iter(0..within.len()));
        let least = 1e-12 * whole.mixing.norm_max().max(f64::MIN_POSITIVE.sqrt());
        let unmixing = inverse(&whole.mixing, least);
        Self {
            discriminant,
            unknown_effects,
            centre: discriminant.centre(),
            within,
            whole,
            unmixing,
        }
    }

    pub fn of(&self, features: Vec<usize>) -> Sight {
        let (own, axes) = (
            Products::new(self.discriminant, &self.within, &features),
            axes_at(self.discriminant, &features),
        );
        let project = |count: usize, value: &dyn Fn(usize, usize) -> f64| {
            &axes * Mat::from_fn(features.len(), count, |at, column| value(column, features[at]))
        };
        let centroids = &self.discriminant.centroids;
        let centres = project(centroids.count(), &|cluster, at| {
            centroids.coordinates(cluster)[at] - self.centre[at]
        });
        let effects =
            project(self.unknown_effects.len(), &|effect, at| self.unknown_effects[effect][at]);
        // The whole sample's scores have variance 1. What these add is the noise beyond the components.
        let response = &own.mixing * &self.unmixing;
        let shared = &response * &own.noise;
        let covariance = &response * response.transpose()
            + &response * &self.whole.noise * response.transpose()
            + &own.noise
            - &shared
            - shared.transpose()
            + &effects * effects.transpose();
        let trust = Mat::from_fn(centroids.count(), centroids.count(), |a, b| {
            let whole = self.whole.signal[(a, b)];
            if whole > 0.0 { (own.signal[(a, b)] / whole).clamp(0.0, 1.0) } else { 1.0 }
        });
        Sight {
            precision: inverse(&covariance, RIDGE),
            features,
            axes,
            centres,
            effects,
            response,
            trust,
        }
    }

    /// Of the plain and of the weighted variance within clusters.
    pub fn shares_of_variance(&self, features: &[usize]) -> [f64; 2] {
        [0, 2].map(|power| {
            let term = |at: usize| self.discriminant.weights[at].powi(power) * self.within[at];
            let all: f64 = (0..self.within.len()).map(term).sum();
            (features.iter().copied().map(term).sum::<f64>() / all).max(1e-12)
        })
    }

    pub fn look(&self, sight: &Sight, values: &[f64]) -> Seen {
        let off = |at: usize| values[sight.features[at]] - self.centre[sight.features[at]];
        let scores = &sight.axes * Col::from_fn(sight.features.len(), off);
        let distance = |cluster: usize| {
            let off = &scores - sight.centres.col(cluster);
            off.transpose() * &sight.precision * &off
        };
        let distances = Vec::from_iter((0..sight.centres.ncols()).map(distance));
        let nearest = (0..distances.len())
            .min_by(|&a, &b| distances[a].total_cmp(&distances[b]))
            .unwrap_or(0);
        // Centroids differ by chance in every feature, which would make a sure guess of mere noise.
        let trusted = |at: usize| {
            distances[nearest] + sight.trust[(nearest, at)] * (distances[at] - distances[nearest])
        };
        let estimate = |of: &Mat<f64>, from: Col<f64>| {
            Vec::from_iter((of.transpose() * (&sight.precision * from)).iter().copied())
        };
        Seen {
            distances: (0..distances.len()).map(trusted).collect(),
            covariates: estimate(&sight.effects, &scores - sight.centres.col(nearest)),
            step: estimate(&sight.response, &scores - sight.centres.col(nearest)),
            scores: estimate(&sight.response, scores),
        }
    }
}

impl Products {
    fn new(discriminant: &Discriminant, within: &[f64], features: &[usize]) -> Self {
        let Discriminant { centroids, weights, shares, seen, .. } = discriminant;
        let axes = axes_at(discriminant, features);
        let product = |factor: &dyn Fn(usize) -> f64| {
            let factors = Vec::from_iter(features.iter().map(|&at| factor(at)));
            let scaled =
                Mat::from_fn(axes.nrows(), axes.ncols(), |axis, at| axes[(axis, at)] * factors[at]);
            &scaled * scaled.transpose()
        };
        // A feature's say grows as the square of its F ratio, of which F² - 3F is not by chance.
        let signal = |a: usize, b: usize| {
            let ratio = |&at: &usize| {
                let difference = centroids.coordinates(a)[at] - centroids.coordinates(b)[at];
                seen[at] * difference.powi(2) / (within[at] * (1.0 / shares[a] + 1.0 / shares[b]))
            };
            let ratios = features.iter().map(ratio).filter(|ratio| ratio.is_finite());
            let (sum, squares) =
                ratios.fold((0.0, 0.0), |(sum, squares), own| (sum + own, squares + own * own));
            1.0 - 3.0 * sum / f64::max(squares, f64::MIN_POSITIVE)
        };
        Self {
            mixing: product(&|at| 1.0 / weights[at]),
            noise: product(&|at| within[at].sqrt()),
            signal: Mat::from_fn(shares.len(), shares.len(), signal),
        }
    }
}

fn axes_at(discriminant: &Discriminant, features: &[usize]) -> Mat<f64> {
    let axes = &discriminant.axes;
    Mat::from_fn(axes.count(), features.len(), |axis, at| axes.coordinates(axis)[features[at]])
}

fn inverse(square: &Mat<f64>, ridge: f64) -> Mat<f64> {
    (square + Mat::<f64>::identity(square.nrows(), square.nrows()) * ridge)
        .partial_piv_lu()
        .inverse()
}
