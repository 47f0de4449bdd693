//! Some rows of a study, on their way through the steps of preparation.

use super::censoring::{self, Lean};
use super::counts::Counts;
use super::packed::Cell;
use super::{Blocks, Data, Design, Recipe, Study, holes, normal_scores, placing, wild};
use crate::linalg::points::Points;
use crate::spectrum::coordinates;
use crate::{Result, Run, Samples};

pub struct Subset<'a> {
    /// Its rows of the study's measurements, or else the study's data.
    source: Data<'a>,
    /// What it has in place of those: values, feature after feature, or its cells.
    values: Option<Vec<f64>>,
    cells: Vec<Cell<'a>>,
    depths: Vec<f64>,
    /// 0, 1, 2 and so on, for its own values.
    places: Vec<usize>,
    pub design: Design,
    pub(super) blocks: Blocks<'a>,
    pub(super) has_holes: bool,
    pub(super) is_overview: bool,
    /// The places of the samples whose values were tamed.
    pub wild: Vec<usize>,
}

impl<'a> Study<'a> {
    /// With `axes`, the rows' own principal coordinates, less those without variance. Distances
    /// must have that.
    pub fn subset(&self, rows: &'a [usize], axes: Option<usize>, run: &Run) -> Result<Subset<'a>> {
        let mut own = Subset::new(self.data, self.design(rows), self.has_holes);
        (own.blocks, own.is_overview) = (self.blocks, self.is_overview);
        if let Some((cells, _)) = self.data.packed() {
            own.cells = rows.iter().map(|&row| cells[row]).collect();
        }
        match self.data {
            Data::Measured(samples) => {
                own.source = Data::Measured(samples.with_rows(rows));
                let found =
                    axes.map(|axes| coordinates::of_samples(samples.with_rows(rows), axes, run));
                own.values = found.transpose()?.as_ref().map(by_feature);
            }
            Data::Distances { values, .. } => {
                let found = coordinates::of_distances(values, rows, axes.unwrap_or(2), run)?;
                own.values = Some(by_feature(&found));
            }
            Data::Counted(counts, _) => own.depths.extend(rows.iter().map(|&at| counts.depths[at])),
            Data::Sparse { .. } => {}
        }
        Ok(own)
    }
}

/// Points that are axes, one after another.
pub fn by_feature(axes: &Points<f64>) -> Vec<f64> {
    (0..axes.count()).flat_map(|axis| axes.coordinates(axis)).copied().collect()
}

impl<'a> Subset<'a> {
    pub fn new(source: Data<'a>, design: Design, has_holes: bool) -> Self {
        let (values, cells, depths, wild, blocks, is_overview) = Default::default();
        let places = (0..design.batch.len()).collect();
        Self { source, values, cells, depths, places, design, blocks, has_holes, is_overview, wild }
    }

    pub fn data(&self) -> Data<'_> {
        let (cells, depths) = (&self.cells[..], &self.depths[..]);
        match (self.source, &self.values) {
            (_, Some(own)) => Data::Measured(Samples::new(own, self.places.len(), &self.places)),
            (Data::Counted(all, choice), _) => {
                Data::Counted(Counts { cells, depths, ..all }, choice)
            }
            (Data::Sparse { features, .. }, _) => Data::Sparse { cells, features },
            (source, None) => source,
        }
    }

