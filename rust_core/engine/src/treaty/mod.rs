//! What treaties cede.

mod block;
mod book;
mod clause;
pub mod clauses;
pub mod columns;
mod plan;
mod portion;
mod run;
mod schedule;
mod surplus;
mod terms;

pub use book::{Book, Claims, Risks};
pub use clause::{Clause, Stage};
pub use columns::layer;
pub use plan::{Outputs, Plan, Step};
pub use terms::{Basis, Losses, Terms};
