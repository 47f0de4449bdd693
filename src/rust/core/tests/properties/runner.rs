use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use sigclustr_core::hierarchy::{Linkage, Metric};
use sigclustr_core::null::{Gaussian, NullModel, Rotation, Subgroup};
use sigclustr_core::simulate::{Job, simulate};
use sigclustr_core::statistic::{Dissimilarity, Search, TopMerge};
use sigclustr_core::{Error, Result, Run, Samples, Seed, Simd};

fn jobs() -> Vec<Job> {
    let eigenvalues = [[9.0, 4.0].as_slice(), &[1.0; 70]].concat();
    let gaussian = |samples| Box::new(Gaussian::reduced(samples, &eigenvalues).unwrap());
    let rotation = Box::new(Rotation::reduced(80, &eigenvalues).unwrap());
    let nulls: [Box<dyn NullModel>; 4] = [gaussian(90), gaussian(5), gaussian(33), rotation];
    let job = |(null, test)| Job {
        null,
        statistics: std::sync::Arc::new([
            Box::new(Search::KMeans { k: 2, starts: 2 }) as Box<_>,
            Box::new(Search::KMeans { k: 3, starts: 1 }),
            Box::new(Search::Weighted { exponent: 0.5 }),
            Box::new(TopMerge {
                dissimilarity: Dissimilarity::Metric(Metric::Euclidean),
                linkage: Linkage::WardD2,
            }),
        ]),
        seed: Seed { test, ..Seed::fixed(1) },
    };
    nulls.into_iter().zip(1..).map(job).collect()
}

fn values(simd: Simd, threads: usize, numbers: Range<usize>) -> Vec<Vec<f64>> {
    Run::new(simd).supervise(threads, |_| true, |run| simulate(&jobs(), numbers, run)).unwrap()
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for threads in [2, 3, 8] {
        assert_eq!(values(Simd::detect(), threads, 0..200), values(Simd::detect(), 1, 0..200));
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for simd in [Simd::portable(), Simd::narrow()] {
        assert_eq!(values(simd, 2, 0..200), values(Simd::detect(), 2, 0..200));
    }
}

#[test]
fn ranges_computed_apart_join_up() {
    let (head, tail) = (values(Simd::detect(), 2, 0..37), values(Simd::detect(), 2, 37..100));
    let joined: Vec<_> =
        head.into_iter().zip(tail).map(|(head, tail)| [head, tail].concat()).collect();
    assert_eq!(joined, values(Simd::detect(), 2, 0..100));
}

#[test]
fn a_job_does_not_depend_on_what_another_left_in_the_scratch_space() {
    let identity: Vec<f64> = (0..400).map(|entry| f64::from(entry % 21 == 0)).collect();
    let rows: Vec<usize> = (0..20).collect();
    let job = |null: Box<dyn NullModel>| {
        let search = Box::new(Search::KMeans { k: 2, starts: 1 });
        Job { null, statistics: [search as Box<_>].into(), seed: Seed::fixed(1) }
    };
    let last = |from: usize| {
        let work = |run: &Run| {
            let subgroup = Subgroup::new(Samples::new(&identity, 20, &rows), Seed::fixed(1), run)?;
            let eigenvalues: Vec<f64> = (1..20).map(f64::from).collect();
            let jobs =
                [job(Box::new(subgroup)), job(Box::new(Rotation::reduced(20, &eigenvalues)?))];
            simulate(&jobs[from..], 0..20, run)
        };
        Run::new(Simd::detect()).supervise(1, |_| true, work).unwrap().pop()
    };
    assert_eq!(last(0), last(1));
}

#[test]
fn a_cancelled_run_gives_no_result() {
    let endless = |run: &Run| simulate(&jobs(), 0..1 << 28, run);
    assert_eq!(Run::new(Simd::detect()).supervise(2, |_| false, endless), Err(Error::Cancelled));
}

#[test]
fn cancelling_does_not_wait_for_detached_work() {
    let (_keep_open, blocked) = std::sync::mpsc::channel::<()>();
    let stuck = |run: &Run| run.detached(move || Ok(blocked.recv().is_ok()));
    assert_eq!(Run::new(Simd::detect()).supervise(1, |_| false, stuck), Err(Error::Cancelled));
}

/// On macOS, a thread that has parked aborts in a forked child.
#[test]
fn the_caller_never_parks() {
    // Parking would use up this token, and the first poll would then sleep.
    std::thread::current().unpark();
    let (polled, mut kept) = (AtomicBool::new(false), false);
    let poll = |_| {
        if !polled.load(Relaxed) {
            let (start, long) = (Instant::now(), Duration::from_secs(5));
            std::thread::park_timeout(long);
            kept = start.elapsed() < long;
            polled.store(true, Relaxed);
        }
        true
    };
    let work = |_: &Run| {
        while !polled.load(Relaxed) {
            std::thread::yield_now();
        }
        Ok(())
    };
    Run::new(Simd::detect()).supervise(1, poll, work).unwrap();
    assert!(kept);
}

#[test]
fn one_failed_task_fails_the_run() {
    let task = |(): &mut (), i| if i == 57 { Err(Error::invalid("57")) } else { Ok(i) };
    let outcome = Run::new(Simd::detect()).supervise(3, |_| true, |run| run.map(100, task));
    assert_eq!(outcome, Err(Error::invalid("57")));
}

#[test]
#[should_panic(expected = "a bug")]
fn a_panic_reaches_the_caller() {
    let _ = Run::new(Simd::detect()).supervise(2, |_| true, |_| -> Result<()> { panic!("a bug") });
}

#[test]
fn an_impossible_allocation_is_an_error() {
    use sigclustr_core::linalg::points::{Points, Shape};
    let outcome = Points::<f64>::zeros(Shape::full(1 << 30, 1 << 28));
    assert!(matches!(outcome, Err(Error::OutOfMemory { .. })));
}
