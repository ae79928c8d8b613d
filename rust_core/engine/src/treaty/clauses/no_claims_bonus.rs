//! A no-claims bonus: a part of the deposit returns in a year with no recovery.

use crate::treaty::clause::Action;
use crate::treaty::columns::update;

pub(super) fn new(values: &[f64]) -> Option<Action> {
    let &[bonus] = values else { return None };
    Some(Action::on_money(move |account| {
        let dust = account.dust;
        update(account.returned, account.ceded, |returned, loss| {
            if loss <= dust { returned + bonus } else { returned }
        });
    }))
}
