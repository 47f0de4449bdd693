//! The unimodal or pursuit test of one node, and all that is said about its split.

use super::null_fit::Fit;
use super::p_value::PValues;
use super::walk::Node;
use super::{Correction, Detail, Doubt, Outcome, Projection, Settings, Tester};
use crate::prepare::{Data, Lean, Prepared, Study, Subset, by_feature, leaves_strays};
use crate::projection::cutter::{Cutter, GAP, Parting};
use crate::projection::parts::{self, BEYOND_DOUBT, LEAST_BATCH};
use crate::projection::{self, Clusters, LEAST_SIDE, MOST_AXES, Test, apart};
use crate::statistic::index::in_order_of_appearance;
use crate::{Result, join};

/// A split runs across the batches if they have this share of its smaller side beside the other.
const ACROSS_BATCHES: f64 = 0.1;
/// A small group can lie so many standard deviations from the rest, and yet be too few to show a gap.
/// So can the tail of a skewed population, but its variance is over so many times that of the rest.
const FAR_APART: f64 = 6.0;
const SKEWED_VARIANCE: f64 = 2.0;

/// `None` if the samples do not differ.
pub fn test(tester: &Tester<'_>, test: Test, node: &Node) -> Result<Option<Outcome>> {
    let Tester { study, settings, run, .. } = *tester;
    let on_coordinates = matches!(study.data, Data::Distances { .. });
    let subset = study.subset(&node.samples, settings.axes.filter(|_| on_coordinates), run)?;
    if subset.are_equal() {
        return Ok(None);
    }
    let coordinates = subset.own_values().map(<[f64]>::to_vec);
    // A brief test is one of many, whose data have been tamed once for all.
    let subset = if settings.detail == Detail::Sides { subset } else { subset.tamed(run)? };
    // Afresh in each node, or a block with one wide split would count for nothing below it.
    let outcome = Trial { tester, test, node }.run(&subset.weighted(run)?)?;
    Ok(outcome.map(|outcome| Outcome { scores: coordinates.or(outcome.scores), ..outcome }))
}

/// The unimodal p-value of some clusters, which assumes no shape. Of more than two, it is that of a
/// gap anywhere.
pub fn gap(tester: &Tester<'_>, subset: &Subset<'_>, labels: &[usize]) -> Result<Option<f64>> {
    let prepared = subset.prepared(MOST_AXES, tester.run)?;
    let clusters = if labels.contains(&2) { Clusters::Unknown } else { Clusters::Given(labels) };
    let cut = Cutter::new(&prepared, tester.run)?.map(|mut own| own.cut(Test::Unimodal, clusters));
    Ok(cut.transpose()?.map(|cut| cut.split.p_value))
}

struct Trial<'a> {
    tester: &'a Tester<'a>,
    test: Test,
    node: &'a Node,
}

/// The split of all the blocks, or of one alone.
struct Found<'a> {
    subset: &'a Subset<'a>,
    cutter: Cutter<'a>,
    cut: Parting,
    p_gap: Option<f64>,
}

