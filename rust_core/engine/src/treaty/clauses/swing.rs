//! Swing rating: the year's premium is a multiple of its loss, held between two amounts.

use crate::treaty::clause::Action;
use crate::treaty::columns::update;

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[loading, minimum, maximum] = values else { return None };
    Some(Action::on_money(move |account| {
        let per_deposit = account.per_deposit;
        update(account.added, account.ceded, |added, loss| {
            added + (loading * loss).max(minimum).min(maximum) * per_deposit - 1.0
        });
    }))
}
