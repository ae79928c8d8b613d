//! The index clause: a layer's amounts rise by a factor for each line.

use crate::treaty::clause::Action;

pub(super) fn new(factors: &[f64]) -> Option<Action> {
    factors.iter().all(|&factor| factor >= 1.0).then(|| Action::Index(factors.to_vec()))
}
