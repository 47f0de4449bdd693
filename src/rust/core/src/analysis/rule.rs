//! Which nodes are significant: the sequential family-wise procedure of Kimes et al. (2017).

use super::Doubt;
use super::p_value::PValues;

/// How a node's cut-off follows from its size.
#[derive(Clone, Copy, PartialEq)]
pub enum Correction {
    /// Each test stands alone, at `alpha`.
    None,
    Paper,
    /// As the package sigclust2 has it.
    Sigclust2,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub alpha: f64,
    pub correction: Correction,
    /// Smaller nodes are not tested.
    pub least_samples: usize,
    /// Which statistic decides, and whether by its empirical p-value or by the normal fit.
    pub statistic: usize,
    pub by_empirical: bool,
    /// Whether the data count as a replicate, so that p is never 0.
    pub is_exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Significant,
    NotSignificant,
    /// It was tested, but its replicates give no normal fit.
    NoFit,
    /// Its parent is not significant.
    Unreached,
    TooSmall,
    /// Its samples do not differ.
    Equal,
    /// Single precision cannot hold its replicates.
    Blurred,
    /// It is a single one of the groups to merge.
    OneGroup,
}

/// What a decision rests on.
#[derive(Clone, Copy)]
pub struct Figures {
    pub p: PValues,
    pub cautious: Option<PValues>,
    pub replicates: usize,
    /// Whether the features' means are why the cautious p-values differ.
    pub by_means: bool,
}

pub struct Judgement {
    pub cutoff: f64,
    pub verdict: Verdict,
    pub doubt: Option<Doubt>,
}

/// What the paper gives of the level `alpha` to a node of `size` among `total` samples.
pub fn node_level(alpha: f64, size: usize, total: usize) -> f64 {
    alpha * (size - 1) as f64 / (total - 1) as f64
}

impl Rule {
    /// For a node of `size` among `total` samples.
    pub fn cutoff(&self, size: usize, total: usize) -> f64 {
        match self.correction {
            Correction::None => self.alpha,
            Correction::Paper => node_level(self.alpha, size, total),
            Correction::Sigclust2 => self.alpha * size as f64 / total as f64,
        }
    }

    /// Of a node that was tested. `fragile` is the doubt if its cautious p-value is not significant.
    pub fn judge(&self, figures: Figures, size: usize, total: usize, fragile: Doubt) -> Judgement {
        let deciding = |p: PValues| if self.by_empirical { p.empirical } else { p.fitted };
        let (p, cutoff) = (deciding(figures.p), self.cutoff(size, total));
        let (verdict, doubt) = if p.is_nan() {
            (Verdict::NoFit, Some(Doubt::Undecided))
        } else if p < cutoff {
            let undone = figures.cautious.is_some_and(|cautious| deciding(cautious) >= cutoff);
            let cause =
                if figures.by_means && size < total { Doubt::UncentredPart } else { fragile };
            (Verdict::Significant, undone.then_some(cause))
        } else {
            let is_least = self.is_exact && p < 1.5 / (figures.replicates + 1) as f64;
            (Verdict::NotSignificant, (is_least && cutoff > 0.0).then_some(Doubt::Resolution))
        };
        Judgement { cutoff, verdict, doubt }
    }

    /// Of a tree that has been tested, whose nodes have a parent, a size and perhaps figures. The root
    /// comes first, and a parent before its parts. Uncorrected nodes do not depend on their parents.
    pub fn decide(&self, nodes: &[(Option<usize>, usize, Option<Figures>)]) -> Vec<Judgement> {
        let mut decided: Vec<Judgement> = Vec::new();
        for &(parent, size, figures) in nodes {
            let is_reached = self.correction == Correction::None
                || parent.is_none_or(|parent| decided[parent].verdict == Verdict::Significant);
            let (total, cutoff) = (nodes[0].1, self.cutoff(size, nodes[0].1));
            decided.push(match figures.filter(|_| is_reached) {
                Some(figures) => self.judge(figures, size, total, Doubt::Fragile),
                None => Judgement { cutoff, verdict: Verdict::Unreached, doubt: None },
            });
        }
        decided
    }
}

impl Figures {
    /// For a test that stands alone, of which a user may report either p-value.
    pub fn is_undone_at(&self, alpha: f64) -> bool {
        self.cautious.is_some_and(|cautious| {
            let undone = |p: f64, cautious: f64| p <= alpha && cautious > alpha;
            undone(self.p.empirical, cautious.empirical) || undone(self.p.fitted, cautious.fitted)
        })
    }
}
