//! The two tests that search the leading principal components for a direction with a clear split.
//!
//! They differ in what they measure along a direction, and in the null data of their table.

pub mod apart;
mod axes;
mod choice;
pub mod halves;
pub mod null;
pub mod picture;
mod search;
mod starts;
pub mod table;
pub mod valley;

pub use choice::Clusters;
pub use search::{Ladder, Rung};

use self::axes::Axes;
use self::choice::Split;
use crate::prepare::View;
use crate::{Result, Run};

pub const MOST_AXES: usize = 20;

/// The samples that each side of a split must have.
pub const LEAST_SIDE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// One cluster is one mode. It measures the deepest [`valley`], against uniform data: the
    /// flattest with one mode.
    Unimodal,
    /// One cluster is one Gaussian. It measures the tightest [`halves`], against Gaussian data.
    Pursuit,
}

/// The best place to cut the samples along one direction.
#[derive(Clone, Debug)]
pub struct Cut {
    /// How clear a split it is. Its null hardly depends on the number of samples.
    pub strength: f64,
    pub place: f32,
    /// The width of the three spacings around it.
    pub gap: f32,
}

impl Cut {
    fn after(at: usize, sorted: &[f32], strength: f64) -> Self {
        let (place, gap) = ((sorted[at] + sorted[at + 1]) / 2.0, sorted[at + 2] - sorted[at - 1]);
        Self { strength, place, gap }
    }
}

pub struct Outcome {
    pub p_value: f64,
    /// The given clusters, or else the sides of the cut.
    pub labels: Vec<usize>,
    /// The samples along the direction of the cut, and across it.
    pub picture: [Vec<f64>; 2],
    /// The axes that were searched.
    pub rank: usize,
    /// Why no split could have been significant, if so.
    pub shortage: Option<Shortage>,
}

impl Outcome {
    /// The distance between the sides' means along the split, in their pooled standard deviation.
    pub fn separation(&self) -> f64 {
        let [first, second] = [0, 1].map(|side| {
            let own = self.picture[0].iter().zip(&self.labels).filter(|pair| *pair.1 == side);
            apart::Moments::of(own.map(|pair| *pair.0))
        });
        (first.mean() - second.mean()).abs() / ((first.variance() + second.variance()) / 2.0).sqrt()
    }
}

/// What has too few samples to be split.
#[derive(Clone, Copy)]
pub enum Shortage {
    Node,
    GivenSide,
}

/// `None` if no counted samples differ.
pub fn test(
    test: Test,
    view: &View,
    clusters: Clusters<&[usize]>,
    run: &Run,
) -> Result<Option<Outcome>> {
    let kept: Vec<usize> = (0..view.counted.len()).filter(|&at| view.counted[at]).collect();
    let axes = Axes::whiten(&view.scores, &view.counted, run)?;
    if kept.len() < 2 || axes.count() == 0 {
        return Ok(None);
    }
    let ladder = Ladder::new(kept.len(), axes.count());
    let Split { score, direction, labels } =
        choice::split(test, &axes, &kept, ladder, clusters, run)?;
    let direction = direction.map_or_else(|| picture::between_means(&axes, &labels, run), Ok)?;
    let is_short = |side: usize| kept.iter().filter(|&&at| labels[at] == side).count() < LEAST_SIDE;
    let shortage = match clusters {
        _ if kept.len() < 2 * LEAST_SIDE => Some(Shortage::Node),
        Clusters::Given(_) if is_short(0) || is_short(1) => Some(Shortage::GivenSide),
        _ => None,
    };
    Ok(Some(Outcome {
        p_value: table::p_value(test, score, kept.len(), ladder.top),
        picture: picture::along_and_across(&axes, &direction, run)?,
        labels,
        rank: ladder.rank,
        shortage,
    }))
}
