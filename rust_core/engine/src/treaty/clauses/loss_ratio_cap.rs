//! A loss-ratio cap: the most that the reinsurer pays in a year, in deposits.

use crate::treaty::clause::{Action, Stage};
use crate::treaty::columns::change;

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[cap] = values else { return None };
    Some(Action::on_losses(Stage::Year, move |losses, deposit| {
        change(losses, |loss| loss.min(cap * deposit));
    }))
}
