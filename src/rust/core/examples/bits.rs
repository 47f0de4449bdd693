//! Whether one seed gives the same bits on two platforms. Without an argument it prints the bits of
//! each path; given a file of those from elsewhere, it compares its own with them.

use sigclustr_core::hierarchy::{Linkage, Metric};
use sigclustr_core::null::{Gaussian, NullModel, Rotation};
use sigclustr_core::projection::{Test, null::fingerprint};
use sigclustr_core::simulate::{Job, simulate};
use sigclustr_core::spectrum::sample;
use sigclustr_core::statistic::{Dissimilarity, Search, Statistic, TopMerge};
use sigclustr_core::{Result, Run, Samples, Seed, Simd};

fn paths(run: &Run) -> Result<Vec<(&'static str, Vec<f64>)>> {
    let eigenvalues = [[30.0, 9.0, 4.0].as_slice(), &[1.0; 90]].concat();
    let replicates = |null: Box<dyn NullModel>, statistic: Box<dyn Statistic>| -> Result<_> {
        let job = Job { null, statistics: [statistic as Box<_>].into(), seed: Seed::fixed(1) };
        Ok(simulate(&[job], 0..500, run)?.concat())
    };
    let gaussian = || Gaussian::reduced(60, &eigenvalues).map(Box::new);
    let two_means = || Box::new(Search::KMeans { k: 2, starts: 1 });
    let euclidean = Dissimilarity::Metric(Metric::Euclidean);
    let ward = Box::new(TopMerge { dissimilarity: euclidean, linkage: Linkage::WardD2 });
    let mut normals = vec![0.0; 60 * 200];
    Seed::fixed(1).stream(0).normals.fill(&mut normals, run.simd);
    let data: Vec<f64> = normals.into_iter().map(f64::from).collect();
    let rows: Vec<usize> = (0..60).collect();
    Ok(vec![
        ("eigenvalues", sample::eigenvalues(Samples::new(&data, 60, &rows), None, run)?),
        ("normal variates", data),
        ("2-means, Gaussian", replicates(gaussian()?, two_means())?),
        (
            "2-means, rotation",
            replicates(Box::new(Rotation::reduced(99, &eigenvalues)?), two_means())?,
        ),
        ("Ward, Gaussian", replicates(gaussian()?, ward)?),
        (
            "unimodal, pursuit",
            vec![fingerprint(Test::Unimodal, run)?, fingerprint(Test::Pursuit, run)?],
        ),
    ])
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let paths = paths(&Run::new(Simd::detect())).map_err(|error| error.to_string())?;
    let Some(file) = std::env::args().nth(1) else {
        paths.iter().flat_map(|(_, values)| values).for_each(|value| println!("{value:e}"));
        return Ok(());
    };
    let text = std::fs::read_to_string(file)?;
    let mut others = text.lines().map(str::parse::<f64>);
    for (name, values) in paths {
        let (mut differing, mut largest) = (0, 0.0_f64);
        for &value in &values {
            let other = others.next().ok_or("The file is too short.")??;
            differing += usize::from(other != value);
            largest = largest.max((other / value - 1.0).abs());
        }
        println!("{name}: {differing} of {} differ, by at most {largest:.1e}", values.len());
    }
    Ok(())
}
