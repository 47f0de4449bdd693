//! The unimodal or pursuit test of one node, and all that is said about its split.

use crate::linalg::points::Points;
use crate::prepare::{Data, Design, Prepared, normal_scores, wild};
use crate::projection::{self, Clusters, Space, Split, Test, apart};
use crate::{Result, Run, Samples};

/// Two sides have a gap below this p-value of the unimodal test.
const GAP: f64 = 0.05;
/// A gap adds at most this share to pursuit's false-positive rate.
const GAP_SHARE: f64 = 0.01;
/// A second cut counts only below this p-value.
const CLEAR_CUT: f64 = 0.01;
/// A cut with the batches' effects left in must part more than batches: this share of its smaller
/// side must have batches in common with the other.
const LEAST_SHARED: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Settings {
    pub test: Test,
    /// The most components to search.
    pub axes: usize,
    /// The level at which normal scores must confirm a split of pursuit, if the features have any.
    pub checks_skew: Option<f64>,
}

pub struct Node<'a> {
    pub data: Data<'a>,
    pub design: &'a Design,
    pub clusters: Clusters<&'a [usize]>,
    /// Its split is significant below this p-value.
    pub cutoff: f64,
    /// Whether to look for samples that stand apart, unless it is split.
    pub marks_apart: bool,
    pub with_scores: bool,
}

pub struct Tested {
    pub p_value: f64,
    pub labels: Vec<usize>,
    pub index: f64,
    pub picture: [Vec<f64>; 2],
    pub separation: f64,
    pub p_gap: Option<f64>,
    pub apart: Option<Vec<bool>>,
    pub variances: Vec<f64>,
    pub notes: Vec<&'static str>,
    pub most_copies: usize,
    pub wild: Vec<usize>,
    pub scores: Option<Points<f64>>,
    pub places: Option<Points<f64>>,
}

impl Node<'_> {
    /// `None` if the samples do not differ.
    pub fn test(&self, settings: Settings, run: &Run) -> Result<Option<Tested>> {
        let Data::Measured(samples) = self.data else {
            return self.test_tame(self.data, Vec::new(), settings, run);
        };
        let wild = wild::find(samples, run)?;
        if wild.is_empty() {
            return self.test_tame(self.data, wild, settings, run);
        }
        let (values, rows) = (wild::tamed(samples, &wild, run)?, Vec::from_iter(0..samples.count()));
        let tame = Data::Measured(Samples::new(&values, rows.len(), &rows));
        self.test_tame(tame, wild, settings, run)
    }

    fn test_tame(
        &self,
        data: Data<'_>,
        wild: Vec<usize>,
        settings: Settings,
        run: &Run,
    ) -> Result<Option<Tested>> {
        let prepared = self.prepare(data, &wild, settings, run)?;
        let Some(mut cutter) = Cutter::new(&prepared, run)? else { return Ok(None) };
        let (by_pursuit, is_given) =
            (settings.test == Test::Pursuit, matches!(self.clusters, Clusters::Given(_)));
        let cut = if by_pursuit {
            cutter.pursue(self.clusters)?
        } else {
            cutter.cut(Test::Unimodal, self.clusters)?
        };
        let (p_value, is_split) = (cut.split.p_value, cut.split.p_value < self.cutoff);
        let (picture, labels) = (cutter.picture(&cut)?, cut.split.labels);
        let gap = by_pursuit.then(|| cutter.cut(Test::Unimodal, Clusters::Given(&labels)));
        let p_gap = gap.transpose()?.map(|gap| gap.split.p_value);
        let separation = projection::separation(&picture[0], &labels);
        let touches = is_split && p_gap.is_some_and(|p_gap| p_gap >= GAP);
        let is_small = cutter.space.is_small();
        let notes = [
            ("too_few", is_small),
            ("small_side", is_given && !is_small && cutter.space.has_small_side(&labels)),
            ("repeated", prepared.most_copies > 1),
            ("confounded", self.design.explains(&labels)),
            ("wild", !wild.is_empty()),
            ("skewed", touches && self.rests_on_skew(data, &wild, &labels, settings, run)?),
        ];
        let groups = if let Clusters::Groups(groups) = self.clusters { Some(groups) } else { None };
        let marks = || -> Result<Vec<bool>> {
            let mut marks = apart::marks(&prepared.view, groups, run)?;
            wild.iter().for_each(|&sample| marks[sample] = true);
            Ok(marks)
        };
        let batches = prepared.batches.as_ref().filter(|_| self.with_scores);
        Ok(Some(Tested {
            index: prepared.index(&labels),
            apart: (self.marks_apart && !is_split).then(marks).transpose()?,
            notes: notes.into_iter().filter_map(|(code, holds)| holds.then_some(code)).collect(),
            most_copies: prepared.most_copies,
            places: batches.map(|batches| batches.places(&prepared.view)).transpose()?,
            scores: self.with_scores.then_some(prepared.view.scores),
            variances: prepared.variances,
            p_value,
            labels,
            picture,
            separation,
            p_gap,
            wild,
        }))
    }

    fn prepare<'a>(
        &self,
        data: Data<'a>,
        wild: &[usize],
        settings: Settings,
        run: &Run,
    ) -> Result<Prepared<'a>> {
        let mut prepared = Prepared::new(data, self.design, settings.axes, run)?;
        wild.iter().for_each(|&sample| prepared.view.counted[sample] = false);
        Ok(prepared)
    }

    /// Whether the same test is not significant on normal scores.
    fn rests_on_skew(
        &self,
        data: Data<'_>,
        wild: &[usize],
        sides: &[usize],
        settings: Settings,
        run: &Run,
    ) -> Result<bool> {
        let (Data::Measured(samples), Some(level)) = (data, settings.checks_skew) else {
            return Ok(false);
        };
        let values = normal_scores::of_samples(samples, self.design, sides, run)?;
        let rows = Vec::from_iter(0..samples.count());
        let scores = Data::Measured(Samples::new(&values, rows.len(), &rows));
        let prepared = self.prepare(scores, wild, settings, run)?;
        let Some(mut cutter) = Cutter::new(&prepared, run)? else { return Ok(false) };
        Ok(cutter.cut(Test::Pursuit, self.clusters)?.split.p_value > level)
    }
}

