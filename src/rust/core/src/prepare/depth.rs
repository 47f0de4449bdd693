//! What depth alone does to the logarithms of counts.
//!
//! With few counts, log(1 + count / size) falls short of log(1 + rate) on average, and the more so
//! the shallower the cell. Left in, that would split one population by depth.

use std::sync::OnceLock;

/// Counts are taken to be negative binomial with this dispersion: technical noise alone (Lause et
/// al. 2021).
const DISPERSION: f64 = 0.01;
/// The table has sizes and rates from e^-REACH to e^REACH, in steps of e^STEP.
const REACH: f64 = 16.0;
const STEP: f64 = 0.25;
pub(super) const KNOTS: usize = (2.0 * REACH / STEP) as usize + 1;

/// A size or a rate, as a knot and the share of the way to the next.
#[derive(Clone, Copy)]
pub struct Position(u32, f32);

impl Position {
    pub fn of(value: f64) -> Self {
        let at = ((value.ln() + REACH) / STEP).clamp(0.0, (KNOTS - 2) as f64);
        Self(at as u32, at.fract() as f32)
    }

    /// The knots on either side, and their weights.
    pub fn sides(self) -> [(usize, f32); 2] {
        [(self.0 as usize, 1.0 - self.1), (self.0 as usize + 1, self.1)]
    }
}

/// The shortfall at one knot of the size, for each of the `rates`.
pub fn shortfalls(knot: usize, rates: &[Position]) -> impl Iterator<Item = f32> {
    let row = row(knot);
    rates.iter().map(move |rate| rate.sides().iter().map(|&(knot, share)| share * row[knot]).sum())
}

/// Each is computed when it is first needed.
fn row(size: usize) -> &'static [f32; KNOTS] {
    static ROWS: [OnceLock<[f32; KNOTS]>; KNOTS] = [const { OnceLock::new() }; KNOTS];
    let value = |knot: usize| (knot as f64 * STEP - REACH).exp();
    ROWS[size].get_or_init(|| std::array::from_fn(|rate| exact(value(size), value(rate)) as f32))
}

/// Frullani's integral, log(1 + x) = ∫ (1 - e^(-t x)) e^-t / t dt, turns the mean over all counts
/// into their generating function. It is summed over even steps of log t.
fn exact(size: f64, rate: f64) -> f64 {
    const LOG_STEP: f64 = 0.6;
    let term = |t: f64| {
        let base = (-DISPERSION * size * rate * (-t / size).exp_m1()).ln_1p();
        (-t).exp() * ((-base / DISPERSION).exp() - (-t * rate).exp())
    };
    LOG_STEP * (-40..6).map(|step| term((f64::from(step) * LOG_STEP).exp())).sum::<f64>()
}
