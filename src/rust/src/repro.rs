//! Requests about cluster reproducibility. Here samples and centroids are columns.

use extendr_api::prelude::{Robj, list};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::repro::{CentroidNull, Cohort, Measure, PermutationTest, Similarity};
use sigclustr_core::{Result, Run};

use crate::bridge::{execute, positions};
use crate::request::{Matrix, Request, malformed};

fn columns_of(matrix: Matrix<'_>) -> Result<Points<f64>> {
    let value = |column: usize, row: usize| matrix.values[column * matrix.height + row];
    Points::from_fn(matrix.values.len() / matrix.height, matrix.height, value)
}

/// Reads on R's thread, and returns the part that may run on another.
fn read_cohort(request: &Request) -> Result<impl FnOnce(&Run) -> Result<Cohort> + Send> {
    let similarity = match request.text("metric")?.as_str() {
        "pearson" => Similarity::Pearson,
        "spearman" => Similarity::Spearman,
        "euclidean" => Similarity::Euclidean,
        _ => return Err(malformed("metric")),
    };
    let (data, cutoff) = (request.matrix("data")?, request.optional("cutoff", Request::number)?);
    Ok(move |run: &Run| Cohort::new(columns_of(data)?, similarity, cutoff, run))
}

fn read_measure(measure: &Request) -> Result<Measure> {
    Ok(match measure.text("kind")?.as_str() {
        "igp" => {
            let count = measure.integers("neighbours")?.len();
            Measure::Igp { neighbours: measure.indices("neighbours", count)? }
        }
        "homogeneity" => Measure::Homogeneity,
        "separation" => Measure::Separation,
        "silhouette" => Measure::Silhouette,
        "wadp" => {
            Measure::Wadp { deviation: measure.number("sd")?, repeats: measure.count("reps")? }
        }
        _ => return Err(malformed("measure")),
    })
}

/// Each sample's nearest neighbour, or 0 if it has none.
pub fn neighbours(request: &Request) -> Result<Robj> {
    let cohort = request.part("cohort")?;
    let cohort = read_cohort(&cohort)?;
    let neighbours = execute(request, |run| cohort(run)?.neighbours(run))?;
    let position = |neighbour: &Option<usize>| neighbour.map_or(0, |index| index as i32 + 1);
    Ok(neighbours.iter().map(position).collect::<Vec<_>>().into())
}

/// The classes under the real centroids. Then, for each replicate, each measure of each group, the
/// below-cutoff one last.
pub fn quality(request: &Request) -> Result<Robj> {
    let (job, skip, count) =
        (request.part("job")?, request.count("skip")?, request.count("count")?);
    let cohort = job.part("cohort")?;
    let (cohort, seed) = (read_cohort(&cohort)?, job.seed()?);
    let centroids = columns_of(job.matrix("centroids")?)?;
    let k = centroids.count();
    let given = job.optional("classes", |job, name| job.indices(name, k))?;
    let measures: Vec<_> =
        job.parts("measures")?.iter().map(read_measure).collect::<Result<_>>()?;
    let (classes, similarities, values) = execute(request, |run| {
        let cohort = cohort(run)?;
        let classified = match &given {
            Some(classes) => cohort.classify_as(&centroids, classes, run)?,
            None => cohort.classify(&centroids, k, run)?.remove(0),
        };
        let tasks = count * measures.len();
        run.expect_work(tasks as u64);
        let values = run.map(tasks, |(), task| {
            let mut stream = seed.stream((skip + task / measures.len()) as u64);
            let measure = &measures[task % measures.len()];
            let values =
                (0..=k).map(|group| measure.of(group, &classified, &cohort, &mut stream, run));
            let values: Result<Vec<f64>> = values.collect();
            run.finish_work(1);
            values
        })?;
        let similarities = classified.similarities()?.to_vec();
        Ok((classified.classes, similarities, values.concat()))
    })?;
    Ok(list!(classes = positions(&classes), similarities = similarities, values = values).into())
}

/// Three numbers a null group: its permutation, its size (0 if below the cut-off) and its value.
pub fn permute(request: &Request) -> Result<Robj> {
    let job = request.part("job")?;
    let cohort = job.part("cohort")?;
    let (cohort, seed) = (read_cohort(&cohort)?, job.seed()?);
    let (source, along_axes) = (job.matrix("source")?, job.flag("along_axes")?);
    let (clusters, measure) =
        (job.optional("clusters", Request::count)?, read_measure(&job.part("measure")?)?);
    let sizes: Vec<usize> = job.integers("sizes")?.iter().map(|&size| size as usize).collect();
    let (skip, count) = (request.count("skip")?, request.count("count")?);
    let groups = execute(request, |run| {
        let null = CentroidNull::new(columns_of(source)?, along_axes, clusters, run)?;
        let below_cutoff = sizes.contains(&0);
        let sizes = sizes.into_iter().filter(|&size| size > 0).collect();
        let test =
            PermutationTest { cohort: cohort(run)?, null, measure, sizes, below_cutoff, seed };
        test.null_groups(skip..skip + count, run)
    })?;
    let numbers = groups.iter().flat_map(|group| {
        [(group.permutation + 1) as f64, group.size.unwrap_or(0) as f64, group.value]
    });
    Ok(numbers.collect::<Vec<_>>().into())
}
