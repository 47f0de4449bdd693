//! Reads the data and the design, as `as_study()` in R lists them.

use sigclustr_core::Result;
use sigclustr_core::prepare::counts::{Choice, Counts};
use sigclustr_core::prepare::packed::Cell;
use sigclustr_core::prepare::{Blocks, Data, Study};

use crate::counts::read_cells;
use crate::request::Request;

/// Owns what a [`Study`] borrows.
pub struct Stored<'a> {
    given: &'a Request,
    pub rows: Vec<usize>,
    cells: Vec<Cell<'a>>,
    batch: Option<Vec<usize>>,
    blocks: Vec<usize>,
}

impl<'a> Stored<'a> {
    pub fn read(given: &'a Request) -> Result<Self> {
        let widths = given.optional("widths", Request::integers)?.unwrap_or_default();
        Ok(Self {
            given,
            rows: (0..given.count("n")?).collect(),
            cells: given.optional("starts", |own, _| read_cells(own))?.unwrap_or_default(),
            batch: given.optional("batch", Request::codes)?,
            blocks: widths.iter().map(|&width| width as usize).collect(),
        })
    }

    pub fn study(&self) -> Result<Study<'_>> {
        let (given, cells) = (self.given, &self.cells[..]);
        let data = match given.text("kind")?.as_str() {
            "values" => Data::Measured(given.matrix("x")?.samples(&self.rows)),
            "counts" => Data::Counted(
                Counts { cells, depths: given.numbers("depths")?, features: given.count("d")? },
                Choice { wanted: given.count("n_genes")?, is_rough: false },
            ),
            "logs" => Data::Sparse { cells, features: given.count("d")? },
            _ => Data::Distances {
                values: given.numbers("distances")?,
                count: self.rows.len(),
                euclidean: given.flag("euclidean")?,
            },
        };
        Ok(Study {
            has_holes: given.flag("has_holes")?,
            may_be_skewed: data.samples().is_some() && !given.flag("transformed")?,
            batch: self.batch.as_deref(),
            covariates: given
                .optional("covariates", Request::matrix)?
                .map(|own| own.samples(&self.rows)),
            blocks: Blocks(&self.blocks),
            ..Study::of(data)
        })
    }
}
