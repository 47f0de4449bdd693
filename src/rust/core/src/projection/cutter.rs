//! The split of prepared samples, with each batch on its right side.

use rayon::prelude::*;

use super::parts::{self, BEYOND_DOUBT, LEAST_BATCH};
use super::{Clusters, Space, Split, Test};
use crate::linalg::points::Points;
use crate::prepare::{Batches, Prepared, View};
use crate::{Result, Run};

/// Two sides have a gap below this p-value of the unimodal test.
pub const GAP: f64 = 0.05;
/// A gap adds at most this share to pursuit's false-positive rate.
const GAP_SHARE: f64 = 0.01;
/// A second cut counts only below this p-value.
const CLEAR_CUT: f64 = 0.01;
/// Batches alone hint at a split below this p-value.
const HINT: f64 = 0.8;
/// A cut with the batches' effects left in must part more than batches: this share of its smaller
/// side must have batches in common with the other.
const LEAST_SHARED: f64 = 0.25;

pub struct Cutter<'a> {
    data: &'a Prepared<'a>,
    pub space: Space,
    /// The samples and the space of each batch that can be tested alone, once they are needed.
    alone: Option<Vec<(&'a [usize], Space)>>,
    run: &'a Run,
}

pub struct Parting {
    pub split: Split,
    /// The samples along the split, if it was cut with the batches' effects left in.
    along: Option<Vec<f64>>,
    /// The p-value of the clearest cut so far. It only chooses among them.
    clearest: f64,
}

impl Parting {
    fn of(split: Split) -> Self {
        Self { clearest: split.p_value, split, along: None }
    }
}

impl<'a> Cutter<'a> {
    pub fn new(data: &'a Prepared<'a>, run: &'a Run) -> Result<Option<Self>> {
        Ok(Space::new(&data.view, run)?.map(|space| Self { data, space, alone: None, run }))
    }

    /// The tightest halves of clusters in a row or a grid run through the middle ones, and can look
    /// Gaussian. So where there is a gap, pursuit cuts there, and a wide one is significant. Given sides
    /// get the p-value of their gap too.
    pub fn pursue(&mut self, clusters: Clusters<&[usize]>) -> Result<(Parting, Option<f64>)> {
        let is_given = matches!(clusters, Clusters::Given(_));
        if !is_given {
            self.space.search(&[Test::Unimodal, Test::Pursuit], self.run)?;
        }
        let halves = self.cut(Test::Pursuit, clusters)?;
        let valley = self.cut(Test::Unimodal, clusters)?;
        let p_value = halves.split.p_value.min(valley.split.p_value / GAP_SHARE);
        let moves = valley.split.p_value < GAP && valley.split.labels != halves.split.labels;
        let p_gap = is_given.then_some(valley.split.p_value);
        let mut cut = if moves { valley } else { halves };
        cut.split.p_value = p_value;
        Ok((cut, p_gap))
    }

    /// The p-value never rests on what lies between batches.
    pub fn cut(&mut self, test: Test, clusters: Clusters<&[usize]>) -> Result<Parting> {
        let split = self.space.split(test, clusters, self.run)?;
        let Some(batches) = &self.data.batches else { return Ok(Parting::of(split)) };
        let mut cut = self.with_batches(test, split, batches, clusters)?;
        if matches!(clusters, Clusters::Given(own) if self.space.has_small_side(own)) {
            return Ok(cut);
        }
        // Where known groups differ in their shares of the batches, centring can hide that the
        // strongest cut lies between them.
        if !matches!(clusters, Clusters::Unknown) {
            let free = self.space.split(test, Clusters::Unknown, self.run)?;
            if free.p_value < cut.split.p_value {
                let free = self.with_batches(test, free, batches, clusters)?;
                cut = if free.along.is_some() { free } else { cut };
            }
        }
        if cut.split.p_value >= BEYOND_DOUBT && !self.data.is_overview {
            self.with_batches_alone(test, &mut cut, batches, clusters)?;
        }
        Ok(cut)
    }

