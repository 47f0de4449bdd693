//! The soft threshold of Huang et al. (2015), section 2.4.

const GRID_POINTS: usize = 100;

/// The amount to subtract from the sample eigenvalues before they are raised to `noise`.
/// `sample` holds all d eigenvalues, largest first.
pub fn soft(sample: &[f64], noise: f64) -> f64 {
    let above = &sample[..sample.partition_point(|&value| value > noise)];
    let floor = sample.len() as f64 * noise;
    let excess = sample.iter().sum::<f64>() - floor;
    if above.len() == sample.len() || excess <= 0.0 {
        return 0.0;
    }
    // The largest estimate's share of the total sets the theoretical cluster index (equation 16).
    let leading_share = |tau: f64| {
        let spike = |value: &f64| (value - tau - noise).max(0.0);
        (spike(&sample[0]) + noise) / (above.iter().map(spike).sum::<f64>() + floor)
    };
    let widest = energy_preserving(above, noise, excess);
    let grid = (0..GRID_POINTS).map(|step| widest * step as f64 / GRID_POINTS as f64);
    let scored = grid.map(|tau| (tau, leading_share(tau)));
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0.0, |best| best.0)
}

/// Solves equation 19: the spikes that survive the threshold must add up to `excess`.
fn energy_preserving(above: &[f64], noise: f64, excess: f64) -> f64 {
    let (mut spikes, mut tau) = (0.0, 0.0);
    for (earlier, value) in above.iter().enumerate() {
        if value - noise <= tau {
            break;
        }
        spikes += value - noise;
        tau = (spikes - excess) / (earlier + 1) as f64;
    }
    tau.max(0.0)
}
