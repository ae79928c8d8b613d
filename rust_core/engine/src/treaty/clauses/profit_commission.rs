//! Profit commission: a share of the year's premium less loss, commission and an allowance.

use crate::treaty::clause::Action;
use crate::treaty::columns::{change, update};

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[share, allowance] = values else { return None };
    Some(Action::on_money(move |account| {
        let (per_deposit, commission) = (account.per_deposit, account.commission);
        let mut profits = account.added.to_vec();
        update(&mut profits, account.reinstated, |added, reinstated| added + reinstated);
        change(&mut profits, |further| (1.0 + further) * (1.0 - allowance) - commission);
        update(&mut profits, account.ceded, |income, loss| income - loss * per_deposit);
        update(account.returned, &profits, |returned, profit| {
            returned + share * (profit - returned).max(0.0)
        });
    }))
}
