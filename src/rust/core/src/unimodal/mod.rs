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
use crate::points::Points;
use crate::{Result, Run};

pub const MOST_AXES: usize = 20;

pub struct Outcome {
    pub p_value: f64,
    /// The given clusters, or else the sides of the valley.
    pub labels: Vec<usize>,
    /// The samples along the direction of the valley, and across it.
    pub view: [Vec<f64>; 2],
    /// The samples that are not copies of others.
    pub distinct: usize,
}

/// Copies of a sample are left out, and then take its place. `None` if no samples differ.
pub fn test(
    data: &Prepared<'_>,
    clusters: Clusters<&[usize]>,
    run: &Run,
) -> Result<Option<Outcome>> {
    let (scores, originals) = (&data.components.scores, &data.originals);
    let kept: Vec<usize> = (0..originals.len()).filter(|&at| originals[at] == at).collect();
    let score = |axis: usize, place: usize| scores.coordinates(axis)[kept[place]];
    let axes = Axes::whiten(Points::from_fn(scores.count(), kept.len(), score)?, run)?;
    if axes.count() == 0 {
        return Ok(None);
    }
    let pick = |labels: &[usize]| kept.iter().map(|&at| labels[at]).collect::<Vec<_>>();
    let ladder = Ladder::new(axes.samples(), axes.count());
    let split = choice::split(&axes, ladder, clusters.map(pick).as_slice(), run)?;
    let between_means = || view::between_means(&axes, &split.labels, run);
    let view =
        view::along_and_across(&axes, &split.direction.map_or_else(between_means, Ok)?, run)?;
    let places = originals.iter().map(|original| kept.partition_point(|at| at < original));
    let labels = match clusters {
        Clusters::Given(labels) => labels.to_vec(),
        Clusters::Unknown => places.clone().map(|place| split.labels[place]).collect(),
        Clusters::Groups(groups) => {
            let mut sides = vec![0; groups.len()];
            kept.iter().zip(&split.labels).for_each(|(&at, &side)| sides[groups[at]] = side);
            groups.iter().map(|&group| sides[group]).collect()
        }
    };
    Ok(Some(Outcome {
        p_value: table::p_value(split.score, axes.samples(), ladder.top),
        labels,
        view: view.map(|axis| places.clone().map(|place| axis[place]).collect()),
        distinct: kept.len(),
    }))
}
