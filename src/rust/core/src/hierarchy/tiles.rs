//! Any distance that folds over the coordinates, for all pairs of points.
//!
//! Vectors run across pairs, not along coordinates. Each pair is so summed in the order that R's
//! `dist()` uses, and gets the same bits and the same ties.

use rayon::prelude::*;

use crate::linalg::points::{Points, Shape};
use crate::runtime::memory;
use crate::{Real, Result, Run};

const PANEL: usize = 8;
const GROUP: usize = 4;

/// Fills half of `square`. A pair's state is two numbers: `start` makes them from the
/// pair's present entry, `step` takes in one coordinate of each point, `finish` gives the result.
#[inline(always)]
pub fn fold_pairs<T: Real>(
    points: &Points<T>,
    square: &mut Points<T>,
    run: &Run,
    start: impl Fn(T) -> (T, T) + Sync,
    step: impl Fn((T, T), T, T) -> (T, T) + Sync,
    finish: impl Fn((T, T)) -> T + Sync,
) -> Result<()> {
    let count = points.count();
    square.reshape(Shape::full(count, count))?;
    let stride = square.stride();
    square.par_blocks(PANEL).try_for_each(|(first, block)| {
        let size = block.len() / stride;
        let panel = interleave(points, first, size)?;
        for from in (0..first + size).step_by(GROUP) {
            run.check()?;
            // Spare places in the last panel and group repeat a point, and are not stored.
            let others: [usize; GROUP] = std::array::from_fn(|i| (from + i).min(count - 1));
            let entry = |other: usize, lane: usize| lane.min(size - 1) * stride + other;
            let mut tile = Tile::default();
            for (row, lane) in (0..GROUP).flat_map(|row| (0..PANEL).map(move |lane| (row, lane))) {
                (tile.firsts[row][lane], tile.seconds[row][lane]) =
                    start(block[entry(others[row], lane)]);
            }
            let rows = others.map(|other| points.coordinates(other));
            // Opaque, so that the kernel is compiled for whole vectors of states.
            let tile = std::hint::black_box(&mut tile);
            run.simd.run(
                #[inline(always)]
                || tile.fold(&panel, rows, &step),
            );
            for (row, other) in (from..count).take(GROUP).enumerate() {
                for lane in 0..size {
                    block[entry(other, lane)] =
                        finish((tile.firsts[row][lane], tile.seconds[row][lane]));
                }
            }
        }
        Ok(())
    })
}

fn interleave<T: Real>(points: &Points<T>, first: usize, size: usize) -> Result<Vec<[T; PANEL]>> {
    let mut panel: Vec<[T; PANEL]> = memory::zeros(points.width())?;
    for lane in 0..size {
        for (slot, &value) in panel.iter_mut().zip(points.coordinates(first + lane)) {
            slot[lane] = value;
        }
    }
    Ok(panel)
}

/// The states of the pairs between a panel and a group.
#[derive(Clone, Copy, Default)]
struct Tile<T> {
    firsts: [[T; PANEL]; GROUP],
    seconds: [[T; PANEL]; GROUP],
}

impl<T: Real> Tile<T> {
    #[inline(always)]
    fn fold(
        &mut self,
        panel: &[[T; PANEL]],
        [a, b, c, d]: [&[T]; GROUP],
        step: &impl Fn((T, T), T, T) -> (T, T),
    ) {
        let Self { mut firsts, mut seconds } = *self;
        for ((((lanes, &a), &b), &c), &d) in panel.iter().zip(a).zip(b).zip(c).zip(d) {
            fold_row(&mut firsts[0], &mut seconds[0], lanes, a, step);
            fold_row(&mut firsts[1], &mut seconds[1], lanes, b, step);
            fold_row(&mut firsts[2], &mut seconds[2], lanes, c, step);
            fold_row(&mut firsts[3], &mut seconds[3], lanes, d, step);
        }
        *self = Self { firsts, seconds };
    }
}

#[inline(always)]
fn fold_row<T: Real>(
    firsts: &mut [T; PANEL],
    seconds: &mut [T; PANEL],
    lanes: &[T; PANEL],
    value: T,
    step: &impl Fn((T, T), T, T) -> (T, T),
) {
    for lane in 0..PANEL {
        (firsts[lane], seconds[lane]) = step((firsts[lane], seconds[lane]), lanes[lane], value);
    }
}
