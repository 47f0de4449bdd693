//! The test of one node's prepared samples, with each batch on its right side of the split.

use crate::prepare::{Batches, Prepared, View};
use crate::projection::{self, Clusters, Outcome, Test};
use crate::{Result, Run};

/// A second cut counts only below this p-value.
const CLEAR_CUT: f64 = 0.01;
/// A cut with the batches' effects left in must part more than batches: this share of its smaller
/// side must have batches in common with the other.
const LEAST_SHARED: f64 = 0.25;

/// The p-value is always that of the centred batches. `None` if the samples do not differ.
pub fn test(
    test: Test,
    data: &Prepared<'_>,
    clusters: Clusters<&[usize]>,
    run: &Run,
) -> Result<Option<Outcome>> {
    let Some(first) = projection::test(test, &data.view, clusters, run)? else { return Ok(None) };
    let Some(batches) = &data.batches else { return Ok(Some(first)) };
    let first = placed(test, &first, &data.view, batches, clusters, run)?.unwrap_or(first);
    if matches!(clusters, Clusters::Unknown) || first.shortage.is_some() {
        return Ok(Some(first));
    }
    // Where known groups differ in their shares of the batches, centring can hide that the strongest
    // cut lies between them.
    let free = projection::test(test, &data.view, Clusters::Unknown, run)?;
    let free = free.filter(|free| free.p_value < first.p_value);
    let free =
        free.map(|free| placed(test, &free, &data.view, batches, clusters, run)).transpose()?;
    Ok(Some(free.flatten().unwrap_or(first)))
}

/// The same split, cut again along [`Batches::line`], if that cut is the clearer one and
/// suits the clusters.
fn placed(
    test: Test,
    split: &Outcome,
    view: &View,
    batches: &Batches,
    clusters: Clusters<&[usize]>,
    run: &Run,
) -> Result<Option<Outcome>> {
    let Some(line) = batches.line(view, &split.labels, split.rank)? else { return Ok(None) };
    let cut = projection::test(test, &line, Clusters::Unknown, run)?;
    let cut = cut.filter(|cut| {
        cut.p_value <= split.p_value.min(CLEAR_CUT) && batches.shared(&cut.labels) >= LEAST_SHARED
    });
    Ok(cut.and_then(|Outcome { labels, picture: [along, _], .. }| {
        let picture = [along, split.picture[1].clone()];
        Some(Outcome { labels: clusters.split_by(&labels)?, picture, ..*split })
    }))
}
