//! Any distance that folds over the coordinates, for all pairs of points.
//!
//! Vectors run across pairs, not along coordinates. Each pair is so summed in the order that R's
//! `dist()` uses, and gets the same bits and the same ties.

use rayon::prelude::*;

use crate::points::{Points, Shape};
use crate::{Real, Result, Run, memory};

const PANEL: usize = 8;
const GROUP: usize = 4;

/// Fills the lower half of `square`. A pair's state is two numbers: `start` makes them from the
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
        for later in (first..count).step_by(GROUP) {
            run.check()?;
            // Spare places in the last panel and group repeat a point, and are not stored.
            let others: [usize; GROUP] = std::array::from_fn(|i| (later + i).min(count - 1));
            let entry = |other: usize, lane: usize| lane.min(size - 1) * stride + other;
            let begun =
                others.map(|other| std::array::from_fn(|lane| start(block[entry(other, lane)])));
            let rows = others.map(|other| points.coordinates(other));
            let states = run.simd.run(
                #[inline(always)]
                || fold_tile(&panel, rows, begun, &step),
            );
            for (other, states) in (later..count).zip(states) {
                for (lane, &state) in states[..size].iter().enumerate() {
                    block[entry(other, lane)] = finish(state);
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

type Tile<T> = [[(T, T); PANEL]; GROUP];

#[inline(always)]
fn fold_tile<T: Real>(
    panel: &[[T; PANEL]],
    rows: [&[T]; GROUP],
    begun: Tile<T>,
    step: &impl Fn((T, T), T, T) -> (T, T),
) -> Tile<T> {
    let mut firsts = std::hint::black_box(begun.map(|states| states.map(|state| state.0)));
    let mut seconds = std::hint::black_box(begun.map(|states| states.map(|state| state.1)));
    let rows = rows.map(|row| &row[..panel.len()]);
    for (coordinate, lanes) in panel.iter().enumerate() {
        for row in 0..GROUP {
            let value = rows[row][coordinate];
            for lane in 0..PANEL {
                (firsts[row][lane], seconds[row][lane]) =
                    step((firsts[row][lane], seconds[row][lane]), lanes[lane], value);
            }
        }
    }
    // Kept opaque and apart, or the compiler pairs the two numbers and not the lanes.
    let (firsts, seconds) = std::hint::black_box((firsts, seconds));
    std::array::from_fn(|row| std::array::from_fn(|lane| (firsts[row][lane], seconds[row][lane])))
}
