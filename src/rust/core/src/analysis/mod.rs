//! A whole analysis: from a [`Study`], its [`Settings`] and a [`Question`] to a tree of decisions.
//!
//! A *node* is some samples, whose split in two is tested. The [`walk`] tests nodes from the root
//! down, and a [`Rule`] decides which are significant. Divisive clustering, merging and testing a
//! given tree differ only in where a node's parts come from. What may mislead about a test comes
//! back as a [`Doubt`].

mod doubt;
pub mod null_fit;
mod outcome;
pub mod p_value;
mod pairs;
mod rule;
mod simulated;
pub mod stopping;
mod tabulated;
mod walk;
mod ward;

pub use doubt::Doubt;
pub use outcome::{Outcome, Projection};
pub use pairs::LEAST_SHOWN;
pub use rule::{Correction, Figures, Judgement, Rule, Verdict, node_level};
pub use simulated::{Elsewhere, Replicates, Simulation};
pub use walk::{Decision, GivenTree, Node};

use self::walk::Parts;
use crate::prepare::{Study, mismatch};
use crate::projection::{Clusters, Test};
use crate::{Result, Run, Samples};

pub enum Method<'a> {
    /// The p-value comes from a table.
    Tabulated(Test),
    Simulated(Simulation<'a>),
}

pub struct Settings<'a> {
    pub method: Method<'a>,
    pub rule: Rule,
    /// Each node is tested on only so many of its principal components.
    pub axes: Option<usize>,
    pub detail: Detail,
}

/// How much a tabulated test tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Only the p-value and the sides, and of the root its components. With nobody to warn, a split that
    /// rests on skew is not made. No progress is reported.
    Sides,
    Full,
    /// The root's components too.
    WithScores,
}

pub enum Question {
    /// Is this split of the samples real? Without labels, the best one.
    Split(Option<Vec<usize>>),
    /// Which pairs of these groups differ? Samples without a group are left out.
    Pairs(Vec<Option<usize>>),
    /// What are the clusters?
    Divide,
    /// Which of these groups are apart?
    Merge(Vec<usize>),
    /// Which branches of this tree are real?
    Tree(GivenTree),
    /// What is doubtful about these final clusters? Only the root is tested.
    Check(Vec<usize>),
}

#[derive(Default)]
pub struct Analysis {
    /// A parent comes before its parts.
    pub nodes: Vec<Decision>,
    /// Each sample's cluster, from 0, depth first. Empty for pairs.
    pub clusters: Vec<usize>,
    /// Of a merge: the test of the best split within each group.
    pub within_groups: Vec<Decision>,
    /// The clusters whose batches may hold different types.
    pub mismatches: Vec<mismatch::Doubt>,
    /// What is wrong with the noise level of all the samples.
    pub noise_fault: Option<null_fit::Fault>,
}

impl Analysis {
    /// The final clusters of a division, if it made only the splits that `hold`.
    pub fn leaves(&self, holds: impl Fn(&Node, &Outcome) -> bool) -> Vec<&Node> {
        let reached = self.nodes.iter().zip(walk::reached(&self.nodes, holds)).filter(|own| own.1);
        let reached = Vec::from_iter(reached.map(|own| &own.0.node));
        let is_leaf = |own: &&Node| reached.iter().all(|other| other.parent != Some(own.number));
        reached.iter().copied().filter(is_leaf).collect()
    }
}

/// Of the `root`'s samples. Labels, groups and clusters have a value for each of those.
pub fn analyse(
    study: &Study<'_>,
    settings: &Settings<'_>,
    question: &Question,
    root: Vec<usize>,
    run: &Run,
) -> Result<Analysis> {
    let tester = Tester { study, settings, total: root.len(), run };
    let (clusters, parts) = match question {
        Question::Pairs(groups) => return pairs::test(&tester, &root, groups),
        Question::Split(labels) => {
            (labels.clone().map_or(Clusters::Unknown, Clusters::Given), Parts::None)
        }
        Question::Check(_) => (Clusters::Unknown, Parts::None),
        Question::Divide => (Clusters::Unknown, Parts::Sides),
        Question::Merge(groups) => (walk::as_groups(groups), Parts::Sides),
        Question::Tree(tree) => (Clusters::Unknown, Parts::Branches(tree)),
    };
    let mut nodes = walk::down(&tester, Node::new(1, root.clone(), clusters), parts)?;
    let mut by_row = walk::clusters(&nodes, study.count());
    if let Question::Check(clusters) = question {
        root.iter().zip(clusters).for_each(|(&row, &cluster)| by_row[row] = cluster);
    }
    let clusters: Vec<usize> = root.iter().map(|&row| by_row[row]).collect();
    let within_groups = match question {
        Question::Merge(groups) => walk::within_groups(&tester, &nodes, groups, &clusters)?,
        _ => Vec::new(),
    };
    // A significant single test has no final clusters, whose batches could be compared.
    let is_final =
        !matches!(question, Question::Split(_)) || nodes[0].verdict != Verdict::Significant;
    let first = nodes[0].outcome.as_mut();
    let (noise_fault, places) = first.map(|own| (own.noise_fault, own.with_batches.take())).unzip();
    let mismatches = places.flatten().filter(|_| is_final).map(|places| {
        let (own, rows) = (&nodes[0].node.samples, Vec::from_iter(0..root.len()));
        let clusters: Vec<usize> = own.iter().map(|&row| by_row[row]).collect();
        let places = Samples::new(&places, rows.len(), &rows);
        mismatch::doubts(places, &study.batches_of(own), &clusters, run)
    });
    let mismatches = mismatches.transpose()?.unwrap_or_default();
    Ok(Analysis { nodes, clusters, within_groups, mismatches, noise_fault: noise_fault.flatten() })
}

/// What all the tests of one analysis share.
#[derive(Clone, Copy)]
struct Tester<'a> {
    study: &'a Study<'a>,
    settings: &'a Settings<'a>,
    /// The root's samples.
    total: usize,
    run: &'a Run,
}

impl Tester<'_> {
    fn cutoff(&self, node: &Node) -> f64 {
        self.settings.rule.cutoff(node.samples.len(), self.total)
    }

    /// Tests nodes together, which keeps all threads busy however small they are. One that cannot be
    /// tested has the reason for its outcome.
    fn test(&self, nodes: &[&Node]) -> Result<Vec<std::result::Result<Outcome, Verdict>>> {
        match &self.settings.method {
            Method::Simulated(simulation) => simulation.test(self, nodes),
            &Method::Tabulated(test) => {
                let is_reported = u64::from(self.settings.detail != Detail::Sides);
                let work = |node: &&Node| is_reported * node.samples.len() as u64;
                self.run.expect_work(nodes.iter().map(work).sum());
                self.run.map(nodes.len(), |(), at| {
                    let outcome = tabulated::test(self, test, nodes[at])?;
                    self.run.finish_work(work(&nodes[at]));
                    Ok(outcome.ok_or(Verdict::Equal))
                })
            }
        }
    }
}
