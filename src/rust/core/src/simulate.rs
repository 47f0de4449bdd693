//! Null distributions: replicates of a null model, reduced to statistics.

use std::ops::Range;

use crate::null::NullModel;
use crate::runtime::memory;
use crate::statistic::{Replicate, Statistic};
use crate::{Result, Run, Seed, Stream};

/// Enough tasks to keep threads busy to the end, few enough to cost nothing.
const TASKS_PER_JOB: usize = 512;
/// Samples that a task handles at least, over its replicates.
const LEAST_TASK_SAMPLES: usize = 256;

pub struct Job {
    pub null: Box<dyn NullModel>,
    pub statistics: Vec<Box<dyn Statistic>>,
    pub seed: Seed,
}

impl Job {
    /// Draws the replicate of this number. The statistics go on with the stream that it returns.
    pub fn draw(&self, number: usize, replicate: &mut Replicate, run: &Run) -> Result<Stream> {
        let mut stream = self.seed.stream(number as u64);
        self.null.draw(&mut stream, &mut replicate.points, &mut replicate.null_scratch, run)?;
        Ok(stream)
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
            for statistic in &self.statistics {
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
pub fn simulate(jobs: &[Job], numbers: Range<usize>, run: &Run) -> Result<Vec<Vec<f64>>> {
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
