//! The test for which one cluster means one mode.
//!
//! It searches the leading principal components for the direction with the deepest valley, and
//! compares that with what the same search finds in uniform data, the flattest with one mode.

mod axes;
mod choice;
pub mod null;
pub mod picture;
mod search;
mod starts;
pub mod table;
pub mod valley;

pub use choice::Clusters;
pub use search::Ladder;

use self::axes::Axes;
use self::choice::Split;
use self::valley::LEAST_SIDE;
use crate::prepare::View;
use crate::{Result, Run};

pub const MOST_AXES: usize = 20;

pub struct Outcome {
    pub p_value: f64,
    /// The given clusters, or else the sides of the valley.
    pub labels: Vec<usize>,
    /// The samples along the direction of the valley, and across it.
    pub picture: [Vec<f64>; 2],
    /// The axes that were searched.
    pub rank: usize,
    /// Why no split could have been significant, if so.
    pub shortage: Option<Shortage>,
}

/// What has too few samples for a mode.
#[derive(Clone, Copy)]
pub enum Shortage {
    Node,
    GivenSide,
}

/// `None` if no counted samples differ.
pub fn test(view: &View, clusters: Clusters<&[usize]>, run: &Run) -> Result<Option<Outcome>> {
    let kept: Vec<usize> = (0..view.counted.len()).filter(|&at| view.counted[at]).collect();
    let axes = Axes::whiten(&view.scores, &view.counted, run)?;
    if kept.len() < 2 || axes.count() == 0 {
        return Ok(None);
    }
    let ladder = Ladder::new(kept.len(), axes.count());
    let Split { score, direction, labels } = choice::split(&axes, &kept, ladder, clusters, run)?;
    let direction = direction.map_or_else(|| picture::between_means(&axes, &labels, run), Ok)?;
    let is_short = |side: usize| kept.iter().filter(|&&at| labels[at] == side).count() < LEAST_SIDE;
    let shortage = match clusters {
        _ if kept.len() < 2 * LEAST_SIDE => Some(Shortage::Node),
        Clusters::Given(_) if is_short(0) || is_short(1) => Some(Shortage::GivenSide),
        _ => None,
    };
    Ok(Some(Outcome {
        p_value: table::p_value(score, kept.len(), ladder.top),
        picture: picture::along_and_across(&axes, &direction, run)?,
        labels,
        rank: ladder.rank,
        shortage,
    }))
}
