//! What R asks of the system in every call, and would take long to find out itself.

use std::hash::{DefaultHasher, Hash, Hasher};

use extendr_api::prelude::{Robj, list};
use sigclustr_core::Result;

use crate::request::Request;

/// The `cores` that the process may use, a `key` that changes with the process and its variables, and
/// whether its address space is `limited`.
pub fn describe(_: &Request) -> Result<Robj> {
    let mut hasher = DefaultHasher::new();
    std::process::id().hash(&mut hasher);
    std::env::vars_os().for_each(|variable| variable.hash(&mut hasher));
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let is_limit = |line: &str| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"));
        rest.is_some_and(|rest| !rest.trim_start().starts_with("unlimited"))
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from) as f64;
    Ok(list!(cores = cores, key = hasher.finish() as f64, limited = limits.lines().any(is_limit))
        .into())
}
