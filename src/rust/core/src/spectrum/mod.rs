//! From the data to the eigenvalues of the null covariance (Huang et al. 2015, section 2).

pub mod binned;
pub mod coordinates;
pub mod leading;
pub mod noise;
pub mod sample;
pub mod threshold;
