//! Where groups must stay whole, a method that simulates tests the top split of Ward's tree of them.

use crate::Samples;
use crate::statistic::index::in_order_of_appearance;

/// Each sample's side. There are at least two `groups`, numbered from 0.
pub fn top_split(samples: Samples<'_>, groups: &[usize]) -> Vec<usize> {
    let mut rows = vec![Vec::new(); groups.iter().max().map_or(0, |last| last + 1)];
    groups.iter().zip(samples.rows).for_each(|(&group, &row)| rows[group].push(row));
    let mut sizes: Vec<f64> = rows.iter().map(|rows| rows.len() as f64).collect();
    let means: Vec<Vec<f64>> = rows.iter().map(|rows| samples.with_rows(rows).means()).collect();
    // What joining two groups adds to the sum of squares.
    let cost = |a: usize, b: usize| {
        let squares: f64 = means[a].iter().zip(&means[b]).map(|(x, y)| (x - y).powi(2)).sum();
        squares / (1.0 / sizes[a] + 1.0 / sizes[b])
    };
    let mut left: Vec<usize> = (0..rows.len()).collect();
    let mut costs: Vec<Vec<f64>> =
        left.iter().map(|&a| left.iter().map(|&b| cost(a, b)).collect()).collect();
    let mut joined = left.clone();
    while left.len() > 2 {
        let pairs = left
            .iter()
            .enumerate()
            .flat_map(|(at, &a)| left[at + 1..].iter().map(move |&b| (a, b)));
        let Some((a, b)) = pairs.min_by(|x, y| costs[x.0][x.1].total_cmp(&costs[y.0][y.1])) else {
            break;
        };
        left.retain(|&group| group != b);
        // Lance and Williams's update.
        for &other in left.iter().filter(|&&other| other != a) {
            let (size, part) =
                (sizes[other], |own: usize| (sizes[own] + sizes[other]) * costs[own][other]);
            let cost = (part(a) + part(b) - size * costs[a][b]) / (sizes[a] + sizes[b] + size);
            (costs[a][other], costs[other][a]) = (cost, cost);
        }
        sizes[a] += sizes[b];
        joined.iter_mut().filter(|own| **own == b).for_each(|own| *own = a);
    }
    in_order_of_appearance(&groups.iter().map(|&group| joined[group]).collect::<Vec<_>>())
}
