//! Which of the cuts that the search found becomes the split.

use super::axes::Axes;
use super::search::{AGREEMENT, Candidate, Ladder, Search, best_of, best_score};
use super::{Space, Split, Test, table};
use crate::statistic::index::in_order_of_appearance;
use crate::{Result, Run};

/// Cuts below this p-value are all beyond doubt. The widest of them is taken, as the strongest
/// may clip the edge of a third cluster, whose splinter would later pass for a cluster.
const DECISIVE: f64 = 1e-10;

/// What the caller knows of the samples' clusters.
#[derive(Clone, Copy)]
pub enum Clusters<T> {
    Unknown,
    /// 0 or 1 for each sample: the split to test.
    Given(T),
    /// Each sample's group, from 0. The split must not cut through one.
    Groups(T),
}

impl Clusters<Vec<usize>> {
    pub fn as_slice(&self) -> Clusters<&[usize]> {
        match self {
            Self::Unknown => Clusters::Unknown,
            Self::Given(labels) => Clusters::Given(labels),
            Self::Groups(groups) => Clusters::Groups(groups),
        }
    }
}

impl Clusters<&[usize]> {
    /// Of only these samples.
    pub fn among(self, samples: &[usize]) -> Clusters<Vec<usize>> {
        let pick = |labels: &[usize]| Vec::from_iter(samples.iter().map(|&at| labels[at]));
        match self {
            Self::Unknown => Clusters::Unknown,
            Self::Given(labels) => Clusters::Given(pick(labels)),
            Self::Groups(groups) => Clusters::Groups(in_order_of_appearance(&pick(groups))),
        }
    }

    /// The split that `sides` makes of these clusters, unless it cuts through them.
    pub fn split_by(self, sides: &[usize]) -> Option<Vec<usize>> {
        match self {
            Self::Unknown => Some(sides.to_vec()),
            Self::Given(labels) => (agreement(sides, labels) >= AGREEMENT).then(|| labels.to_vec()),
            Self::Groups(groups) => (agreement(sides, groups) >= AGREEMENT)
                .then(|| in_order_of_appearance(&by_majority(sides, groups))),
        }
    }
}

impl Space {
    /// Searches the counted samples, and splits them all.
    ///
    /// The table is that of the free search, which labels from a more thorough one would beat. So no
    /// split scores more than the free search does, and the p-value holds for any labels.
    pub fn split(&mut self, test: Test, clusters: Clusters<&[usize]>, run: &Run) -> Result<Split> {
        if !matches!(clusters, Clusters::Given(_)) {
            self.search(&[test], run)?;
        }
        let pick = |labels: &[usize]| self.counted.iter().map(|&at| labels[at]).collect::<Vec<_>>();
        let candidates = match clusters {
            Clusters::Unknown => self.found[test as usize].1.clone(),
            Clusters::Given(labels) => {
                Search::new(test, self.axes(), Some(&pick(labels))).candidates(self.ladder, run)?
            }
            Clusters::Groups(groups) => {
                let groups = pick(groups);
                let free = self.found[test as usize].1.clone();
                between_groups(test, free, self.axes(), self.ladder, &groups, run)?
            }
        };
        let score = best_score(&candidates);
        let score = score.min(best_score(self.free_search(test, score, run)?));
        let chosen = choose(test, &candidates, self.axes(), self.ladder);
        let sides = || match chosen {
            Some(chosen) => sides(&self.all, &chosen.direction, chosen.cut.place, run),
            None => sides(&self.all, &[1.0], 0.0, run),
        };
        let labels = match clusters {
            Clusters::Unknown => in_order_of_appearance(&sides()?),
            Clusters::Given(labels) => labels.to_vec(),
            Clusters::Groups(groups) => {
                let labels = by_majority(&sides()?, groups);
                let first_apart =
                    || groups.iter().map(|&group| usize::from(group == groups[0])).collect();
                let split = labels.contains(&0) && labels.contains(&1);
                in_order_of_appearance(&if split { labels } else { first_apart() })
            }
        };
        Ok(Split {
            p_value: table::p_value(test, score, self.counted.len(), self.ladder.top),
            labels,
            direction: chosen.map(|chosen| chosen.direction.clone()),
        })
    }
}

fn choose<'a>(
    test: Test,
    candidates: &'a [Candidate],
    axes: &Axes,
    ladder: Ladder,
) -> Option<&'a Candidate> {
    let decisive =
        |one: &&Candidate| table::p_value(test, one.score, axes.samples(), ladder.top) < DECISIVE;
    let widest = candidates.iter().filter(decisive).max_by(|a, b| a.cut.gap.total_cmp(&b.cut.gap));
    widest.or_else(|| best_of(candidates))
}

fn sides(axes: &Axes, direction: &[f64], cut: f32, run: &Run) -> Result<Vec<usize>> {
    let mut places = axes.buffers(1)?;
    axes.project(direction, places.lanes_mut(0), run);
    Ok(places.coordinates(0).iter().map(|&place| usize::from(place > cut)).collect())
}

/// Each sample goes where most of its group is.
fn by_majority(sides: &[usize], groups: &[usize]) -> Vec<usize> {
    let mut votes = vec![[0_usize; 2]; groups.iter().max().map_or(0, |last| last + 1)];
    groups.iter().zip(sides).for_each(|(&group, &side)| votes[group][side] += 1);
    groups.iter().map(|&group| usize::from(votes[group][1] > votes[group][0])).collect()
}

/// Once each group has gone to one side: the share of samples that lie there, on the worse side.
fn agreement(sides: &[usize], groups: &[usize]) -> f64 {
    let mut counts = [[0.0; 2]; 2];
    by_majority(sides, groups).iter().zip(sides).for_each(|(&own, &at)| counts[own][at] += 1.0);
    let share = |own: usize| counts[own][own] / f64::max(counts[own][0] + counts[own][1], 1.0);
    share(0).min(share(1))
}

/// The cuts that lie between the groups. If the free choice cuts through none, it stands, so
/// that the clusters of a divisive test are found again. Otherwise each group is a further start.
fn between_groups(
    test: Test,
    mut candidates: Vec<Candidate>,
    axes: &Axes,
    ladder: Ladder,
    groups: &[usize],
    run: &Run,
) -> Result<Vec<Candidate>> {
    let agreement = |candidate: &Candidate| -> Result<f64> {
        Ok(agreement(&sides(axes, &candidate.direction, candidate.cut.place, run)?, groups))
    };
    if choose(test, &candidates, axes, ladder).map(agreement).transpose()? == Some(1.0) {
        return Ok(candidates);
    }
    for group in 0..=groups.iter().copied().max().unwrap_or(0) {
        let labels: Vec<usize> = groups.iter().map(|&own| usize::from(own == group)).collect();
        if labels.contains(&1) {
            candidates.extend(Search::new(test, axes, Some(&labels)).candidates(ladder, run)?);
        }
    }
    let shares = run.map(candidates.len(), |(), at| agreement(&candidates[at]))?;
    let kept = candidates.into_iter().zip(shares).filter(|(_, share)| *share >= AGREEMENT);
    Ok(kept.map(|(candidate, _)| candidate).collect())
}
