//! The most that a proportional treaty pays for one risk, and for one event.

use crate::treaty::clause::{Action, Stage};
use crate::treaty::columns::change;

pub(super) fn each_risk(values: &[f64]) -> Option<Action> {
    at_most(Stage::Risk, values)
}

pub(super) fn each_event(values: &[f64]) -> Option<Action> {
    at_most(Stage::Event, values)
}

fn at_most(stage: Stage, values: &[f64]) -> Option<Action> {
    let &[limit] = values else { return None };
    Some(Action::on_losses(stage, move |losses, _| change(losses, |loss| loss.min(limit))))
}
