//! A loss corridor: the cedant takes back a share of the loss between two loss ratios.

use crate::treaty::clause::{Action, Stage};
use crate::treaty::columns::{change, layer};

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[start, end, share] = values else { return None };
    Some(Action::on_losses(Stage::Year, move |losses, deposit| {
        change(losses, |loss| loss - share * layer(loss, start * deposit, (end - start) * deposit));
    }))
}
