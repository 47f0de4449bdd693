//! Null distributions: replicates of a null model, reduced to statistics.

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::Arc;

use crate::linalg::points::Points;
use crate::null::{Gaussian, NullModel, Rotation, Subgroup};
use crate::runtime::memory;
use crate::statistic::{Replicate, Statistic};
use crate::{Result, Run, Samples, Seed, Stream};

/// Enough tasks to keep threads busy to the end, few enough to cost nothing.
const TASKS_PER_JOB: usize = 512;
/// Samples that a task handles at least, over its replicates.
const LEAST_TASK_SAMPLES: usize = 256;

/// The jobs of one analysis share them.
pub type Statistics = Arc<[Box<dyn Statistic>]>;

/// A null model as plain data, which can travel to another process.
#[derive(Clone)]
pub struct Null {
    pub kind: NullKind,
    pub samples: usize,
    /// The samples, feature after feature, if the kind [`NullKind::holds_data`]. Else eigenvalues.
    pub values: Vec<f64>,
    pub seed: Seed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NullKind {
    /// Replicates have the samples' inner products.
    Gaussian,
    /// They have each sample's sum too.
    GaussianSums,
    /// They have every feature.
    GaussianFull,
    Rotation,
    RotationSubgroup,
    RotationFull,
}

impl NullKind {
    pub fn holds_data(self) -> bool {
        matches!(self, Self::RotationSubgroup | Self::RotationFull)
    }

    /// Whether the data count as one more replicate, so that the empirical p-value is exact.
    pub fn is_exact(self) -> bool {
        self.holds_data() || self == Self::Rotation
    }
}

impl Null {
    pub fn job(&self, statistics: Statistics, run: &Run) -> Result<Job> {
        let (count, values, rows) = (self.samples, &self.values, Vec::from_iter(0..self.samples));
        let data = || Samples::new(values, count, &rows);
        let null: Box<dyn NullModel> = match self.kind {
            NullKind::Gaussian => Box::new(Gaussian::reduced(count, values)?),
            NullKind::GaussianSums => Box::new(Gaussian::reduced_with_sums(count, values)?),
            NullKind::GaussianFull => Box::new(Gaussian::full(count, values)?),
            NullKind::Rotation => Box::new(Rotation::reduced(count, values)?),
            NullKind::RotationSubgroup => Box::new(Subgroup::new(data(), self.seed, run)?),
            NullKind::RotationFull => Box::new(Rotation::full(data(), run)?),
        };
        Ok(Job { null, statistics, seed: self.seed })
    }
}

pub struct Job {
    pub null: Box<dyn NullModel>,
    pub statistics: Statistics,
    pub seed: Seed,
}

impl Job {
    /// Draws the replicate of this number. The statistics go on with the stream that it returns.
    pub fn draw(&self, number: usize, replicate: &mut Replicate, run: &Run) -> Result<Stream> {
        let mut stream = self.seed.stream(number as u64);
        self.null.draw(&mut stream, &mut replicate.points, &mut replicate.null_scratch, run)?;
        Ok(stream)
    }

    /// The replicate of this number in the units of the data, with a point a feature.
    pub fn features(&self, number: usize, run: &Run) -> Result<Points<f64>> {
        let mut replicate = Replicate::default();
        self.draw(number, &mut replicate, run)?;
        let (points, unit, mean) = (replicate.points, self.null.unit(), self.null.mean());
        Points::from_fn(points.width(), points.count(), |feature, sample| {
            f64::from(points.coordinates(sample)[feature]) * unit
                + mean.map_or(0.0, |mean| mean[feature])
        })
    }

    fn cost(&self, replicates: usize) -> u64 {
        (self.null.samples() as u64).pow(2).min(1 << 30) * replicates as u64
    }

    fn values(
        &self,
        numbers: Range<usize>,
        replicate: &mut Replicate,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for number in numbers {
            run.check()?;
            let mut stream = self.draw(number, replicate, run)?;
            for statistic in self.statistics.iter() {
                statistic.evaluate(replicate, &*self.null, &mut stream, &mut values, run)?;
            }
            run.finish_work(self.cost(1));
        }
        Ok(values)
    }
}

/// For each job, the values of its statistics, replicate after replicate. A replicate's values
/// depend on its number alone, so ranges computed apart can be joined. A job whose
/// replicates are too blurred for a statistic has no values.
pub fn simulate(
    jobs: &[impl Borrow<Job>],
    numbers: Range<usize>,
    run: &Run,
) -> Result<Vec<Vec<f64>>> {
    let jobs: Vec<&Job> = jobs.iter().map(Borrow::borrow).collect();
    let mut tasks = Vec::new();
    for (position, job) in jobs.iter().enumerate() {
        let readable = job.statistics.iter().all(|statistic| statistic.reads_products());
        assert!(readable || !job.null.draws_products(), "a statistic needs coordinates");
        if job.statistics.iter().any(|statistic| statistic.is_blurred(&*job.null)) {
            continue;
        }
        run.expect_work(job.cost(numbers.len()));
        let least = LEAST_TASK_SAMPLES.div_ceil(job.null.samples());
        let size = numbers.len().div_ceil(TASKS_PER_JOB).max(least);
        let starts = numbers.clone().step_by(size);
        tasks.extend(starts.map(|start| (position, start..numbers.end.min(start + size))));
    }
    let parts = run.map(tasks.len(), |replicate, task| {
        let (position, numbers) = &tasks[task];
        jobs[*position].values(numbers.clone(), replicate, run)
    })?;
    let mut values = vec![Vec::new(); jobs.len()];
    for ((position, _), part) in tasks.iter().zip(parts) {
        memory::extend(&mut values[*position], &part)?;
    }
    Ok(values)
}
