//! Runs the core on behalf of R, and hands back values and errors alike as lists.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use extendr_api::prelude::{Conversions, Doubles, List, Pairlist, Robj, list};
use sigclustr_core::linalg::points::Points;
use sigclustr_core::{Error, Result, Run, Simd};

use crate::request::Request;

/// Errors travel as values: extendr would pass their text to R as a format string.
pub fn respond(request: List, handle: fn(&Request) -> Result<Robj>) -> List {
    let request = Request::new(request);
    let outcome = catch_unwind(AssertUnwindSafe(|| handle(&request))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
        Err(Error::invalid(format!("Internal error in the engine: {cause}.")))
    });
    match outcome {
        Ok(value) => list!(value = value),
        Err(error) => {
            let kind = match error {
                Error::Cancelled => "cancelled",
                Error::OutOfMemory { .. } => "memory",
                Error::Invalid(_) => "invalid",
            };
            list!(error = kind, message = error.to_string())
        }
    }
}

/// Runs `work` on the request's threads while R's own thread calls the request's `tick`.
pub fn execute<T: Send>(
    request: &Request,
    work: impl FnOnce(&Run) -> Result<T> + Send,
) -> Result<T> {
    execute_with_errands(request, |run, _| work(run))
}

/// Work that only R can do. This makes its description, on R's thread.
pub type Errand = Box<dyn FnOnce() -> List + Send>;
type Answer = Vec<Vec<f64>>;

/// The `work` can hand errands to `tick`, and waits for its answers.
pub fn execute_with_errands<T: Send>(
    request: &Request,
    work: impl FnOnce(&Run, &(dyn Fn(Errand) -> Result<Answer> + Sync)) -> Result<T> + Send,
) -> Result<T> {
    let tick = request.function("tick")?;
    // extendr calls R in a top-level context, so an interrupt cannot jump over Rust's frames.
    let call = |name: &str, value: Robj| tick.call(Pairlist::from_pairs([(name, value)])).ok();
    let (sender, errands) = mpsc::channel::<(Errand, mpsc::Sender<Option<Answer>>)>();
    let serve = |(errand, reply): (Errand, mpsc::Sender<_>)| {
        let values = call("errand", errand().into()).and_then(|answer| answer.as_list());
        let answer: Option<Answer> =
            values.and_then(|own| own.values().map(|one| one.as_real_vector()).collect());
        answer.is_some() & reply.send(answer).is_ok()
    };
    let keep_going = |share: f64| {
        errands.try_iter().all(serve)
            && call("share", share.into()).is_some_and(|answer| answer.as_bool() == Some(true))
    };
    let simd = if request.flag("simd")? { Simd::detect() } else { Simd::portable() };
    Run::new(simd).supervise(request.count("threads")?.max(1), keep_going, |run| {
        work(run, &|errand| {
            let (reply, answer) = mpsc::channel();
            sender.send((errand, reply)).map_err(|_| Error::Cancelled)?;
            run.wake_caller();
            run.wait_for(&answer)?.ok_or(Error::Cancelled)
        })
    })
}

/// Indices as R's positions, which start at 1.
pub fn positions(indices: &[usize]) -> Vec<i32> {
    indices.iter().map(|&index| index as i32 + 1).collect()
}

/// The values of a matrix with one column a point. R adds the dimensions.
pub fn columns(points: &Points<f64>) -> Robj {
    let mut values = Doubles::new(points.count() * points.width());
    for (point, column) in values.chunks_mut(points.width().max(1)).enumerate() {
        column.iter_mut().zip(points.coordinates(point)).for_each(|(to, &from)| *to = from.into());
    }
    values.into()
}
