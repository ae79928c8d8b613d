//! Years of claims or events: their totals, and the claims that a treaty can reach.

mod counts;
mod events;
mod kept;
mod lean;
pub(crate) mod lognormal;
pub mod order;
pub mod profile;
mod ranked;
mod sorting;
mod table;
mod years;

pub use counts::Counts;
pub use events::Events;
pub use kept::{Keep, Kept, join};
pub use lean::{Lean, Mixture, Part};
pub use ranked::Ranked;
pub use table::{Table, by_year};
pub use years::Compound;