/// Splits prepared samples, with each batch on its right side.
struct Cutter<'a> {
    data: &'a Prepared<'a>,
    space: Space,
    run: &'a Run,
}

struct Cut {
    split: Split,
    /// The samples along the split, if it was cut with the batches' effects left in.
    along: Option<Vec<f64>>,
}

impl<'a> Cutter<'a> {
    fn new(data: &'a Prepared<'a>, run: &'a Run) -> Result<Option<Self>> {
        Ok(Space::new(&data.view, run)?.map(|space| Self { data, space, run }))
    }

    /// The tightest halves of clusters in a row or a grid run through the middle ones, and can look
    /// Gaussian. So where there is a gap, pursuit cuts there, and a wide one is significant.
    fn pursue(&mut self, clusters: Clusters<&[usize]>) -> Result<Cut> {
        let halves = self.cut(Test::Pursuit, clusters)?;
        let valley = self.cut(Test::Unimodal, clusters)?;
        let p_value = halves.split.p_value.min(valley.split.p_value / GAP_SHARE);
        let is_given = matches!(clusters, Clusters::Given(_));
        let mut cut = if valley.split.p_value < GAP && !is_given { valley } else { halves };
        cut.split.p_value = p_value;
        Ok(cut)
    }

    /// The p-value is always that of the centred batches.
    fn cut(&mut self, test: Test, clusters: Clusters<&[usize]>) -> Result<Cut> {
        let split = self.space.split(test, clusters, self.run)?;
        let first = self.with_batches(test, split, clusters)?;
        let too_few = matches!(clusters, Clusters::Given(own) if self.space.has_small_side(own));
        if self.data.batches.is_none() || matches!(clusters, Clusters::Unknown) || too_few {
            return Ok(first);
        }
        // Where known groups differ in their shares of the batches, centring can hide that the
        // strongest cut lies between them.
        let free = self.space.split(test, Clusters::Unknown, self.run)?;
        if free.p_value >= first.split.p_value {
            return Ok(first);
        }
        let free = self.with_batches(test, free, clusters)?;
        Ok(if free.along.is_some() { free } else { first })
    }

    /// The same split, cut again along [`crate::prepare::Batches::line`] if that cut is the clearer
    /// one and suits the clusters.
    fn with_batches(&self, test: Test, split: Split, clusters: Clusters<&[usize]>) -> Result<Cut> {
        let mut cut = Cut { split, along: None };
        let Some(batches) = &self.data.batches else { return Ok(cut) };
        let line = batches.line(&self.data.view, &cut.split.labels, self.space.rank())?;
        let line = line.map(|line| Space::new(&line, self.run)).transpose()?;
        let Some(mut line) = line.flatten() else { return Ok(cut) };
        let again = line.split(test, Clusters::Unknown, self.run)?;
        let is_clearer = again.p_value <= cut.split.p_value.min(CLEAR_CUT)
            && batches.shared(&again.labels) >= LEAST_SHARED;
        if let Some(labels) = clusters.split_by(&again.labels).filter(|_| is_clearer) {
            let [along, _] = line.picture(&again, self.run)?;
            (cut.split.labels, cut.along) = (labels, Some(along));
        }
        Ok(cut)
    }

    fn picture(&self, cut: &Cut) -> Result<[Vec<f64>; 2]> {
        let [along, across] = self.space.picture(&cut.split, self.run)?;
        Ok([cut.along.clone().unwrap_or(along), across])
    }
}
