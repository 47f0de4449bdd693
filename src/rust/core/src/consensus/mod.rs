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
use crate::projection::{LEAST_SIDE, Test};

#[derive(Clone, Copy)]
pub struct Plan {
    pub test: Test,
    /// The chance of any false split in one tree.
    pub alpha: f64,
    pub seed: [u32; 4],
}

impl Plan {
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