    pub fn samples(&self) -> Option<Samples<'_>> {
        self.data().samples()
    }

    /// Its values, if they are no longer the study's.
    pub fn own_values(&self) -> Option<&[f64]> {
        self.values.as_deref()
    }

    pub fn into_values(self) -> Option<Vec<f64>> {
        self.values
    }

    pub fn are_equal(&self) -> bool {
        self.samples().is_some_and(|samples| {
            (0..samples.features()).all(|feature| {
                let mut seen = holes::seen(samples, feature);
                let first = seen.next().unwrap_or(0.0);
                seen.all(|value| (value - first).powi(2) == 0.0)
            })
        })
    }

    /// The same samples with other measurements.
    pub(super) fn like<'b>(&self, samples: Samples<'b>) -> Subset<'b> {
        let own = Subset::new(Data::Measured(samples), self.design.clone(), self.has_holes);
        Subset { wild: self.wild.clone(), ..own }
    }

    pub fn tamed(mut self, run: &Run) -> Result<Self> {
        let Some(samples) = self.samples() else { return Ok(self) };
        let wild = self.blocks.wild(samples, run)?;
        if !wild.is_empty() {
            (self.values, self.wild) = (Some(wild::tamed(samples, &wild, run)?), wild);
        }
        Ok(self)
    }

    /// With its blocks weighed.
    pub fn weighted(mut self, run: &Run) -> Result<Self> {
        if let Some(samples) = self.samples().filter(|_| !self.blocks.0.is_empty()) {
            self.values = Some(Recipe::fit(&self, usize::MAX, run)?.apply(samples)?);
        }
        Ok(self)
    }

    /// Each block by itself, if there are several.
    pub fn blocks_alone(&self) -> Vec<Subset<'_>> {
        let each =
            self.samples().filter(|_| self.blocks.0.len() > 1).map(|own| self.blocks.each(own));
        each.into_iter().flatten().map(|block| self.like(block)).collect()
    }

    /// `None` unless it has measurements. See [`normal_scores::of_samples`].
    pub fn normal_scores(&self, sides: Option<&[usize]>, run: &Run) -> Result<Option<Subset<'_>>> {
        let of = |samples| {
            let scores = |filled: Samples<'_>| {
                normal_scores::of_samples(samples, filled, &self.design, sides, run)
            };
            Ok(Subset { values: Some(self.with_filled(samples, scores)?), ..self.like(samples) })
        };
        self.samples().map(of).transpose()
    }

    /// Whether its holes go with a split, as they do if they stand for low values.
    pub fn lean(&self, sides: &[usize]) -> Option<Lean> {
        censoring::lean(self.samples().filter(|_| self.has_holes)?, sides)
    }

    /// See [`censoring::at_one_limit`].
    pub fn at_one_limit(&self) -> Result<Option<Subset<'_>>> {
        let of = |samples| {
            let values = Some(censoring::at_one_limit(samples, self.blocks)?);
            Ok(Subset { values, ..self.like(samples) })
        };
        self.samples().map(of).transpose()
    }

    /// What `work` makes of its `samples` once their holes are filled.
    pub(super) fn with_filled<T>(
        &self,
        samples: Samples<'_>,
        work: impl FnOnce(Samples<'_>) -> Result<T>,
    ) -> Result<T> {
        if !self.has_holes {
            return work(samples);
        }
        work(Samples::new(&holes::filled(samples, &self.design)?, self.places.len(), &self.places))
    }

    /// Of each feature, beyond the design. A hole adds nothing, so rarely seen features come last.
    pub(super) fn variances(&self, samples: Samples<'_>, run: &Run) -> Result<Vec<f64>> {
        self.with_filled(samples, |filled| self.design.variances(filled, run))
    }

    /// See [`Blocks::shares`].
    pub fn shares(&self, sides: &[usize], run: &Run) -> Result<Vec<f64>> {
        let shares = |filled: Samples<'_>| self.blocks.shares(filled, sides, &self.design, run);
        let in_blocks = self.samples().filter(|_| !self.blocks.0.is_empty());
        in_blocks.map_or(Ok(Vec::new()), |samples| self.with_filled(samples, shares))
    }

    /// See [`Design::corrected`].
    pub fn corrected(&self, clusters: Option<&[usize]>, run: &Run) -> Result<Option<Points<f64>>> {
        let corrected = |filled: Samples<'_>| self.design.corrected(filled, clusters, run);
        self.samples().map(|samples| self.with_filled(samples, corrected)).transpose()
    }

    /// A split of its samples, if they have holes.
    pub fn partly_seen(&self, sides: &[usize], run: &Run) -> Result<Option<placing::Split>> {
        let split = |samples| placing::Split::new(samples, &self.design, sides, run);
        self.samples().filter(|_| self.has_holes).map(split).transpose()
    }
}
