//! The levels of a consensus, from runs that are made up.

use crate::common::{rng, run};
use rand::RngExt;
use sigclustr_core::consensus::agreement::shares_together;
use sigclustr_core::consensus::{Levels, Tree};

const SAMPLES: usize = 120;

/// Neighbouring samples are together, in so many clusters of one size.
fn blocks(clusters: usize) -> Vec<u32> {
    (0..SAMPLES).map(|at| (at * clusters / SAMPLES) as u32 + 1).collect()
}

fn tree(tested: usize, untested: usize, is_on_scores: bool) -> Tree {
    let (tested, untested) = (blocks(tested), blocks(untested));
    Tree { tested, untested, clear_clusters: 1, is_on_scores, is_levelled: false }
}

fn default_of(trees: &[Tree]) -> usize {
    Levels::new(trees, 1, &run()).unwrap().default
}

#[test]
fn untested_partitions_add_levels_but_no_cluster() {
    for tested in [1, 2, 4] {
        let trees = [2, 4, 8, 8].map(|untested| tree(tested, untested, false));
        let levels = Levels::new(&trees, 1, &run()).unwrap();
        assert_eq!((levels.default, levels.count()), (tested, 8));
        for count in [2, 4, 8] {
            assert!(levels.clusters(count).iter().map(|&own| own as u32 + 1).eq(blocks(count)));
        }
    }
}

#[test]
fn a_split_needs_half_of_the_runs_and_some_on_scores_unless_it_is_clear() {
    let plain = |tested: [usize; 4]| tested.map(|own| tree(own, 2, false));
    assert_eq!([[2, 2, 1, 1], [2, 1, 1, 1]].map(|own| default_of(&plain(own))), [2, 1]);
    let mut trees = [false, false, true, true].map(|own| tree(2 - usize::from(own), 4, own));
    assert_eq!(default_of(&trees), 1);
    trees[0].clear_clusters = 2;
    assert_eq!(default_of(&trees), 2);
}

#[test]
fn each_level_splits_one_cluster_of_the_one_before() {
    let mut random = rng(1);
    let mut noisy = |clusters: usize| {
        let stray =
            |own: u32| if random.random_bool(0.2) { random.random_range(0..4) } else { own };
        Vec::from_iter(blocks(clusters).into_iter().map(stray))
    };
    let trees = [3, 5, 7, 10, 12, 15].map(|untested| Tree {
        tested: noisy(3),
        untested: noisy(untested),
        ..tree(1, 1, false)
    });
    let levels = Levels::new(&trees, 12, &run()).unwrap();
    assert_eq!((levels.default, levels.count()), (3, 12));
    for level in 2..=12 {
        let (coarse, fine) = (levels.clusters(level - 1), levels.clusters(level));
        let pairs = std::collections::HashSet::<_>::from_iter(coarse.iter().zip(&fine));
        assert_eq!(pairs.len(), level);
        let size = |cluster| fine.iter().filter(|&&own| own == cluster).count();
        assert!((0..level).rev().map(size).is_sorted() && size(level - 1) >= 4);
    }
    assert_eq!(Levels::new(&trees, 1, &run()).unwrap().clusters(8), levels.clusters(8));
}

#[test]
fn two_samples_are_compared_in_the_runs_that_have_both() {
    let runs: [&[u32]; 3] = [&[1, 1, 0], &[1, 2, 2], &[0, 1, 1]];
    assert_eq!(shares_together(&runs, &[0, 1, 2], &run()).unwrap(), [0.5, 0.0, 1.0]);
}
