//! The consensus of many tested trees.
//!
//! One tree is fragile, since a near tie at its root changes all below. So each *run* grows a tree on
//! another part of the data ([`grow`]). How often the runs keep samples together gives nested
//! [`Levels`], each of whose splits is tested for its [`Evidence`].

pub mod agreement;
mod describe;
mod evidence;
mod islands;
mod levels;
mod runs;

pub use describe::{Description, describe};
pub use evidence::{Contrast, Evidence, Step};
pub use levels::Levels;
pub use runs::{FOLDS, MOST_SIDE_BY_SIDE, Tree, grow};

use crate::analysis::{Correction, Detail, Method, Rule, Settings};
use crate::prepare::{Overview, Study};
use crate::projection::{LEAST_SIDE, Test};
use crate::{Result, Run, Samples};

#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub test: Test,
    /// The chance of any false split in one tree.
    pub alpha: f64,
    pub seed: [u32; 4],
    pub overview: Option<Overview<Samples<'a>>>,
}

/// Among more cells, a gap that is beyond doubt in the [`Overview`] needs no test on their own genes.
const MANY_SAMPLES: usize = 1000;

/// That of the `study`, if the runs or the tests of the levels have a use for one.
pub fn overview(study: &Study<'_>, test: Test, run: &Run) -> Result<Option<Overview<Vec<f64>>>> {
    let is_used = test == Test::Unimodal || study.count() > MANY_SAMPLES;
    if is_used { Overview::new(study, run) } else { Ok(None) }
}

impl Plan<'_> {
    fn settings(&self, detail: Detail) -> Settings<'static> {
        let rule = Rule {
            alpha: self.alpha,
            correction: Correction::Paper,
            least_samples: 2 * LEAST_SIDE,
            statistic: 0,
            by_empirical: true,
            is_exact: false,
        };
        Settings { method: Method::Tabulated(self.test), rule, axes: None, detail }
    }
}
