//! Both tests on one line that was chosen without these samples, so that nothing is searched.

use rand_distr::{Distribution, Gamma};

use super::parts::{self, BEYOND_DOUBT, LEAST_BATCH};
use super::search::{AGREEMENT, Search};
use super::{LEAST_SIDE, Moments, Space, Test, halves, table};
use crate::linalg::sort::Ranked;
use crate::prepare::{Data, Design, Subset, View};
use crate::{Result, Run, Samples, Seed};

const SKEWED_LINES: usize = 400;

/// The p-values of pursuit and of a gap, for a cut between side 0 below and side 1 above. Both are 1
/// unless the line parts those sides.
pub fn test(places: &[f64], sides: &[usize], design: &Design, run: &Run) -> Result<[f64; 2]> {
    let rows = Vec::from_iter(0..places.len());
    let line = Data::Measured(Samples::new(places, places.len(), &rows));
    let view = Subset::new(line, design.clone(), false).prepared(1, run)?.view;
    let joint = on_view(&view, sides, run)?;
    let large =
        design.members.iter().filter(|own| design.members.len() > 1 && own.len() >= LEAST_BATCH);
    let alone = |own: &Vec<usize>| {
        on_view(&view.among(own)?, &Vec::from_iter(own.iter().map(|&at| sides[at])), run)
    };
    let alone = large.map(alone).collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|kind| match joint[kind] {
        p if p < BEYOND_DOUBT || alone.is_empty() => p,
        p => {
            parts::combined(p, parts::fisher(&Vec::from_iter(alone.iter().map(|own| own[kind])))).0
        }
    }))
}

fn on_view(view: &View, sides: &[usize], run: &Run) -> Result<[f64; 2]> {
    let Some(space) = Space::new(view, run)? else {
        return Ok([1.0; 2]);
    };
    let (axes, count) = (space.axes(), space.counted.len());
    let (places, is_lower) = (&axes.axis(0)[..count], |at: usize| sides[space.counted[at]] == 0);
    let lower = (0..count).filter(|&at| is_lower(at)).count();
    let smaller = lower.min(count - lower);
    if smaller < LEAST_SIDE {
        return Ok([1.0; 2]);
    }
    // Measured on the smaller side, so that a few strays cannot borrow a gap within the larger.
    let slack = ((1.0 - AGREEMENT) * smaller as f64) as usize;
    let mut ranked = Ranked::with_room(count)?;
    ranked.fill(places);
    let edges = ranked.at_each(&[lower - 1 - slack, lower - 1, lower + slack]);
    if (0..count).filter(|&at| is_lower(at) && places[at] > edges[1]).count() > slack {
        return Ok([1.0; 2]);
    }
    let [halves, gap] = [Test::Pursuit, Test::Unimodal].map(|test| {
        let cut =
            Search::new(test, axes, None).cut_within(&mut ranked, &(edges[0]..=edges[2]), 1, run);
        let score = cut.map_or(0.0, |cut| table::handicap(test, count, 1).score(cut.strength));
        table::p_value(test, score, count, 1)
    });
    Ok([halves, gap])
}

/// Of independent [`test`]s: the p-value of halves or a gap, and that of a gap. A small cluster has a gap
/// but no tight halves, and a line through a Gaussian hardly ever has a gap. The lesser is taken last,
/// or Fisher's method would add up that small excess.
pub fn combine(tests: &[[f64; 2]]) -> [f64; 2] {
    let [halves, gap] =
        [0, 1].map(|kind| parts::fisher(&Vec::from_iter(tests.iter().map(|own| own[kind]))));
    [halves.min(gap), gap]
}

/// The p-value of the tightest halves against a gamma distribution that is as skewed as the line. A
/// skewed factor has a sharp edge, which looks flat beside a Gaussian.
pub fn against_skew(places: &[f64], run: &Run) -> Result<f64> {
    let (observed, skewness) = halves_and_skewness(places);
    // From the exponential distribution to one that is Gaussian in effect.
    let Ok(gamma) = Gamma::new((4.0 / skewness.powi(2)).clamp(1.0, 1e4), 1.0) else {
        return Ok(1.0);
    };
    let as_tight = run.map(SKEWED_LINES, |(), number| {
        let drawn = gamma.sample_iter(Seed::fixed(0).stream(number as u64).uniform);
        Ok(halves_and_skewness(&Vec::from_iter(drawn.take(places.len()))).0 >= observed)
    })?;
    Ok(as_tight.into_iter().filter(|&own| own).count().max(1) as f64 / SKEWED_LINES as f64)
}

fn halves_and_skewness(places: &[f64]) -> (f64, f64) {
    let moments = Moments::of(places.iter().copied());
    let standard = |place: &f64| ((place - moments.mean()) / moments.variance().sqrt()) as f32;
    let mut sorted = Vec::from_iter(places.iter().map(standard));
    sorted.sort_unstable_by(f32::total_cmp);
    let cut = halves::tightest(&sorted, LEAST_SIDE, &(f32::MIN..=f32::MAX));
    let cubes: f64 = sorted.iter().map(|&value| f64::from(value).powi(3)).sum();
    (cut.map_or(f64::NEG_INFINITY, |cut| cut.strength), cubes / sorted.len() as f64)
}
