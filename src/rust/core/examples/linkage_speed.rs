//! Times the engine's nearest-neighbour chain beside kodama's, on the same distances.
//! Run it with `cargo run --release -p sigclustr-core --example linkage_speed`.

use std::hint::black_box;
use std::time::Instant;

use sigclustr_core::hierarchy::tree::Tree;
use sigclustr_core::hierarchy::{Linkage, Metric, distance};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::null::{Gaussian, NullModel};
use sigclustr_core::{Result, Run, Seed, Simd};

fn main() -> Result<()> {
    let run = Run::new(Simd::detect());
    let spectrum: Vec<f64> = (1..=1645).map(|rank| (200.0 / f64::from(rank)).max(1.0)).collect();
    let pairs =
        [(Linkage::WardD2, kodama::Method::Ward), (Linkage::Average, kodama::Method::Average)];
    for (count, (linkage, method)) in
        [50, 337, 2000].into_iter().flat_map(|n| pairs.map(|p| (n, p)))
    {
        let (mut ours, mut theirs) = (0.0, 0.0);
        let [mut points, mut spare, mut square]: [Points<f32>; 3] = Default::default();
        for replicate in 0..20 {
            let mut stream = Seed::fixed(1).stream(replicate);
            Gaussian::reduced(count, &spectrum)?.draw(
                &mut stream,
                &mut points,
                &mut Default::default(),
                &run,
            )?;
            distance::between_all(&points, Metric::Euclidean, &mut spare, &mut square, &run)?;
            let mut condensed = square.condensed()?;
            let start = Instant::now();
            black_box(kodama::linkage(&mut condensed, count, method));
            theirs += start.elapsed().as_secs_f64();
            let start = Instant::now();
            black_box(Tree::grow(&mut square, false, linkage, &run)?);
            ours += start.elapsed().as_secs_f64();
        }
        println!("{count} points, {linkage:?}: {:.1} times as fast as kodama", theirs / ours);
    }
    Ok(())
}
