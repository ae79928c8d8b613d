//! A clause is a term beyond a treaty's share and amounts. It acts at one stage of the working.

use std::fmt;
use std::sync::Arc;

/// In the order that they come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stage {
    /// Takes claims to the values of a base date, and what the layer pays back again.
    Index,
    /// On each claim, or on a stop loss's year, before the attachment and limit.
    Trigger,
    /// On a proportional treaty's part of each line's claim.
    Risk,
    /// On a proportional treaty's part of each event.
    Event,
    /// On the share's loss in each year, before the aggregate limit. It may read the deposit.
    Year,
    /// Reinstatement premium.
    Dates,
    /// Other premium, commission and bonus.
    Money,
}

type LossRule = dyn Fn(&mut [f64], f64) + Send + Sync;
type MoneyRule = dyn Fn(&mut Account) + Send + Sync;

#[derive(Clone)]
pub(super) enum Action {
    /// A factor for each line.
    Index(Vec<f64>),
    /// Lowers some losses, given the deposit.
    Losses(Stage, Arc<LossRule>),
    Dates,
    Money(Arc<MoneyRule>),
}

impl Action {
    pub fn on_losses(stage: Stage, rule: impl Fn(&mut [f64], f64) + Send + Sync + 'static) -> Self {
        Self::Losses(stage, Arc::new(rule))
    }

    pub fn on_money(rule: impl Fn(&mut Account) + Send + Sync + 'static) -> Self {
        Self::Money(Arc::new(rule))
    }

    pub fn stage(&self) -> Stage {
        match self {
            Self::Index(_) => Stage::Index,
            Self::Losses(stage, _) => *stage,
            Self::Dates => Stage::Dates,
            Self::Money(_) => Stage::Money,
        }
    }
}

#[derive(Clone)]
pub struct Clause {
    pub(super) name: &'static str,
    pub(super) action: Action,
}

impl fmt::Debug for Clause {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

/// Some years of one treaty. Losses are amounts for the share ceded, and the rest is in deposits.
pub(super) struct Account<'a> {
    /// Turns an amount into deposits. It is 0 where there is no deposit.
    pub per_deposit: f64,
    pub commission: f64,
    /// A loss up to this is only rounding.
    pub dust: f64,
    pub ceded: &'a [f64],
    /// The loss before any corridor and cap.
    pub before: &'a [f64],
    /// Empty where reinstatements are free.
    pub reinstated: &'a [f64],
    pub added: &'a mut [f64],
    pub returned: &'a mut [f64],
}
