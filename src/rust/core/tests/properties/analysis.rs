//! Whole analyses, with no R.

use std::sync::Arc;

use crate::common::{Data, Rows, gaussian_rows, rng, run};
use sigclustr_core::analysis::null_fit::Estimator;
use sigclustr_core::analysis::{
    Analysis, Correction, Detail, Elsewhere, GivenTree, Method, Question, Replicates, Rule,
    Settings, Simulation, Verdict, analyse,
};
use sigclustr_core::prepare::{self, Study};
use sigclustr_core::projection::Test;
use sigclustr_core::simulate::NullKind;
use sigclustr_core::statistic::Search;
use sigclustr_core::statistic::index::in_order_of_appearance;

/// Sample `i` is in cluster `i % 3`.
fn three_clusters() -> Rows {
    let mut rows = gaussian_rows(120, &[1.0; 30], &mut rng(1));
    rows.iter_mut().enumerate().for_each(|(at, row)| row[at % 3] += 14.0);
    rows
}

fn answer(method: Method<'_>, question: &Question, root: Vec<usize>) -> Analysis {
    let data = Data::new(&three_clusters());
    let study = Study::of(prepare::Data::Measured(data.samples()));
    let rule = Rule {
        alpha: 0.01,
        correction: Correction::Paper,
        least_samples: 10,
        statistic: 0,
        by_empirical: false,
        is_exact: false,
    };
    let settings = Settings { method, rule, axes: None, detail: Detail::Full };
    analyse(&study, &settings, question, root, &run()).unwrap()
}

fn soft() -> Method<'static> {
    let search = Search::KMeans { k: 2, starts: 2 };
    Method::Simulated(Simulation {
        null: NullKind::Gaussian,
        estimator: Estimator::Soft,
        centres: [true; 2],
        search,
        statistics: Arc::new([Box::new(search) as Box<_>]),
        compared: vec![(0, false)],
        replicates: Replicates::UntilSettled { comparisons: 1.0 },
        seed: [1, 2, 3, 4],
        distances: None,
        may_bin: false,
        elsewhere: Elsewhere::default(),
    })
}

fn methods() -> [Method<'static>; 3] {
    [Method::Tabulated(Test::Unimodal), Method::Tabulated(Test::Pursuit), soft()]
}

#[test]
fn dividing_and_merging_find_the_clusters_of_any_root() {
    for root in [Vec::from_iter(0..120), (0..120).rev().filter(|row| row % 10 > 0).collect()] {
        let truth = in_order_of_appearance(&Vec::from_iter(root.iter().map(|row| row % 3)));
        let groups = root.iter().map(|row| row % 6).collect();
        for question in [Question::Divide, Question::Merge(groups)] {
            for method in methods() {
                let found = answer(method, &question, root.clone());
                assert_eq!(in_order_of_appearance(&found.clusters), truth);
                let second = &found.nodes[1];
                let share = (second.node.samples.len() - 1) as f64 / (root.len() - 1) as f64;
                assert!((second.cutoff - 0.01 * share).abs() < 1e-15);
            }
        }
    }
}

#[test]
fn a_given_tree_gets_the_same_decisions_whether_or_not_every_node_is_tested() {
    // Each cluster is a chain of 39 nodes, from node 2, 41 and 80 on.
    let mut branches = vec![[120 + 2, 120 + 1], [120 + 41, 120 + 80]];
    for cluster in 0..3 {
        let first = 120 + branches.len();
        let link =
            |at: usize| [3 * at + cluster, if at < 38 { first + at + 1 } else { 117 + cluster }];
        branches.extend((0..39).map(link));
    }
    let [some, all] = [false, true].map(|every_node| {
        let tree =
            GivenTree { branches: branches.clone(), observed: vec![vec![0.5]; 119], every_node };
        answer(Method::Tabulated(Test::Pursuit), &Question::Tree(tree), (0..120).collect())
    });
    assert_eq!(some.clusters, Vec::from_iter((0..120).map(|row| row % 3)));
    assert_eq!(all.clusters, some.clusters);
    let unreached = all.nodes.iter().filter(|own| own.verdict == Verdict::Unreached);
    assert_eq!((some.nodes.len(), unreached.count()), (5, 3 * 30));
}
