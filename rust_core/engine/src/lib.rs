//! Cession's core: sampling, treaties, tail measures and search kernels.
//!
//! Results never depend on the number of threads: random numbers are addressed by scenario, and
//! sums are taken over chunks of a fixed size.

pub mod claims;
pub mod classical;
mod control;
pub mod convex;
pub mod copula;
pub mod delimited;
pub mod distribution;
pub mod error;
pub mod estimate;
pub mod exact;
pub mod lookup;
pub mod math;
pub mod mbbefd;
pub mod measure;
pub mod parameters;
mod places;
pub mod processor;
pub mod random;
mod ranks;
pub mod retentions;
pub mod sampling;
pub mod search;
pub mod simd;
pub mod simulate;
pub mod split;
pub mod tail;
pub mod tilt;
pub mod treaty;
pub mod valuer;

pub use control::Control;
pub use error::{Error, Result};
