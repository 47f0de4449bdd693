//! The walk from the root down: the parts of each significant node are tested in turn.

use std::collections::HashSet;

use super::{Correction, Doubt, Judgement, Outcome, Tester, Verdict};
use crate::Result;
use crate::projection::Clusters;
use crate::statistic::index::in_order_of_appearance;

/// What is asked of some samples.
pub struct Node {
    /// From 1, the root. It picks the node's random streams.
    pub number: usize,
    pub parent: Option<usize>,
    /// Rows of the study.
    pub samples: Vec<usize>,
    pub clusters: Clusters<Vec<usize>>,
    /// Its statistics, if a given tree has them.
    pub observed: Option<Vec<f64>>,
    /// Whether it is all the samples. Only those are checked for what would concern every node.
    pub is_root: bool,
    /// Whether to look for samples that stand apart, unless it is split.
    pub marks_apart: bool,
}

impl Node {
    pub fn new(number: usize, samples: Vec<usize>, clusters: Clusters<Vec<usize>>) -> Self {
        Self {
            number,
            parent: None,
            samples,
            clusters,
            observed: None,
            is_root: false,
            marks_apart: false,
        }
    }
}

pub struct Decision {
    pub node: Node,
    pub cutoff: f64,
    pub verdict: Verdict,
    /// `None` if it was not tested.
    pub outcome: Option<Outcome>,
}

/// A tree of all the root's samples. Its nodes are counted from 0, and a parent before its parts.
pub struct GivenTree {
    /// A node's two branches: a sample's place among the root's, or a node counted on from those.
    pub branches: Vec<[usize; 2]>,
    /// Each node's statistics.
    pub observed: Vec<Vec<f64>>,
    /// Whether to test the nodes below one that is not significant too.
    pub every_node: bool,
}

/// Where a node's parts come from.
#[derive(Clone, Copy)]
pub enum Parts<'a> {
    None,
    /// The sides of its own split.
    Sides,
    Branches(&'a GivenTree),
}

impl GivenTree {
    fn node(&self, at: usize, parent: Option<usize>, root: &[usize]) -> Node {
        let (mut samples, mut labels) = (Vec::new(), Vec::new());
        for (side, branch) in self.branches[at].into_iter().enumerate() {
            let mut waiting = vec![branch];
            while let Some(next) = waiting.pop() {
                match next.checked_sub(root.len()) {
                    Some(node) => waiting.extend(self.branches[node].iter().rev()),
                    None => samples.push(root[next]),
                }
            }
            labels.resize(samples.len(), side);
        }
        let observed = Some(self.observed[at].clone());
        Node { parent, observed, ..Node::new(at + 1, samples, Clusters::Given(labels)) }
    }

    fn parts(&self, number: usize, root: &[usize]) -> Vec<Node> {
        let nodes = self.branches[number - 1].iter().filter_map(|at| at.checked_sub(root.len()));
        nodes.map(|at| self.node(at, Some(number), root)).collect()
    }
}

pub fn as_groups(groups: &[usize]) -> Clusters<Vec<usize>> {
    Clusters::Groups(in_order_of_appearance(groups))
}

/// The two sides of a node that was split, numbered on from the `known` nodes.
fn sides(Decision { node, outcome, .. }: &Decision, known: usize) -> Vec<Node> {
    let side = |side: usize| {
        let labels = outcome.iter().flat_map(|outcome| &outcome.labels);
        let own = |values: &[usize]| -> Vec<usize> {
            values
                .iter()
                .zip(labels.clone())
                .filter(|pair| *pair.1 == side)
                .map(|pair| *pair.0)
                .collect()
        };
        let clusters = match &node.clusters {
            Clusters::Groups(groups) => as_groups(&own(groups)),
            _ => Clusters::Unknown,
        };
        let part = Node::new(known + side + 1, own(&node.samples), clusters);
        Node { parent: Some(node.number), marks_apart: true, ..part }
    };
    vec![side(0), side(1)]
}

/// Level after level. Returns all the nodes that were reached.
pub fn down(tester: &Tester<'_>, root: Node, parts: Parts<'_>) -> Result<Vec<Decision>> {
    let rows = root.samples.clone();
    let mut waiting = match parts {
        Parts::Branches(tree) => vec![tree.node(0, None, &rows)],
        _ => vec![Node { marks_apart: matches!(parts, Parts::Sides), ..root }],
    };
    waiting[0].is_root = true;
    if let Parts::Branches(tree @ GivenTree { every_node: true, .. }) = parts {
        return every_node(tester, tree, waiting, &rows);
    }
    let mut reached = Vec::new();
    while !waiting.is_empty() {
        let first = reached.len();
        reached.extend(decide(tester, std::mem::take(&mut waiting))?);
        for decision in reached[first..].iter().filter(|own| own.verdict == Verdict::Significant) {
            waiting.extend(match parts {
                Parts::None => Vec::new(),
                Parts::Sides => sides(decision, reached.len() + waiting.len()),
                Parts::Branches(tree) => tree.parts(decision.node.number, &rows),
            });
        }
    }
    Ok(reached)
}

