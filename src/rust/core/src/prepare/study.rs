//! The data of an analysis, and what is known of their samples.

use super::counts::{Choice, Counts};
use super::packed::Cell;
use super::{Blocks, Design};
use crate::Samples;

#[derive(Clone, Copy)]
pub enum Data<'a> {
    /// NaN is a *hole*: a value that was not measured.
    Measured(Samples<'a>),
    Counted(Counts<'a>, Choice),
    /// Logs that are mostly zeros. They have markers and can be assigned, but are not tested.
    Sparse {
        cells: &'a [Cell<'a>],
        features: usize,
    },
    /// In the order of R's `dist()`.
    Distances {
        values: &'a [f64],
        count: usize,
        euclidean: bool,
    },
}

impl<'a> Data<'a> {
    pub fn count(self) -> usize {
        match self {
            Self::Measured(samples) => samples.count(),
            Self::Counted(Counts { cells, .. }, _) | Self::Sparse { cells, .. } => cells.len(),
            Self::Distances { count, .. } => count,
        }
    }

    pub fn samples(self) -> Option<Samples<'a>> {
        if let Self::Measured(samples) = self { Some(samples) } else { None }
    }

    /// The cells, and how many features they have.
    pub(super) fn packed(self) -> Option<(&'a [Cell<'a>], usize)> {
        match self {
            Self::Counted(Counts { cells, features, .. }, _) | Self::Sparse { cells, features } => {
                Some((cells, features))
            }
            _ => None,
        }
    }
}

/// All the samples, whose rows are 0, 1, 2 and so on.
#[derive(Clone, Copy)]
pub struct Study<'a> {
    pub data: Data<'a>,
    /// Known beforehand, so that complete data are never searched for any.
    pub has_holes: bool,
    /// False for counts and distances, and for values such as components that mix many features.
    pub may_be_skewed: bool,
    /// True for the components of an [`super::Overview`]. They have no ties, and their batches are
    /// not tested alone: the tests on the genes follow, and do that.
    pub is_overview: bool,
    /// Any number for each sample's batch.
    pub batch: Option<&'a [usize]>,
    pub covariates: Option<Samples<'a>>,
    pub blocks: Blocks<'a>,
}

impl<'a> Study<'a> {
    /// Of complete data.
    pub fn of(data: Data<'a>) -> Self {
        let (has_holes, is_overview, batch, covariates, blocks) = Default::default();
        let may_be_skewed = data.samples().is_some();
        Self { data, has_holes, may_be_skewed, is_overview, batch, covariates, blocks }
    }

    /// For tests whose p-values are not reported, in which counts need only rough components.
    pub fn roughly(mut self) -> Self {
        if let Data::Counted(_, choice) = &mut self.data {
            choice.is_rough = true;
        }
        self
    }

    pub fn count(&self) -> usize {
        self.data.count()
    }

    pub fn is_euclidean(&self) -> bool {
        !matches!(self.data, Data::Distances { euclidean: false, .. })
    }

    pub fn batches_of(&self, rows: &[usize]) -> Vec<usize> {
        rows.iter().map(|&row| self.batch.map_or(0, |batch| batch[row])).collect()
    }

    pub fn design(&self, rows: &[usize]) -> Design {
        Design::new(&self.batches_of(rows), self.covariates.map(|own| own.with_rows(rows)))
    }

    /// Whether the covariates remove the difference between two of the `groups` of these rows.
    /// Groups that follow the batches alone are what a merge is meant to join.
    pub fn hides_groups(&self, rows: &[usize], groups: &[usize], least: usize) -> bool {
        let count = self.covariates.and(groups.iter().max()).map_or(0, |last| last + 1);
        let mut pairs = (0..count).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.any(|pair| {
            let own = rows.iter().zip(groups).filter(|own| pair.contains(own.1));
            let (rows, sides): (Vec<_>, Vec<_>) =
                own.map(|(&row, &group)| (row, usize::from(group == pair[1]))).unzip();
            // Any covariates would explain a handful of samples.
            rows.len() >= least
                && self.design(&rows).explains(&sides)
                && !Design::new(&self.batches_of(&rows), None).explains(&sides)
        })
    }
}
