//! Counts on their way to the packed form that R keeps for the engine, and back.

use extendr_api::prelude::{List, Raw, Robj, list};
use sigclustr_core::Result;
use sigclustr_core::prepare::block::{self, Block, Columns};
use sigclustr_core::prepare::depth;
use sigclustr_core::prepare::packed::Cell;

use crate::bridge::execute;
use crate::request::{Request, malformed};

/// A list for each block of the sparse matrix. Of its `features`, those that are `kept` are packed.
pub fn pack(request: &Request) -> Result<Robj> {
    let (starts, genes) = (request.integers("starts")?, request.integers("genes")?);
    let columns = Columns { starts, genes, values: request.numbers("values")? };
    let (mut places, weights) =
        (vec![None; request.count("features")?], request.numbers("weights")?);
    for (place, gene) in request.indices("kept", places.len())?.into_iter().enumerate() {
        places[gene] = Some(place);
    }
    let as_list = |block: Block| {
        list!(
            bytes = Raw::from_bytes(&block.bytes),
            lengths = block.lengths,
            totals = block.totals,
            weighted = block.weighted,
            seen = block.seen,
            entries = block.entries as f64,
            fractional = block.fractional as f64,
            least = block.least,
            largest = block.largest
        )
    };
    let blocks = execute(request, |run| block::pack(columns, &places, weights, run))?;
    Ok(List::from_values(blocks.into_iter().map(as_list)).into())
}

/// The cells in these `rows`. They begin at `starts`, counted through all the `blocks`.
pub fn read_cells(request: &Request) -> Result<Vec<Cell<'_>>> {
    let (blocks, starts) = (request.raw_vectors("blocks")?, request.numbers("starts")?);
    let mut firsts = vec![0];
    blocks.iter().for_each(|block| firsts.push(firsts[firsts.len() - 1] + block.len()));
    let cell = |row: usize| {
        let (start, end) = (starts[row] as usize, starts[row + 1] as usize);
        let block = firsts.partition_point(|&first| first <= start) - 1;
        blocks.get(block)?.get(start - firsts[block]..end - firsts[block]).map(Cell)
    };
    let rows = request.indices("rows", starts.len() - 1)?;
    rows.into_iter().map(cell).collect::<Option<_>>().ok_or_else(|| malformed("blocks"))
}

/// Of the cells in these `rows`, which have so many `features`.
pub fn depths(request: &Request) -> Result<Robj> {
    let (cells, features) = (read_cells(request)?, request.count("features")?);
    Ok(execute(request, |run| depth::of_cells(&cells, features, run))?.into())
}

/// The slots of a `dgCMatrix` of some cells.
pub fn unpack(request: &Request) -> Result<Robj> {
    let (mut starts, mut genes, mut values) = (vec![0], Vec::new(), Vec::new());
    for cell in read_cells(request)? {
        for (gene, value) in cell.counts() {
            genes.push(gene as i32);
            values.push(value);
        }
        starts.push(genes.len() as i32);
    }
    Ok(list!(p = starts, i = genes, x = values).into())
}