/// Tests them all at once, and then decides as the walk would have.
fn every_node(
    tester: &Tester<'_>,
    tree: &GivenTree,
    mut nodes: Vec<Node>,
    rows: &[usize],
) -> Result<Vec<Decision>> {
    for at in 0.. {
        let Some(node) = nodes.get(at) else { break };
        if node.samples.len() >= tester.settings.rule.least_samples {
            nodes.extend(tree.parts(node.number, rows));
        }
    }
    nodes.sort_by_key(|node| node.number);
    let mut decisions = decide(tester, nodes)?;
    let is_reached = reached(&decisions, |_, _| true);
    let unreached = decisions.iter_mut().zip(is_reached).filter(|own| !own.1);
    for (Decision { verdict, outcome, .. }, _) in unreached {
        if let Some(outcome) = outcome {
            *verdict = Verdict::Unreached;
            outcome.doubts.clear();
        }
    }
    Ok(decisions)
}

/// Whether each of the `nodes` has only splits above it that are significant, and that `hold`.
pub fn reached(nodes: &[Decision], holds: impl Fn(&Node, &Outcome) -> bool) -> Vec<bool> {
    let mut splits = HashSet::new();
    let is_reached = |Decision { node, verdict, outcome, .. }: &Decision| {
        let is_reached = node.parent.is_none_or(|parent| splits.contains(&parent));
        let split = outcome.as_ref().filter(|_| is_reached && *verdict == Verdict::Significant);
        splits.extend(split.filter(|own| holds(node, own)).map(|_| node.number));
        is_reached
    };
    nodes.iter().map(is_reached).collect()
}

/// Tests the nodes that can be, and judges each by itself.
pub fn decide(tester: &Tester<'_>, nodes: Vec<Node>) -> Result<Vec<Decision>> {
    let rule = tester.settings.rule;
    let obstacle = |node: &Node| match &node.clusters {
        _ if node.samples.len() < rule.least_samples => Some(Verdict::TooSmall),
        Clusters::Groups(groups) if !groups.contains(&1) => Some(Verdict::OneGroup),
        _ => None,
    };
    let testable: Vec<&Node> = nodes.iter().filter(|node| obstacle(node).is_none()).collect();
    let mut outcomes = tester.test(&testable)?.into_iter();
    let fragile = if tester.study.is_euclidean() { Doubt::Fragile } else { Doubt::NotEuclidean };
    let decision = |node: Node| {
        let tested = obstacle(&node).map(Err).or_else(|| outcomes.next()).expect("one a node");
        let (cutoff, verdict, outcome) = match tested {
            Err(verdict) => (tester.cutoff(&node), verdict, None),
            Ok(mut outcome) => {
                let figures = outcome.figures(rule.statistic);
                let Judgement { cutoff, verdict, doubt } =
                    rule.judge(figures, node.samples.len(), tester.total, fragile);
                if rule.correction != Correction::None {
                    outcome.doubts.extend(doubt);
                } else if figures.is_undone_at(cutoff) {
                    outcome.notes.push(fragile);
                    outcome.doubts.push(fragile);
                }
                (cutoff, verdict, Some(outcome))
            }
        };
        Decision { node, cutoff, verdict, outcome }
    };
    Ok(nodes.into_iter().map(decision).collect())
}

/// The cluster of each of the study's `count` rows, numbered depth first.
pub fn clusters(nodes: &[Decision], count: usize) -> Vec<usize> {
    // Each split moves the samples of its second side past those of its first.
    let mut starts = vec![0; count];
    for Decision { node, outcome, .. } in
        nodes.iter().filter(|own| own.verdict == Verdict::Significant)
    {
        let labels = outcome.iter().flat_map(|outcome| &outcome.labels);
        let first = labels.clone().filter(|&&side| side == 0).count();
        node.samples
            .iter()
            .zip(labels)
            .for_each(|(&row, &side)| starts[row] += first * side.min(1));
    }
    let mut distinct = starts.clone();
    distinct.sort_unstable();
    distinct.dedup();
    starts.iter().map(|start| distinct.partition_point(|earlier| earlier < start)).collect()
}

/// The best split within each of the `groups` that the `nodes` have merged into the `clusters`.
pub fn within_groups(
    tester: &Tester<'_>,
    nodes: &[Decision],
    groups: &[usize],
    clusters: &[usize],
) -> Result<Vec<Decision>> {
    let mut members = vec![Vec::new(); groups.iter().max().map_or(0, |last| last + 1)];
    groups.iter().enumerate().for_each(|(at, &group)| members[group].push(at));
    let node = |(group, own): (usize, &Vec<usize>)| {
        let size = clusters.iter().filter(|&&cluster| cluster == clusters[own[0]]).count();
        let samples = own.iter().map(|&at| nodes[0].node.samples[at]).collect();
        let node = Node::new(nodes.len() + group + 1, samples, Clusters::Unknown);
        // A group that is a cluster by itself has not yet been searched.
        Node { marks_apart: size == own.len(), ..node }
    };
    decide(tester, members.iter().enumerate().map(node).collect())
}
