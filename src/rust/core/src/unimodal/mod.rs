//! The test for which one cluster means one mode.
//!
//! It searches the leading principal components for the direction with the deepest valley, and
//! compares that with what the same search finds in uniform data, the flattest with one mode.

mod axes;
mod choice;
pub mod null;
mod prepare;
mod search;
mod starts;
pub mod table;
mod ties;
pub mod valley;
pub mod view;

pub use choice::Clusters;
pub use prepare::Prepared;
pub use search::Ladder;

use self::axes::Axes;
use self::choice::Split;
use crate::{Result, Run};

pub const MOST_AXES: usize = 20;

pub struct Outcome {
    pub p_value: f64,
    /// The given clusters, or else the sides of the valley.
    pub labels: Vec<usize>,
    /// The samples along the direction of the valley, and across it.
    pub view: [Vec<f64>; 2],
    /// The samples that were counted.
    pub counted: usize,
    /// The most samples that were identical.
    pub most_copies: usize,
}

/// Copies of a sample are not counted, nor are the `skipped` samples; both are placed afterwards.
/// `None` if no counted samples differ.
pub fn test(
    data: &Prepared<'_>,
    clusters: Clusters<&[usize]>,
    skipped: &[usize],
    run: &Run,
) -> Result<Option<Outcome>> {
    let mut counted = vec![true; data.originals.len()];
    skipped.iter().for_each(|&sample| counted[sample] = false);
    let mut copies = vec![0; counted.len()];
    for (counted, &original) in counted.iter_mut().zip(&data.originals).filter(|pair| *pair.0) {
        copies[original] += 1;
        *counted = copies[original] == 1;
    }
    let kept: Vec<usize> = (0..counted.len()).filter(|&sample| counted[sample]).collect();
    let axes = Axes::whiten(&data.components.scores, &counted, run)?;
    if kept.len() < 2 || axes.count() == 0 {
        return Ok(None);
    }
    let ladder = Ladder::new(kept.len(), axes.count());
    let Split { score, direction, labels } = choice::split(&axes, &kept, ladder, clusters, run)?;
    let direction = direction.map_or_else(|| view::between_means(&axes, &labels, run), Ok)?;
    Ok(Some(Outcome {
        p_value: table::p_value(score, kept.len(), ladder.top),
        labels,
        view: view::along_and_across(&axes, &direction, run)?,
        counted: kept.len(),
        most_copies: copies.into_iter().max().unwrap_or(0),
    }))
}
