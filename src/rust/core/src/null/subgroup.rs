//! The data, turned at random by a subgroup of the rotations that is quick to apply.
//!
//! A fixed orthogonal transform Q takes the samples to coefficients, of which the first is their
//! mean. For a signed permutation S of the others, the Q' S Q form a group that leaves the
//! distribution of any Gaussian sample alone, so the test is as exact as with all rotations. Q
//! mixes the samples evenly, in a random order, so the replicates are hard to tell from theirs.
//! They are inner products, and cost n^2 log n in place of n^3.

use rand::RngExt;

use super::{NullModel, NullScratch, relative_deviations};
use crate::linalg::points::{Points, Shape};
use crate::linalg::simd::LANES;
use crate::spectrum::sample;
use crate::{Result, Run, Samples, Seed, Stream};

pub struct Subgroup {
    unit: f64,
    /// Their product, in this order, is Q.
    turns: Vec<Turn>,
    /// The place of the mean among the coefficients.
    mean: usize,
    /// The inner products of the coefficients.
    products: Points<f32>,
}

/// A rotation in the plane of two places.
#[derive(Clone, Copy)]
struct Turn {
    places: [usize; 2],
    cos: f32,
    sin: f32,
}

impl Subgroup {
    pub fn new(samples: Samples<'_>, seed: Seed, run: &Run) -> Result<Self> {
        let (count, gram) = (samples.count(), sample::products(samples, None, run)?);
        let entry = |a: usize, b: usize| gram.coordinates(a)[b];
        let norms: Vec<f64> = (0..count).map(|sample| entry(sample, sample)).collect();
        let (unit, _) = relative_deviations(&norms)?;
        let mut order: Vec<usize> = (0..count).collect();
        seed.null_stream().shuffle(&mut order);
        let mut turns = Vec::new();
        add_turns(&order, &mut turns);

        let mut half = Points::from_fn(count, count, |a, b| (entry(a, b) / unit / unit) as f32)?;
        apply(turns.iter().copied(), &mut half, run)?;
        let mut products = Points::from_fn(count, count, |a, b| half.coordinates(b)[a])?;
        apply(turns.iter().copied(), &mut products, run)?;
        Ok(Self { unit, turns, mean: order[0], products })
    }

    /// For each place, the place that its coefficient comes from, and its sign.
    fn signed_permutation(&self, stream: &mut Stream) -> Vec<(usize, f32)> {
        let others = (0..self.samples()).filter(|&place| place != self.mean);
        let sign = |flip: bool| if flip { -1.0 } else { 1.0 };
        let mut sources: Vec<_> =
            others.map(|from| (from, sign(stream.uniform.random()))).collect();
        stream.shuffle(&mut sources);
        sources.insert(self.mean, (self.mean, 1.0));
        sources
    }

    fn turn_back(&self, rows: &mut Points<f32>, run: &Run) -> Result<()> {
        apply(self.turns.iter().rev().map(|&turn| Turn { sin: -turn.sin, ..turn }), rows, run)
    }
}

/// Walsh and Hadamard's transform, for any length. It leaves the mean at the first place.
fn add_turns(places: &[usize], turns: &mut Vec<Turn>) {
    if places.len() < 2 {
        return;
    }
    let (left, right) = places.split_at(places.len().div_ceil(2));
    add_turns(left, turns);
    add_turns(right, turns);
    for (pair, (&a, &b)) in left.iter().zip(right).enumerate() {
        // The means of the halves are weighted by their sizes.
        let share = if pair == 0 { left.len() as f64 / places.len() as f64 } else { 0.5 };
        let (cos, sin) = (share.sqrt() as f32, (1.0 - share).sqrt() as f32);
        turns.push(Turn { places: [a, b], cos, sin });
    }
}

fn apply(turns: impl Iterator<Item = Turn>, rows: &mut Points<f32>, run: &Run) -> Result<()> {
    run.simd.run(
        #[inline(always)]
        || {
            for Turn { places: [a, b], cos, sin } in turns {
                run.check()?;
                let (a, b) = rows.two_lanes_mut(a, b);
                for (a, b) in a.iter_mut().zip(b) {
                    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                }
            }
            Ok(())
        },
    )
}

impl NullModel for Subgroup {
    fn samples(&self) -> usize {
        self.products.count()
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn draws_products(&self) -> bool {
        true
    }

    fn draw(
        &self,
        stream: &mut Stream,
        out: &mut Points<f32>,
        [half, _]: &mut NullScratch,
        run: &Run,
    ) -> Result<()> {
        let count = self.samples();
        half.reshape(Shape::full(count, count))?;
        out.reshape(half.shape())?;
        let sources = self.signed_permutation(stream);
        for (place, &(from, sign)) in sources.iter().enumerate() {
            let values = self.products.lanes(from);
            half.lanes_mut(place).iter_mut().zip(values).for_each(|(to, value)| *to = sign * value);
        }
        self.turn_back(half, run)?;
        // The same on the other side, whose columns become rows.
        for first in (0..count).step_by(LANES) {
            let rows: Vec<_> = (first..count).take(LANES).map(|row| half.lanes(row)).collect();
            for (place, &(from, sign)) in sources.iter().enumerate() {
                for (to, row) in out.lanes_mut(place)[first..].iter_mut().zip(&rows) {
                    *to = sign * row[from];
                }
            }
        }
        self.turn_back(out, run)
    }
}