impl Trial<'_> {
    fn run(&self, subset: &Subset<'_>) -> Result<Option<Outcome>> {
        let prepared = self.prepare(subset)?;
        let Some(mut found) = self.search(subset, &prepared)? else { return Ok(None) };
        let blocks =
            if found.cut.split.p_value < BEYOND_DOUBT { Vec::new() } else { subset.blocks_alone() };
        let alone = blocks.iter().map(|own| self.prepare(own)).collect::<Result<Vec<_>>>()?;
        let searched = blocks
            .iter()
            .zip(&alone)
            .filter_map(|(own, ready)| self.search(own, ready).transpose());
        let searched = searched.collect::<Result<Vec<_>>>()?.into_iter();
        if let Some(best) =
            searched.min_by(|a, b| a.cut.split.p_value.total_cmp(&b.cut.split.p_value))
        {
            // Blocks share their samples, so they get Bonferroni's bound.
            let count = blocks.len() as f64;
            let (p, decides) =
                parts::combined(found.cut.split.p_value, count * best.cut.split.p_value);
            if decides {
                found = Found {
                    p_gap: best.p_gap.map(|own| parts::combined(1.0, count * own).0),
                    ..best
                };
            }
            found.cut.split.p_value = p;
        }
        self.conclude(subset, &prepared, found).map(Some)
    }

    fn prepare<'a>(&self, subset: &'a Subset<'_>) -> Result<Prepared<'a>> {
        subset.prepared(
            self.tester.settings.axes.unwrap_or(MOST_AXES).min(MOST_AXES),
            self.tester.run,
        )
    }

    fn search<'a>(
        &'a self,
        subset: &'a Subset<'a>,
        prepared: &'a Prepared<'a>,
    ) -> Result<Option<Found<'a>>> {
        let (Tester { settings, run, .. }, clusters) = (self.tester, self.node.clusters.as_slice());
        let Some(mut cutter) = Cutter::new(prepared, run)? else { return Ok(None) };
        if self.test == Test::Unimodal {
            let cut = cutter.cut(self.test, clusters)?;
            return Ok(Some(Found { subset, cutter, cut, p_gap: None }));
        }
        let (cut, mut p_gap) = cutter.pursue(clusters)?;
        let is_wanted = settings.detail != Detail::Sides || cut.split.p_value < settings.rule.alpha;
        if is_wanted && p_gap.is_none() {
            let gap = cutter.cut(Test::Unimodal, Clusters::Given(&cut.split.labels))?;
            p_gap = Some(gap.split.p_value);
        }
        Ok(Some(Found { subset, cutter, cut, p_gap }))
    }

    fn conclude(
        &self,
        subset: &Subset<'_>,
        prepared: &Prepared<'_>,
        found: Found<'_>,
    ) -> Result<Outcome> {
        let (Tester { study, settings, run, .. }, node) = (*self.tester, self.node);
        let (Found { subset: tested, cutter, mut cut, p_gap }, clusters) =
            (found, node.clusters.as_slice());
        let (p, is_free) = (cut.split.p_value, matches!(clusters, Clusters::Unknown));
        let is_split = p < self.tester.cutoff(node);
        // The p-value is that of these sides, wherever samples with holes are then placed.
        let sides = cut.split.labels.clone();
        if is_split && is_free {
            let placed = subset.partly_seen(&cut.split.labels, run)?.map(|own| own.sides(run));
            cut.split.labels =
                placed.transpose()?.map_or(cut.split.labels, |own| in_order_of_appearance(&own));
        }
        let lacks_gap = is_split && p_gap.is_some_and(|p_gap| p_gap >= GAP);
        let may_stray = is_split && study.is_overview;
        let wants_picture = lacks_gap || may_stray || settings.detail != Detail::Sides;
        let picture = wants_picture.then(|| cutter.picture(&cut));
        let (picture, labels) = (picture.transpose()?.unwrap_or_default(), cut.split.labels);
        let separation = projection::separation(&picture[0], &labels);
        let touches = lacks_gap
            && (separation < FAR_APART
                || projection::variance_ratio(&prepared.view, &labels) > SKEWED_VARIANCE);
        let wants_scores = node.is_root && settings.detail != Detail::Full;
        let brief = |p: f64| Outcome {
            p: vec![PValues::from_table(p)],
            scores: wants_scores.then(|| by_feature(&prepared.view.scores)),
            p_gap,
            touches,
            ..Outcome::default()
        };
        if settings.detail == Detail::Sides {
            let is_dropped = may_stray && leaves_strays(separation, labels.len())
                || is_split && self.rests_on_skew(tested, &sides, touches)?;
            return Ok(Outcome { labels, ..brief(if is_dropped { 1.0 } else { p }) });
        }
        let is_small = cutter.space.is_small();
        let has_small_side =
            matches!(clusters, Clusters::Given(_)) && cutter.space.has_small_side(&labels);
        let groups = if let Clusters::Groups(groups) = clusters { Some(groups) } else { None };
        let is_confounded = subset.design.explains(&labels);
        let (is_skewed, index) = join(
            || is_split.then(|| self.rests_on_skew(tested, &sides, touches)),
            || (prepared.index)(&labels),
        );
        let is_skewed = is_skewed.transpose()?.unwrap_or(false);
        // Small nodes far down a tree are nothing to warn of.
        let is_asked = node.is_root || settings.rule.correction == Correction::None;
        let is_hidden =
            node.is_root && is_free && !is_split && self.batches_hide_split(prepared)?;
        let findings = [
            (Doubt::TooFew, is_small, is_asked && is_small),
            (
                Doubt::SmallSide,
                has_small_side && !is_small,
                is_asked && has_small_side && !is_small,
            ),
            (Doubt::Repeated, prepared.most_copies > 1, false),
            (Doubt::Copies, false, prepared.most_copies >= LEAST_SIDE),
            (
                Doubt::Confounded,
                is_confounded,
                groups.map_or(is_confounded, |own| {
                    !is_split && study.hides_groups(&node.samples, own, 2 * LEAST_SIDE)
                }),
            ),
            (Doubt::Hidden, is_hidden, is_hidden),
            (Doubt::Wild, !subset.wild.is_empty(), !subset.wild.is_empty()),
            (Doubt::Skewed, is_skewed, is_skewed),
        ];
        let marks = || apart::marks(prepared, &subset.wild, groups, run);
        let batches = prepared.batches.as_ref().filter(|_| node.is_root);
        let places = batches.map(|batches| batches.places(&prepared.view)).transpose()?;
        Ok(Outcome {
            observed: vec![index],
            cautious: Vec::from_iter(
                p_gap.filter(|_| !study.is_euclidean()).map(PValues::from_table),
            ),
            projection: Some(Projection {
                separation,
                apart: (node.marks_apart && !is_split).then(marks).transpose()?,
                most_copies: prepared.most_copies,
                wild: subset.wild.iter().map(|&sample| node.samples[sample]).collect(),
                shares: subset.shares(&labels, run)?,
                picture,
            }),
            with_batches: places.as_ref().map(by_feature),
            notes: findings.iter().filter(|own| own.1).map(|own| own.0).collect(),
            doubts: findings.iter().filter(|own| own.2).map(|own| own.0).collect(),
            fit: Fit { sample: prepared.variances.clone(), ..Fit::default() },
            labels,
            ..brief(p)
        })
    }

    /// Whether a split is not significant on normal scores, with holes as low values where they seem
    /// to be. Skew makes no gap, but two limits of detection can.
    fn rests_on_skew(&self, subset: &Subset<'_>, sides: &[usize], touches: bool) -> Result<bool> {
        let Tester { study, settings, run, .. } = *self.tester;
        let lean = subset.lean(sides);
        if !study.may_be_skewed || !touches && lean != Some(Lean::Higher) {
            return Ok(false);
        }
        let limited = lean.and_then(|_| subset.at_one_limit().transpose()).transpose()?;
        let scores = limited.as_ref().unwrap_or(subset).normal_scores(Some(sides), run)?;
        let Some(scores) = scores else { return Ok(false) };
        let prepared = self.prepare(&scores)?;
        let Some(mut cutter) = Cutter::new(&prepared, run)? else { return Ok(false) };
        Ok(cutter.cut(Test::Pursuit, self.node.clusters.as_slice())?.split.p_value
            > settings.rule.alpha)
    }

    /// Whether most samples are in batches too small to be tested alone, and split across those once
    /// the batches are ignored.
    fn batches_hide_split(&self, prepared: &Prepared<'_>) -> Result<bool> {
        let Some(batches) = &prepared.batches else { return Ok(false) };
        let in_small: usize =
            batches.members.iter().map(Vec::len).filter(|&size| size < LEAST_BATCH).sum();
        if 2 * in_small < self.node.samples.len() {
            return Ok(false);
        }
        let study = &Study { batch: None, ..*self.tester.study };
        let method = super::Method::Tabulated(self.test);
        let settings = &Settings { method, detail: Detail::Sides, ..*self.tester.settings };
        let plain = test(&Tester { study, settings, ..*self.tester }, self.test, self.node)?;
        Ok(plain.is_some_and(|own| {
            own.p[0].empirical < self.tester.cutoff(self.node)
                && batches.shared(&own.labels) >= ACROSS_BATCHES
        }))
    }
}
