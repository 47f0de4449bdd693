//! The largest eigenvalues of a symmetric tridiagonal matrix, and their eigenvectors.

use crate::Simd;
use crate::linalg::points::Points;
use crate::linalg::simd::{add_scaled, dot};

/// The eigenvalues that are sought at once: enough to keep the divider busy.
pub const TOGETHER: usize = 24;
/// The vectors of eigenvalues that are closer than this share of the matrix's size cannot be found
/// one by one.
const LEAST_GAP: f64 = 1e-8;
/// What a vector may miss its equation by, as such a share.
const MOST_RESIDUAL: f64 = 1e-14;

pub struct Tridiagonal {
    /// The diagonal, each entry with the square of the one before it.
    rows: Vec<(f64, f64)>,
    beside: Vec<f64>,
    /// No eigenvalue is larger in size.
    bound: f64,
}

impl Tridiagonal {
    /// `None` if an entry is not finite, as bisection would make numbers of anything.
    pub fn new(diagonal: Vec<f64>, beside: Vec<f64>) -> Option<Self> {
        let is_finite = diagonal.iter().chain(&beside).all(|value| value.is_finite());
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        let bound = largest(&diagonal) + 2.0 * largest(&beside);
        let squares = beside.iter().map(|value| (value * value).max(f64::MIN_POSITIVE));
        let rows = diagonal.into_iter().zip([0.0].into_iter().chain(squares)).collect();
        is_finite.then_some(Self { rows, beside, bound })
    }

    /// One `group` of them, counted from the largest, by bisection: unlike faer's QR iteration it
    /// runs on all lanes. Negative eigenvalues come out as zero.
    pub fn values(&self, group: usize, simd: Simd) -> [f64; TOGETHER] {
        let (mut values, mut step) = ([0.0; TOGETHER], self.bound);
        for _ in 0..f64::MANTISSA_DIGITS + 2 {
            step /= 2.0;
            let below = simd.run(
                #[inline(always)]
                || self.count_below(values.map(|value| value + step)),
            );
            for lane in 0..TOGETHER {
                let is_higher = self.rows.len() - below[lane] > group * TOGETHER + lane;
                values[lane] += if is_higher { step } else { 0.0 };
            }
        }
        values
    }

    /// Sturm's count of the eigenvalues below each limit. A zero pivot does no harm, as the next is
    /// then infinite.
    #[inline(always)]
    fn count_below(&self, limits: [f64; TOGETHER]) -> [usize; TOGETHER] {
        let (mut pivots, mut counts) = ([1.0_f64; TOGETHER], [0; TOGETHER]);
        for &(entry, square) in &self.rows {
            for lane in 0..TOGETHER {
                pivots[lane] = entry - limits[lane] - square / pivots[lane];
                counts[lane] += usize::from(pivots[lane].is_sign_negative());
            }
        }
        counts
    }

    /// Of the positive ones among the largest `values`, which go one beyond the `vectors` if the
    /// matrix has more. False if they cannot be found to full precision.
    pub fn find_vectors(&self, values: &[f64], vectors: &mut Points<f64>, simd: Simd) -> bool {
        let is_apart = |pair: &[f64]| pair[0] == 0.0 || pair[0] - pair[1] > LEAST_GAP * self.bound;
        let positive = values.iter().take(vectors.count()).take_while(|&&value| value > 0.0);
        values.windows(2).all(is_apart)
            && positive.enumerate().all(|(at, &value)| {
                let residual = self.solve(value, vectors.coordinates_mut(at));
                let length = simd.run(
                    #[inline(always)]
                    || orthonormalise(vectors, at),
                );
                length.is_finite() && residual <= MOST_RESIDUAL * self.bound * length
            })
    }

    /// The eigenvector by a twisted factorisation (Parlett and Dhillon 1997): eliminating from both
    /// ends solves every equation but one, and that is chosen to miss least. Returns by how much.
    fn solve(&self, value: f64, vector: &mut [f64]) -> f64 {
        let (order, tiny) = (self.rows.len(), self.bound * f64::EPSILON.powi(2));
        let nonzero = |pivot: f64| if pivot.abs() < tiny { tiny } else { pivot };
        let shifted = |row: usize| self.rows[row].0 - value;
        let (mut down, mut up) = (vec![0.0; order], vec![0.0; order]);
        (down[0], up[order - 1]) = (nonzero(shifted(0)), nonzero(shifted(order - 1)));
        for (row, back) in (1..order).zip((0..order - 1).rev()) {
            down[row] = nonzero(shifted(row) - self.rows[row].1 / down[row - 1]);
            up[back] = nonzero(shifted(back) - self.rows[back + 1].1 / up[back + 1]);
        }
        let misses = (0..order).map(|row| ((down[row] + up[row] - shifted(row)).abs(), row));
        let (residual, twist) =
            misses.fold((f64::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best });
        vector[twist] = 1.0;
        for row in (0..twist).rev() {
            vector[row] = -self.beside[row] / down[row] * vector[row + 1];
        }
        for row in twist + 1..order {
            vector[row] = -self.beside[row - 1] / up[row] * vector[row - 1];
        }
        residual
    }
}

/// Against the earlier vectors, as rounding mixes those of close eigenvalues. Returns its length
/// before scaling.
#[inline(always)]
fn orthonormalise(vectors: &mut Points<f64>, last: usize) -> f64 {
    for earlier in 0..last {
        let (vector, earlier) = vectors.two_lanes_mut(last, earlier);
        add_scaled(vector, -dot(vector, earlier), earlier);
    }
    let vector = vectors.lanes_mut(last);
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length);
    length
}
