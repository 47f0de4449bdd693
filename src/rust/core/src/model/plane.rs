//! The plane through some centres.

use faer::{Col, ColRef, Mat};

pub(super) struct Plane {
    /// Orthonormal columns that span it.
    basis: Mat<f64>,
    /// In those coordinates.
    centres: Vec<Col<f64>>,
}

impl Plane {
    pub fn new(centres: &[impl AsRef<[f64]>]) -> Self {
        let of = |at: usize| ColRef::from_slice(centres[at].as_ref());
        let steps =
            Mat::from_fn(of(0).nrows(), centres.len() - 1, |i, at| of(at + 1)[i] - of(0)[i]);
        let basis = steps.qr().compute_thin_Q();
        Self { centres: (0..centres.len()).map(|at| basis.transpose() * of(at)).collect(), basis }
    }

    /// Squared, from a point's place in the plane to the nearest centre.
    pub fn least_distance(&self, point: &[f64]) -> f64 {
        let place = self.basis.transpose() * ColRef::from_slice(point);
        self.centres.iter().map(|own| (&place - own).squared_norm_l2()).fold(f64::MAX, f64::min)
    }

    /// The squared length of what a `step` has within the plane.
    pub fn along(&self, step: &[f64]) -> f64 {
        (self.basis.transpose() * ColRef::from_slice(step)).squared_norm_l2()
    }

    /// The squared length of what a `step` has across the plane.
    pub fn across(&self, step: &Col<f64>) -> f64 {
        (step - &self.basis * (self.basis.transpose() * step)).squared_norm_l2()
    }
}
