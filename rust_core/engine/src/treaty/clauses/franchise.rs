//! A franchise: a loss counts only if it is above an amount.

use crate::treaty::clause::{Action, Stage};
use crate::treaty::columns::change;

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[franchise] = values else { return None };
    // An earlier treaty may leave a loss that is the franchise but for rounding.
    let least = franchise * (1.0 + 1e-12);
    Some(Action::on_losses(Stage::Trigger, move |losses, _| {
        change(losses, |loss| if loss > least { loss } else { 0.0 });
    }))
}
