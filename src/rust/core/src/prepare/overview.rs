//! The leading components of all the cells.
//!
//! Choosing genes and decomposing them is most of a test's work. A wide gap shows without that, in
//! components that many tests can share.

use super::counts::{Choice, Counts};
use super::{Data, Study, by_feature};
use crate::distribution::normal_below;
use crate::projection::{MOST_AXES, separation};
use crate::{Result, Run, Samples};

const GENES: usize = 1500;
/// Sides whose log depths are so many standard deviations apart may differ in nothing else.
const BY_DEPTH: f64 = 2.0;

/// Component after component: without the batches' effects, and with them if there are any.
#[derive(Clone, Copy)]
pub struct Overview<T> {
    pub scores: T,
    pub with_batches: Option<T>,
}

impl Overview<Vec<f64>> {
    /// `None` unless the `study` has counts, with no copies of a cell: those would look like a peak.
    pub fn new(study: &Study<'_>, run: &Run) -> Result<Option<Self>> {
        let Data::Counted(counts, _) = study.data else { return Ok(None) };
        let rows = Vec::from_iter(0..study.count());
        let data = Data::Counted(counts, Choice { wanted: GENES, is_rough: true });
        let subset = Study { data, ..*study }.subset(&rows, None, run)?;
        let prepared = subset.prepared(MOST_AXES, run)?;
        let with_batches = prepared.batches.as_ref().map(|own| own.places(&prepared.view));
        let own = Self {
            scores: by_feature(&prepared.view.scores),
            with_batches: with_batches.transpose()?.as_ref().map(by_feature),
        };
        Ok((prepared.most_copies == 1 && !own.scores.is_empty()).then_some(own))
    }
}

impl<'a> Overview<Samples<'a>> {
    /// The `study` that it was made of, with the components for data.
    pub fn of(&self, study: &Study<'a>) -> Study<'a> {
        let data = Data::Measured(self.with_batches.unwrap_or(self.scores));
        Study { data, is_overview: true, ..*study }
    }
}

/// Whether a cut is expected to put any of `count` cells on the wrong side. Their own genes could part
/// them far better, and strays that all runs share would pass for a cluster.
pub fn leaves_strays(separation: f64, count: usize) -> bool {
    count as f64 * normal_below(-separation / 2.0) > 1.0
}

impl Study<'_> {
    /// Whether a split of these `rows` may be one of depth, which only their own genes can correct.
    pub fn follows_depth(&self, rows: &[usize], sides: &[usize]) -> bool {
        let Data::Counted(Counts { depths, .. }, _) = self.data else { return false };
        separation(&Vec::from_iter(rows.iter().map(|&row| depths[row].ln())), sides) > BY_DEPTH
    }
}
