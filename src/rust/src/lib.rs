//! The bindings between R and `sigclustr-core`: they convert and poll, and hold no mathematics.

mod analysis;
mod bridge;
mod consensus;
mod counts;
mod data;
mod jobs;
mod model;
mod reply;
mod repro;
mod request;
mod saved_model;
mod study;
mod subsets;
mod system;

use extendr_api::prelude::*;

use crate::request::Request;

type Handler = fn(&Request) -> sigclustr_core::Result<Robj>;

// The one entry point. `engine()` in R/engine-call.R is its other half.
#[extendr]
fn engine_call(task: &str, request: List) -> List {
    let handler: Handler = match task {
        "analyse" => analysis::analyse,
        "apply_model" => model::apply,
        "cluster_markers" => subsets::cluster_markers,
        "column_mads" => data::column_mads,
        "column_ranges" => data::column_ranges,
        "combine" => consensus::combine,
        "constants" => data::constants,
        "corrected" => subsets::corrected,
        "decide" => analysis::decide,
        "depths" => counts::depths,
        "distances" => data::distances,
        "draw" => jobs::draw,
        "detectable" => model::detectable,
        "grow" => consensus::grow,
        "index" => subsets::index,
        "is_bulk" => subsets::is_bulk,
        "is_sound_model" => model::is_sound,
        "learn_model" => model::learn,
        "markers" => subsets::markers,
        "moments" => data::moments,
        "neighbours" => repro::neighbours,
        "overview" => consensus::overview,
        "pack" => counts::pack,
        "permute" => repro::permute,
        "picture" => subsets::picture,
        "quality" => repro::quality,
        "replicates" => subsets::replicates,
        "searched_axes" => data::searched_axes,
        "simulate" => jobs::simulate,
        "spectrum" => analysis::spectrum,
        "stop_threads" => |_| Ok(sigclustr_core::stop_threads().into()),
        "system" => system::describe,
        "together" => consensus::together,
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
