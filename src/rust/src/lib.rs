//! The bindings between R and `sigclustr-core`: they convert and poll, and hold no mathematics.

mod bridge;
mod counts;
mod data;
mod jobs;
mod nodes;
mod repro;
mod request;
mod subsets;

use extendr_api::prelude::*;

use crate::request::Request;

type Handler = fn(&Request) -> sigclustr_core::Result<Robj>;

// The one entry point. `engine()` in R/engine-call.R is its other half.
#[extendr]
fn engine_call(task: &str, request: List) -> List {
    let handler: Handler = match task {
        "column_mads" => data::column_mads,
        "column_ranges" => data::column_ranges,
        "constants" => data::constants,
        "coordinates" => data::coordinates,
        "cores" => |_| Ok(std::thread::available_parallelism().map_or(1, usize::from).into()),
        "corrected" => nodes::corrected,
        "cut" => counts::cut,
        "distances" => data::distances,
        "doubts" => nodes::doubts,
        "draw" => jobs::draw,
        "fit" => subsets::fit,
        "index" => subsets::index,
        "markers" => nodes::markers,
        "moments" => data::moments,
        "neighbours" => repro::neighbours,
        "nodes" => nodes::test,
        "pack" => counts::pack,
        "permute" => repro::permute,
        "picture" => nodes::picture,
        "quality" => repro::quality,
        "replicates" => nodes::replicates,
        "searched_axes" => nodes::searched_axes,
        "simulate" => jobs::simulate,
        "tree_scatter" => data::tree_scatter,
        "unpack" => counts::unpack,
        _ => |_| Err(request::malformed("task")),
    };
    bridge::respond(request, handler)
}

extendr_module! {
    mod sigclustr;
    fn engine_call;
}
