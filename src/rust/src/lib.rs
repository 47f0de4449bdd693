//! The bindings between R and `sigclustr-core`: they convert and poll, and hold no mathematics.

mod bridge;
mod data;
mod jobs;
mod repro;
mod request;
mod subsets;
mod unimodal;

use extendr_api::prelude::*;

use crate::request::Request;

type Handler = fn(&Request) -> sigclustr_core::Result<Robj>;

// The one entry point. `engine()` in R/engine-call.R is its other half.
#[extendr]
fn engine_call(task: &str, request: List) -> List {
    let handler: Handler = match task {
        "batch_effects" => unimodal::batch_effects,
        "column_mads" => data::column_mads,
        "column_ranges" => data::column_ranges,
        "coordinates" => data::coordinates,
        "cores" => |_| Ok(std::thread::available_parallelism().map_or(1, usize::from).into()),
        "distances" => data::distances,
        "draw" => jobs::draw,
        "gram" => data::gram,
        "moments" => data::moments,
        "neighbours" => repro::neighbours,
        "permute" => repro::permute,
        "quality" => repro::quality,
        "simulate" => jobs::simulate,
        "spectra" => subsets::spectra,
        "split" => subsets::split,
        "tree_scatter" => data::tree_scatter,
        "unimodal" => unimodal::test,
        "view" => unimodal::view,
        _ => |_| Err(request::malformed("task")),
    };
    bridge::respond(request, handler)
}

extendr_module! {
    mod sigclustr;
    fn engine_call;
}
