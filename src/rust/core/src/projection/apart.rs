//! Samples that stand far from the rest, but are too few for a test to split off.
//!
//! This describes; it is no test. Its one guarantee is that Gaussian data rarely get a mark.

use super::axes::Axes;
use super::search::{Ladder, ROUNDS};
use super::{LEAST_SIDE, MOST_AXES, Space};
use crate::prepare::{Prepared, Study};
use crate::{Result, Run};

/// The least separation of a group that was searched for, and of one that the user named. The tails
/// of single real populations come near the first.
const FOUND_APART: f64 = 8.0;
const NAMED_APART: f64 = 5.0;
/// The largest group that is searched for.
const MOST_SAMPLES: usize = 48;
/// The search starts towards so many of the farthest samples, and along each axis.
const FAR_STARTS: usize = 16;
/// The most chance that the search marks anything in a Gaussian, or that a named group's is marked.
const FOUND_RISK: f64 = 0.05;
const NAMED_RISK: f64 = 0.001;

/// Running sums of values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    pub count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        values.fold(Self::default(), |moments, value| moments.plus(value, 1.0))
    }

    pub fn plus(self, value: f64, times: f64) -> Self {
        Self {
            count: self.count + times,
            sum: self.sum + times * value,
            squares: self.squares + times * value * value,
        }
    }

    pub fn mean(self) -> f64 {
        self.sum / self.count
    }

    pub fn variance(self) -> f64 {
        (self.squares - self.sum * self.mean()).max(0.0) / (self.count - 1.0).max(1.0)
    }
}

/// A group and the other samples, along a direction among `rank` whitened axes.
struct Sides {
    group: Moments,
    rest: Moments,
    rank: usize,
}

impl Sides {
    /// A few samples can be close together by chance, so they count as no tighter than the rest.
    fn separation(&self) -> f64 {
        let rest = self.rest.variance();
        (self.group.mean() - self.rest.mean())
            / ((self.group.variance().max(rest) + rest) / 2.0).sqrt()
    }

    /// The share of the variance that lies between the two.
    fn explained(&self) -> f64 {
        let (group, rest) = (self.group, self.rest);
        let between = (group.mean() - rest.mean()).powi(2) / (1.0 / group.count + 1.0 / rest.count);
        let within = group.variance() * (group.count - 1.0) + rest.variance() * (rest.count - 1.0);
        between / (between + within)
    }

    /// For a fixed group in Gaussian data, the best direction's share is a beta variate. This is the
    /// log of Chernoff's bound on its tail.
    fn log_chance(&self) -> f64 {
        let freedom = self.group.count + self.rest.count - 1.0;
        let usual = self.rank as f64 / freedom;
        let share = self.explained().max(usual);
        let rest = 1.0 - usual;
        -freedom / 2.0 * (usual * (usual / share).ln() + rest * (rest / (1.0 - share)).ln())
    }

    /// Allows for every group of this size that a search could have found, and for the other sizes.
    fn log_chance_of_any(&self) -> f64 {
        let (size, count) = (self.group.count, self.group.count + self.rest.count);
        let choices: f64 =
            (0..size as usize).map(|i| ((count - i as f64) / (i + 1) as f64).ln()).sum();
        self.log_chance() + choices + (size * (size + 1.0)).ln()
    }
}

/// Whether each sample stands apart: as a `wild` one, in a group that the search finds, or in one of
/// `groups`.
pub fn marks(
    Prepared { view, noise, .. }: &Prepared<'_>,
    wild: &[usize],
    groups: Option<&[usize]>,
    run: &Run,
) -> Result<Vec<bool>> {
    let of = |scores| marks_of(&Axes::whiten(scores, &view.counted, run)?, groups, run);
    let mut marks = of(&view.scores)?;
    // A sample must still stand apart once the noise of shallow ones is allowed for.
    if let Some(noise) = noise.as_ref().filter(|_| marks.contains(&true)) {
        let evened = noise.evened(&view.scores)?;
        marks.iter_mut().zip(of(&evened)?).for_each(|(mark, still)| *mark &= still);
    }
    wild.iter().for_each(|&sample| marks[sample] = true);
    Ok(marks)
}

