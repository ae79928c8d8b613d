//! Each clause has a file here, and one of the same name in Python's `model/clauses/`.

mod corridor;
mod franchise;
mod index;
mod limits;
mod loss_ratio_cap;
mod no_claims_bonus;
mod profit_commission;
pub(super) mod reinstatement_time;
mod sliding_commission;
mod swing;

use super::clause::{Action, Clause};
use crate::Result;
use crate::error::require;

/// Makes a clause from its numbers, unless there are too few or too many.
type Maker = fn(&[f64]) -> Option<Action>;

/// In the order that they apply.
const CLAUSES: [(&str, Maker); 11] = [
    ("index_clause", index::new),
    ("franchise", franchise::new),
    ("risk_limit", limits::each_risk),
    ("event_limit", limits::each_event),
    ("corridor_start", corridor::new),
    ("loss_ratio_cap", loss_ratio_cap::new),
    ("reinstatement_basis", reinstatement_time::new),
    ("swing_loading", swing::new),
    ("sliding_commission", sliding_commission::new),
    ("profit_commission", profit_commission::new),
    ("no_claims_bonus", no_claims_bonus::new),
];

/// A treaty's clauses, each given by its column's name and its numbers, put in order.
pub fn named(given: &[(&str, &[f64])]) -> Result<Vec<Clause>> {
    let make = |&(name, new): &(&'static str, Maker)| {
        let (_, values) = given.iter().find(|(each, _)| *each == name)?;
        Some(Clause { name, action: new(values)? })
    };
    let clauses: Vec<Clause> = CLAUSES.iter().filter_map(make).collect();
    require(clauses.len() == given.len(), "a clause of a treaty is unknown or incomplete")?;
    Ok(clauses)
}
