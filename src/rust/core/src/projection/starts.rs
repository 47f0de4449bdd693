//! Where the search begins. Nothing here is random, so a result does not depend on the seed.

use super::axes::Axes;
use crate::linalg::simd::sum;
use crate::{Result, Run};

const LLOYD_STEPS: usize = 4;
const MOST_SPLITS: usize = 7;
const FIRST_AXES: usize = 4;

/// Directions among the first `rank` axes: the first few of them, those beyond the `earlier` rung,
/// and towards the cells of repeated 2-means, which sees the axes with these `spreads`.
pub fn directions(
    axes: &Axes,
    spreads: &[f64],
    earlier: usize,
    rank: usize,
    run: &Run,
) -> Result<Vec<Vec<f64>>> {
    let along = |axis: usize| (0..rank).map(|other| f64::from(u8::from(other == axis))).collect();
    let mut starts: Vec<Vec<f64>> =
        (0..rank).filter(|&axis| axis < FIRST_AXES || axis >= earlier).map(along).collect();
    let mut all = axes.buffers(1)?;
    all.coordinates_mut(0).fill(1.0);
    let mut cells = vec![Cell::new(all.lanes(0).to_vec(), axes, spreads, rank, run)];
    for split in 0..MOST_SPLITS.min(rank - 1) {
        let scatter = |cell: &usize| cells[*cell].scatters.iter().sum::<f64>();
        let widest = (0..cells.len()).max_by(|a, b| scatter(a).total_cmp(&scatter(b)));
        let Some(halves) = cells.swap_remove(widest.unwrap_or(0)).halve(axes, spreads, run)? else {
            break;
        };
        // The first two halves lie in opposite directions.
        starts.extend(halves.iter().skip(usize::from(split == 0)).map(|half| half.mean.clone()));
        cells.extend(halves);
    }
    Ok(starts)
}

struct Cell {
    /// 1 for its samples, 0 for the others.
    members: Vec<f32>,
    size: f64,
    mean: Vec<f64>,
    scatters: Vec<f64>,
}

impl Cell {
    fn new(members: Vec<f32>, axes: &Axes, spreads: &[f64], rank: usize, run: &Run) -> Self {
        let size = sum(&members);
        let mean: Vec<f64> = axes.total(&members, rank, run).iter().map(|t| t / size).collect();
        let mut squares = members.clone();
        let scatter = |axis: usize| {
            let values = axes.axis(axis).iter().zip(&members);
            squares.iter_mut().zip(values).for_each(|(slot, (x, member))| *slot = x * x * member);
            (sum(&squares) - size * mean[axis].powi(2)) * spreads[axis].powi(2)
        };
        let scatters = (0..rank).map(scatter).collect();
        Self { members, size, mean, scatters }
    }

    /// Lloyd's algorithm, from a cut across the widest axis.
    fn halve(self, axes: &Axes, spreads: &[f64], run: &Run) -> Result<Option<[Self; 2]>> {
        let rank = self.mean.len();
        let widest = (0..rank).max_by(|&a, &b| self.scatters[a].total_cmp(&self.scatters[b]));
        let mut direction = vec![0.0; rank];
        direction[widest.unwrap_or(0)] = 1.0;
        let (mut middle, mut upper) = (self.mean.clone(), self.members.clone());
        for _ in 0..LLOYD_STEPS {
            run.check()?;
            let cut = direction.iter().zip(&middle).map(|(a, b)| a * b).sum::<f64>() as f32;
            axes.project(&direction, &mut upper, run);
            for (place, member) in upper.iter_mut().zip(&self.members) {
                *place = if *place > cut { *member } else { 0.0 };
            }
            let size = sum(&upper);
            if size == 0.0 || size == self.size {
                return Ok(None);
            }
            for (axis, total) in axes.total(&upper, rank, run).into_iter().enumerate() {
                let lower = (self.size * self.mean[axis] - total) / (self.size - size);
                let weight = (spreads[axis] / spreads[0]).powi(2);
                direction[axis] = weight * (total / size - lower);
                middle[axis] = (total / size + lower) / 2.0;
            }
        }
        let lower = self.members.iter().zip(&upper).map(|(all, upper)| all - upper).collect();
        Ok(Some([lower, upper].map(|members| Self::new(members, axes, spreads, rank, run))))
    }
}
