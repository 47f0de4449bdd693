//! What the tests say of each level's split, on all of its samples.

use super::agreement::Tables;
use super::{Levels, MANY_SAMPLES, Plan};
use crate::analysis::{Detail, Doubt, Outcome, Question, analyse, node_level};
use crate::prepare::Study;
use crate::projection::Test;
use crate::projection::cutter::GAP;
use crate::projection::parts::BEYOND_DOUBT;
use crate::{Result, Run};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    None,
    Touch,
    Gap,
}

/// Pursuit's test of two sides. Its figures are NaN if they could not be tested.
#[derive(Clone)]
pub struct Contrast {
    pub separation: f64,
    pub p_value: f64,
    pub p_gap: f64,
    /// What each block gives to it, where there are blocks.
    pub shares: Vec<f64>,
    pub rests_on_skew: bool,
}

pub struct Step {
    /// The larger first.
    pub sizes: [usize; 2],
    /// The level that made the cluster which it splits.
    pub above: usize,
    /// How often the tested runs part its sides.
    pub stability: f64,
    pub contrast: Contrast,
    pub evidence: Evidence,
}

/// Tests two sides of any samples.
pub struct Judge<'a> {
    pub study: &'a Study<'a>,
    pub plan: Plan<'a>,
    pub run: &'a Run,
}

impl Judge<'_> {
    /// Of the samples that have one of the `sides`. Skew is looked for below `alpha`.
    pub fn contrast(&self, sides: &[Option<usize>], alpha: f64) -> Result<Contrast> {
        let rows = Vec::from_iter((0..sides.len()).filter(|&row| sides[row].is_some()));
        let (sides, plan) =
            (Vec::from_iter(sides.iter().flatten().copied()), Plan { alpha, ..self.plan });
        let may_do = |_: &_| rows.len() > MANY_SAMPLES && !self.study.follows_depth(&rows, &sides);
        if let Some(overview) = plan.overview.filter(may_do) {
            let quick = Contrast::new(&overview.of(self.study), plan, &rows, &sides, self.run)?;
            if quick.p_gap < BEYOND_DOUBT {
                return Ok(quick);
            }
        }
        Contrast::new(self.study, plan, &rows, &sides, self.run)
    }
}

impl Contrast {
    fn new(
        study: &Study<'_>,
        plan: Plan<'_>,
        rows: &[usize],
        sides: &[usize],
        run: &Run,
    ) -> Result<Self> {
        let question = Question::Split(Some(sides.to_vec()));
        let settings = Plan { test: Test::Pursuit, ..plan }.settings(Detail::Full);
        let test = analyse(study, &settings, &question, rows.to_vec(), run)?.nodes.swap_remove(0);
        let Outcome { p, p_gap, projection, doubts, .. } = test.outcome.unwrap_or_default();
        Ok(Self {
            separation: projection.as_ref().map_or(f64::NAN, |own| own.separation),
            p_value: p.first().map_or(f64::NAN, |own| own.empirical),
            p_gap: p_gap.unwrap_or(f64::NAN),
            shares: projection.map(|own| own.shares).unwrap_or_default(),
            rests_on_skew: doubts.contains(&Doubt::Skewed),
        })
    }
}

/// One for each level from 2 on. As in one tree, a split has the cut-off of its size, and has evidence
/// only if those above it have.
pub fn steps(judge: &Judge<'_>, tested: &[&[u32]], levels: &Levels) -> Result<Vec<Step>> {
    let mut steps = judge.run.map(levels.count() - 1, |(), at| {
        let sides = levels.sides(at + 2);
        let [a, b] = [0, 1].map(|side| sides.iter().filter(|&&own| own == Some(side)).count());
        let alpha = node_level(judge.plan.alpha, a + b, sides.len());
        let contrast = judge.contrast(&sides, alpha)?;
        let is_significant =
            contrast.p_value.min(contrast.p_gap) < alpha && !contrast.rests_on_skew;
        let kind = if contrast.p_gap < GAP { Evidence::Gap } else { Evidence::Touch };
        Ok(Step {
            sizes: [a.max(b), a.min(b)],
            above: levels.above(at + 2),
            stability: 1.0 - Tables::new(tested, &sides).together(0, 1),
            evidence: if is_significant { kind } else { Evidence::None },
            contrast,
        })
    })?;
    for at in 1..steps.len() {
        if steps[steps[at].above - 2].evidence == Evidence::None {
            steps[at].evidence = Evidence::None;
        }
    }
    Ok(steps)
}
