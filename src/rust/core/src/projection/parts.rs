//! One p-value from the joint test of a node and the tests of its batches or blocks alone.
//!
//! Sites with different mixes hide their clusters once each is centred, and a block of noise can hide
//! another block's. The parts alone still show them.

/// A batch is tested alone if it has so many samples.
pub const LEAST_BATCH: usize = 20;
/// The joint test keeps this share of the level.
const JOINT_SHARE: f64 = 0.8;
/// Below this p-value it keeps all, and the parts are not tested.
pub const BEYOND_DOUBT: f64 = 1e-6;

/// Unless the `joint` one is [`BEYOND_DOUBT`]. Also tells whether the `parts` decide.
pub fn combined(joint: f64, parts: f64) -> (f64, bool) {
    let (joint, parts) = (joint / JOINT_SHARE, parts / (1.0 - JOINT_SHARE));
    (joint.min(parts).clamp(BEYOND_DOUBT, 1.0), parts < joint.min(1.0))
}

/// Fisher's, of independent p-values.
pub fn fisher(p_values: &[f64]) -> f64 {
    if p_values.len() < 2 {
        return p_values.first().copied().unwrap_or(1.0);
    }
    let sum = -p_values.iter().map(|p| p.max(f64::MIN_POSITIVE).ln()).sum::<f64>();
    // The chance of fewer events than there are p-values, in a Poisson process of that length.
    let logs = (0..p_values.len()).scan(-sum, |log, events| {
        *log += if events == 0 { 0.0 } else { (sum / events as f64).ln() };
        Some(*log)
    });
    logs.map(f64::exp).sum::<f64>().clamp(f64::MIN_POSITIVE, 1.0)
}
