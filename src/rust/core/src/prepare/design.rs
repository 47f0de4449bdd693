//! The effects of batches, told apart from those of the samples' types.
//!
//! A feature's level is its type's plus its batch's, or for counts their product. Only types that
//! span batches say anything of the batches, so the fit leaves other effects where they started.

use std::collections::BTreeMap;

use crate::points::{Points, Shape};
use crate::{Result, Run, Samples, memory};

/// Steps from no effects, and from those of all the samples. One step suffices for one type. The
/// second number is small so that a few samples of the wrong type cannot move a batch far.
const STEPS: [usize; 2] = [60, 8];

/// Each sample's batch and type, from 0.
pub struct Design<'a> {
    pub batch: Vec<usize>,
    pub types: Vec<usize>,
    /// The effects in all the samples, one batch after another.
    pub start: Option<&'a [f64]>,
}

/// The features' totals in each batch and in each type: one point each.
pub struct Margins {
    pub by_batch: Points<f64>,
    pub by_type: Points<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Additive,
    Multiplicative,
}

impl Design<'_> {
    pub fn plain(count: usize) -> Self {
        Self { batch: vec![0; count], types: vec![0; count], start: None }
    }

    pub fn empty_margins(&self, features: usize) -> Result<Margins> {
        let table = |codes: &[usize]| {
            Points::zeros(Shape::full(codes.iter().max().map_or(0, |last| last + 1), features))
        };
        Ok(Margins { by_batch: table(&self.batch)?, by_type: table(&self.types)? })
    }

    /// One point a batch. A sample's `weight` is 1, or for counts its depth.
    pub fn effects(
        &self,
        margins: &Margins,
        weights: &[f64],
        scale: Scale,
        run: &Run,
    ) -> Result<Points<f64>> {
        let mut cells = BTreeMap::new();
        for ((&batch, &kind), weight) in self.batch.iter().zip(&self.types).zip(weights) {
            *cells.entry([batch, kind]).or_insert(0.0) += weight;
        }
        let Shape { count, width, .. } = margins.by_batch.shape();
        let neutral = f64::from(u8::from(scale == Scale::Multiplicative));
        let first =
            |batch, feature| self.start.map_or(neutral, |start| start[batch * width + feature]);
        let mut effects = Points::from_fn(count, width, first)?;
        let mut levels = Points::zeros(margins.by_type.shape())?;
        let one_type = self.types.iter().all(|&kind| kind == self.types[0]);
        for _ in 0..if one_type { 1 } else { STEPS[usize::from(self.start.is_some())] } {
            run.check()?;
            refit(&mut levels, &margins.by_type, &effects, &cells, 1, scale)?;
            refit(&mut effects, &margins.by_batch, &levels, &cells, 0, scale)?;
        }
        Ok(effects)
    }

    pub fn additive_effects(&self, samples: Samples<'_>, run: &Run) -> Result<Points<f64>> {
        let mut margins = self.empty_margins(samples.features())?;
        for feature in 0..samples.features() {
            for ((value, &batch), &kind) in
                samples.feature(feature).zip(&self.batch).zip(&self.types)
            {
                margins.by_batch.coordinates_mut(batch)[feature] += value;
                margins.by_type.coordinates_mut(kind)[feature] += value;
            }
        }
        self.effects(&margins, &vec![1.0; samples.count()], Scale::Additive, run)
    }

    /// The samples less their batches' effects, as a column-major matrix.
    pub fn remove_from(&self, samples: Samples<'_>, run: &Run) -> Result<Vec<f64>> {
        let effects = self.additive_effects(samples, run)?;
        let mut values = memory::zeros(samples.count() * samples.features())?;
        for (feature, column) in values.chunks_exact_mut(samples.count()).enumerate() {
            for ((slot, value), &batch) in
                column.iter_mut().zip(samples.feature(feature)).zip(&self.batch)
            {
                *slot = value - effects.coordinates(batch)[feature];
            }
        }
        Ok(values)
    }
}

/// Makes one factor, whose codes are on this `side` of the cells, fit its totals given the other.
fn refit(
    own: &mut Points<f64>,
    totals: &Points<f64>,
    other: &Points<f64>,
    cells: &BTreeMap<[usize; 2], f64>,
    side: usize,
    scale: Scale,
) -> Result<()> {
    let (mut explained, mut weights) = (Points::<f64>::zeros(own.shape())?, vec![0.0; own.count()]);
    for (codes, &weight) in cells {
        weights[codes[side]] += weight;
        crate::simd::add_scaled(
            explained.lanes_mut(codes[side]),
            weight,
            other.lanes(codes[1 - side]),
        );
    }
    for (code, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
        let sums = totals.coordinates(code).iter().zip(explained.coordinates(code));
        for (slot, (total, &explained)) in own.coordinates_mut(code).iter_mut().zip(sums) {
            match scale {
                Scale::Additive => *slot = (total - explained) / weight,
                Scale::Multiplicative if explained > 0.0 => *slot = total / explained,
                Scale::Multiplicative => {}
            }
        }
    }
    Ok(())
}
