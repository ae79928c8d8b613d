//! A sliding scale: commission falls in straight lines as the loss ratio rises.

use crate::treaty::clause::Action;
use crate::treaty::columns::{change, layer, update};

/// The values are pairs of a commission and its loss ratio, by rising loss ratio.
pub(super) fn new(values: &[f64]) -> Option<Action> {
    let (points @ &[[highest, _], ..], []) = values.as_chunks::<2>() else { return None };
    let points = points.to_vec();
    Some(Action::on_money(move |account| {
        let (per_deposit, provisional) = (account.per_deposit, account.commission);
        change(account.returned, |returned| returned + highest - provisional);
        for (&[high, start], &[low, end]) in points.iter().zip(&points[1..]) {
            let slope = (high - low) / (end - start);
            update(account.returned, account.before, |returned, loss| {
                returned - slope * layer(loss * per_deposit, start, end - start)
            });
        }
    }))
}
