//! Runs the core on behalf of R, and hands back values and errors alike as lists.

use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::{Doubles, List, Pairlist, Robj, list};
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
    let tick = request.function("tick")?;
    // extendr calls R in a top-level context, so an interrupt cannot jump over Rust's frames.
    let keep_going = |share: f64| {
        let answer = tick.call(Pairlist::from_pairs([("share", Robj::from(share))]));
        answer.is_ok_and(|answer| answer.as_bool() == Some(true))
    };
    let simd = if request.flag("simd")? { Simd::detect() } else { Simd::portable() };
    Run::new(simd).supervise(request.count("threads")?.max(1), keep_going, work)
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
