//! Points as Hartigan's algorithm sees them: through inner products with sums of points.

use crate::Real;
use crate::linalg::points::Points;
use crate::linalg::simd::{GROUP, dot, dots};

/// Either way a sum of points is the sum of their rows.
#[derive(Clone, Copy)]
pub enum Cloud<'a, T> {
    Coordinates(&'a Points<T>),
    /// A row holds the inner products with every point, so that none has to be computed.
    Products(&'a Points<T>),
}

impl<'a, T: Real> Cloud<'a, T> {
    #[inline(always)]
    pub fn rows(self) -> &'a Points<T> {
        let (Self::Coordinates(rows) | Self::Products(rows)) = self;
        rows
    }

    #[inline(always)]
    pub fn inner(self, point: usize, sum: &[T]) -> f64 {
        match self {
            Self::Coordinates(points) => dot(points.lanes(point), sum),
            Self::Products(_) => sum[point].wide(),
        }
    }

    /// For the points from `first` on. Past the end, the last is repeated.
    #[inline(always)]
    pub fn inner_group(self, first: usize, sum: &[T]) -> [f64; GROUP] {
        let at = |offset: usize| (first + offset).min(self.rows().count() - 1);
        match self {
            Self::Coordinates(points) => dots(points.group([first, at(1), at(2), at(3)]), sum),
            Self::Products(_) => std::array::from_fn(|offset| sum[at(offset)].wide()),
        }
    }

    /// `sum` is that of the points that are members.
    #[inline(always)]
    pub fn squared_length(self, sum: &[T], is_member: impl Fn(usize) -> bool) -> f64 {
        match self {
            Self::Coordinates(_) => dot(sum, sum),
            Self::Products(rows) => {
                let mut members = rows.origin();
                for (point, slot) in members[..rows.count()].iter_mut().enumerate() {
                    *slot = if is_member(point) { T::one() } else { T::zero() };
                }
                dot(sum, &members)
            }
        }
    }
}