impl Study<'_> {
    /// Those of a cluster's `rows` that have [`marks`].
    pub fn standing_apart(&self, rows: &[usize], run: &Run) -> Result<Vec<usize>> {
        let subset = self.subset(rows, None, run)?;
        if rows.len() < 2 * LEAST_SIDE || subset.are_equal() {
            return Ok(Vec::new());
        }
        let subset = subset.tamed(run)?.weighted(run)?;
        let prepared = subset.prepared(MOST_AXES, run)?;
        let has_axes = Space::new(&prepared.view, run)?.is_some();
        let marks = has_axes.then(|| marks(&prepared, &subset.wild, None, run)).transpose()?;
        Ok(rows
            .iter()
            .zip(marks.unwrap_or_default())
            .filter(|own| own.1)
            .map(|own| *own.0)
            .collect())
    }
}

fn marks_of(axes: &Axes, groups: Option<&[usize]>, run: &Run) -> Result<Vec<bool>> {
    let rank = Ladder::new(axes.samples(), axes.count()).rank;
    let starts = starts(axes, rank);
    let found = run.map(starts.len(), |(), at| far_tail(axes, starts[at].clone(), run))?;
    let mut marks = vec![false; axes.samples()];
    found.into_iter().flatten().for_each(|sample| marks[sample] = true);
    let Some(groups) = groups else { return Ok(marks) };
    for group in 0..=groups.iter().copied().max().unwrap_or(0) {
        let places = places(axes, &axes.group_mean(groups, group, rank, run)?, run)?;
        let side = |inside: bool| {
            let own = places.iter().filter(|place| (groups[place.1] == group) == inside);
            Moments::of(own.map(|place| place.0))
        };
        let sides = Sides { group: side(true), rest: side(false), rank };
        let apart = sides.separation() >= NAMED_APART && sides.log_chance() < NAMED_RISK.ln();
        if apart && sides.group.count <= sides.rest.count {
            marks.iter_mut().zip(groups).for_each(|(mark, &own)| *mark |= own == group);
        }
    }
    Ok(marks)
}

/// Along each axis towards its longer tail, and towards the samples farthest from the centre.
fn starts(axes: &Axes, rank: usize) -> Vec<Vec<f64>> {
    let point = |sample: usize| (0..rank).map(move |axis| f64::from(axes.axis(axis)[sample]));
    let reach = |sample: usize| (point(sample).map(|x| x * x).sum::<f64>(), sample);
    let far = largest((0..axes.samples()).map(reach).collect(), FAR_STARTS);
    let along = |axis: usize| {
        let sign = axes.axis(axis).iter().map(|x| x * x * x).sum::<f32>().signum();
        (0..rank).map(|other| if other == axis { f64::from(sign) } else { 0.0 }).collect()
    };
    (0..rank).map(along).chain(far.iter().map(|far| point(far.1).collect())).collect()
}

/// Turns from `direction` to the mean of its tail, and returns the largest tail that stood apart.
fn far_tail(axes: &Axes, mut direction: Vec<f64>, run: &Run) -> Result<Vec<usize>> {
    let (rank, mut apart) = (direction.len(), Vec::new());
    for _ in 0..ROUNDS {
        let places = places(axes, &direction, run)?;
        let rest = Moments::of(places.iter().map(|place| place.0));
        let tail = largest(places, MOST_SAMPLES.min(axes.samples() / 4));
        let (mut sides, mut best) = (Sides { group: Moments::default(), rest, rank }, (0.0, 0));
        for (size, &(place, _)) in (1..).zip(&tail) {
            (sides.group, sides.rest) =
                (sides.group.plus(place, 1.0), sides.rest.plus(place, -1.0));
            let separation = sides.separation();
            if separation >= FOUND_APART
                && size > apart.len()
                && sides.log_chance_of_any() < FOUND_RISK.ln()
            {
                apart = tail[..size].iter().map(|place| place.1).collect();
            }
            // With the size as a weight, a group's farthest sample does not keep the search to itself.
            let merit = separation * (size as f64).sqrt().sqrt();
            best = if merit > best.0 { (merit, size) } else { best };
        }
        let sum = |axis| tail[..best.1].iter().map(|own| f64::from(axes.axis(axis)[own.1])).sum();
        direction = (0..rank).map(sum).collect();
    }
    Ok(apart)
}

/// Each sample's place along a direction, with its number.
fn places(axes: &Axes, direction: &[f64], run: &Run) -> Result<Vec<(f64, usize)>> {
    let mut places = axes.buffers(1)?;
    axes.project(direction, places.lanes_mut(0), run);
    Ok(places.coordinates(0).iter().map(|&place| f64::from(place)).zip(0..).collect())
}

/// Largest first.
fn largest(mut values: Vec<(f64, usize)>, count: usize) -> Vec<(f64, usize)> {
    let order = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    if count < values.len() {
        values.select_nth_unstable_by(count, order);
        values.truncate(count);
    }
    values.sort_unstable_by(order);
    values
}
