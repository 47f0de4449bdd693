//! Models of clusters, with no R.

use crate::common::{Data, Rows, gaussian_rows, rng, run};
use sigclustr_core::model::{assign, learn, validate};
use sigclustr_core::prepare::{self, Cohort, Design, Study};
use sigclustr_core::projection::line;

/// Every third sample is of a cluster of its own. The others are one Gaussian, wide along feature 1.
fn cohort(count: usize, seed: u64) -> (Data, Vec<usize>) {
    let variances = Vec::from_iter((0..30).map(|feature| if feature == 1 { 25.0 } else { 1.0 }));
    let mut rows: Rows = gaussian_rows(count, &variances, &mut rng(seed));
    rows.iter_mut().step_by(3).for_each(|row| row[0] += 10.0);
    let label = |at: usize| if at % 3 == 0 { 0 } else { 1 + usize::from(rows[at][1] > 0.0) };
    (Data::new(&rows), (0..count).map(label).collect())
}

fn study(data: &Data) -> Study<'_> {
    Study::of(prepare::Data::Measured(data.samples()))
}

#[test]
fn halves_of_a_gaussian_are_assigned_but_only_a_true_cluster_replicates() {
    let ((first, labels), (new, truth), run) = (cohort(150, 1), cohort(300, 2), run());
    let labels = Vec::from_iter(labels.into_iter().map(Some));
    let ((model, _), new) = (learn(&study(&first), &labels, None, &run).unwrap(), study(&new));
    let columns = Vec::from_iter(model.recipe.features.iter().copied().map(Some));
    let cohort = Cohort::new(&new, &model.recipe, &columns, None);
    let assigned = assign(&model, &cohort, &run).unwrap();
    assert!(assigned.nearest.iter().zip(truth).filter(|(a, b)| **a == Some(*b)).count() > 280);
    let found =
        validate(&model, &cohort, &assigned, &[Vec::from_iter(0..300)], 0.01, &run).unwrap();
    let replicated = found.clusters.iter().map(|own| own.p.unwrap()[0] < 0.01);
    assert!(replicated.eq([true, false, false]));
}

#[test]
fn a_fixed_line_through_a_gaussian_has_the_stated_level() {
    let (mut random, design, run) = (rng(3), Design::new(&[0; 60], None), run());
    let is_rejected = |_: &usize| {
        let places = gaussian_rows(60, &[1.0], &mut random).concat();
        let sides = Vec::from_iter(places.iter().map(|&place| usize::from(place > 0.0)));
        line::combine(&[line::test(&places, &sides, &design, &run).unwrap()])[0] < 0.05
    };
    // Three standard errors above 5%. The cut must be near 0, which loses some.
    assert!((50..=130).contains(&(0..2000).filter(is_rejected).count()));
}

#[test]
fn strays_do_not_borrow_the_gap_of_others() {
    let mut places = gaussian_rows(200, &[1.0], &mut rng(4)).concat();
    places[160..].iter_mut().for_each(|place| *place += 12.0);
    let p = |boundary: f64| {
        let sides = Vec::from_iter(places.iter().map(|&place| usize::from(place > boundary)));
        line::combine(
            &[line::test(&places, &sides, &Design::new(&[0; 200], None), &run()).unwrap()],
        )[0]
    };
    assert!(p(6.0) < 1e-10);
    assert!(p(12.8) > 0.05);
}