    /// The same split, cut again with the batches' effects left in, and then with the batches aligned.
    fn with_batches(
        &self,
        test: Test,
        split: Split,
        batches: &Batches,
        clusters: Clusters<&[usize]>,
    ) -> Result<Parting> {
        let (mut cut, view, rank) = (Parting::of(split), &self.data.view, self.space.rank());
        let known = |cut: &Parting| Vec::from_iter(cut.split.labels.iter().copied().map(Some));
        let shares_batches = |sides: &[usize]| batches.shared(sides) >= LEAST_SHARED;
        let line = batches.line(view, &known(&cut), rank);
        self.cut_again(test, &mut cut, line, clusters, shares_batches)?;
        if cut.split.p_value <= GAP {
            let line = batches.aligned_line(view, known(&cut), rank).map(|own| own.0);
            self.cut_again(test, &mut cut, line, clusters, |_| true)?;
        }
        Ok(cut)
    }

    /// Takes the cut of a `line` if that is the clearer one and suits the clusters.
    fn cut_again(
        &self,
        test: Test,
        cut: &mut Parting,
        line: Option<Vec<f64>>,
        clusters: Clusters<&[usize]>,
        is_allowed: impl Fn(&[usize]) -> bool,
    ) -> Result<bool> {
        let Some(line) = line else { return Ok(false) };
        let (scores, counted) =
            (Points::from_fn(1, line.len(), |_, at| line[at])?, self.data.view.counted.clone());
        let Some(mut line) = Space::new(&View { scores, counted }, self.run)? else {
            return Ok(false);
        };
        let again = line.split(test, Clusters::Unknown, self.run)?;
        let is_clearer = again.p_value <= cut.clearest.min(CLEAR_CUT) && is_allowed(&again.labels);
        let Some(labels) = clusters.split_by(&again.labels).filter(|_| is_clearer) else {
            return Ok(false);
        };
        let [along, _] = line.picture(&again, self.run)?;
        (cut.split.labels, cut.along, cut.clearest) = (labels, Some(along), again.p_value);
        Ok(true)
    }

    /// This stays exact for a Gaussian, as turning the samples of a batch changes neither the
    /// components nor the null.
    fn with_batches_alone(
        &mut self,
        test: Test,
        cut: &mut Parting,
        batches: &'a Batches,
        clusters: Clusters<&[usize]>,
    ) -> Result<()> {
        let (view, run) = (&self.data.view, self.run);
        let large = batches.members.iter().filter(|own| own.len() >= LEAST_BATCH);
        let space = |own: &'a Vec<usize>| {
            Ok(Space::new(&view.among(own)?, run)?.map(|space| (&own[..], space)))
        };
        let alone = match &mut self.alone {
            Some(alone) => alone,
            none => {
                none.insert(large.map(space).filter_map(Result::transpose).collect::<Result<_>>()?)
            }
        };
        let split = |(members, space): &mut (&[usize], Space)| {
            space.split(test, clusters.among(members).as_slice(), run)
        };
        let splits = alone.par_iter_mut().map(split).collect::<Result<Vec<_>>>()?;
        let Some(best) =
            (0..splits.len()).min_by(|&a, &b| splits[a].p_value.total_cmp(&splits[b].p_value))
        else {
            return Ok(());
        };
        let mut known = vec![None; view.counted.len()];
        let best = alone[best].0.iter().zip(&splits[best].labels);
        best.for_each(|(&at, &side)| known[at] = Some(side));
        let mut p_parts = parts::fisher(&Vec::from_iter(splits.iter().map(|own| own.p_value)));
        let aligned =
            (p_parts < HINT).then(|| batches.aligned_line(view, known, self.space.rank()));
        let (line, sides) = aligned.flatten().unzip();
        // A gap takes more samples to show than one batch may have. This is measured, not exact.
        let beside = sides.filter(|_| test == Test::Unimodal).map(|own| batches.beside(view, &own));
        if let Some(mut space) = beside.map(|own| Space::new(&own?, run)).transpose()?.flatten() {
            p_parts = p_parts.min(space.split(test, clusters, run)?.p_value);
        }
        let joint = cut.split.p_value;
        let (p_value, decides) = parts::combined(joint, p_parts);
        let mut has_sides = matches!(clusters, Clusters::Given(_));
        if decides {
            has_sides |=
                self.cut_again(test, cut, line, clusters, |_| true)? || cut.along.is_some();
        }
        // A split of one batch that the others cannot follow is none of the node.
        cut.split.p_value = if has_sides { p_value } else { parts::combined(joint, 1.0).0 };
        Ok(())
    }

    pub fn picture(&self, cut: &Parting) -> Result<[Vec<f64>; 2]> {
        let [along, across] = self.space.picture(&cut.split, self.run)?;
        Ok([cut.along.clone().unwrap_or(along), across])
    }
}
