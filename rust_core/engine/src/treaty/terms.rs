//! One treaty's terms, and the arithmetic of each.

use super::clause::{Account, Action, Clause, Stage};
use super::columns::{change, layer, update};
use crate::Result;
use crate::error::require;
use rayon::prelude::*;

/// Years that are settled at a time.
const CHUNK: usize = 4096;

/// What the attachment and the limit apply to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// Nothing: a quota share, which follows a negative loss too.
    Quota,
    Year,
    Claim,
    /// The size of a claim's risk: a surplus, which cedes the same part of the claim.
    Risk,
}

/// Amounts are for the whole layer, and a missing limit is infinite.
///
/// To honour every clause, set `deposit` if the treaty `has(Stage::Year)`, and run the plan. If
/// it `has(Stage::Money)`, then call `account` with the deposit that is paid.
#[derive(Debug, Clone)]
pub struct Terms {
    pub basis: Basis,
    pub share: f64,
    pub attachment: f64,
    pub limit: f64,
    pub aggregate_deductible: f64,
    pub aggregate_limit: f64,
    /// The price of each reinstatement, in deposits. The last serves for any that follow.
    pub rates: Vec<f64>,
    /// The part of the deposit that is handed back in every year.
    pub commission: f64,
    /// For the share ceded. It is NaN until known, and only clauses at `Stage::Year` read it.
    pub deposit: f64,
    /// In the order that they apply, as `clauses::named` gives them.
    pub clauses: Vec<Clause>,
}

impl Default for Terms {
    /// A quota share of the whole.
    fn default() -> Self {
        Self {
            basis: Basis::Quota,
            share: 1.0,
            attachment: 0.0,
            limit: f64::INFINITY,
            aggregate_deductible: 0.0,
            aggregate_limit: f64::INFINITY,
            rates: Vec::new(),
            commission: 0.0,
            deposit: f64::NAN,
            clauses: Vec::new(),
        }
    }
}

/// One treaty's rows of a plan's outputs. Those that it lacks are empty.
#[derive(Clone, Copy, Default)]
pub struct Losses<'a> {
    pub ceded: &'a [f64],
    pub before: &'a [f64],
    pub reinstated: &'a [f64],
}

impl Terms {
    pub fn has(&self, stage: Stage) -> bool {
        self.clauses.iter().any(|clause| clause.action.stage() == stage)
    }

    pub fn is_proportional(&self) -> bool {
        matches!(self.basis, Basis::Quota | Basis::Risk)
    }

    pub(super) fn has_limits(&self) -> bool {
        self.has(Stage::Risk) || self.has(Stage::Event)
    }

    /// Each line's factor under an index clause.
    pub(super) fn index(&self) -> Option<&[f64]> {
        self.clauses.iter().find_map(|clause| match &clause.action {
            Action::Index(factors) => Some(&factors[..]),
            _ => None,
        })
    }

    pub(super) fn check(&self, lines: usize) -> Result<()> {
        let indexed = self.index().is_none_or(|factors| factors.len() == lines);
        require(indexed, "an index clause needs a factor for each line")?;
        require(!self.has(Stage::Year) || self.deposit >= 0.0, "a loss ratio needs a deposit")
    }

    /// Applies the clauses of one stage to some losses.
    pub(super) fn apply(&self, stage: Stage, losses: &mut [f64]) {
        for clause in &self.clauses {
            match &clause.action {
                Action::Losses(own, rule) if *own == stage => rule(losses, self.deposit),
                _ => {}
            }
        }
    }

    /// The share's loss in a year, after the aggregate deductible but before the aggregate limit.
    #[inline(always)]
    pub(super) fn before_limit(&self, parts: f64) -> f64 {
        self.share * layer(parts, self.aggregate_deductible, f64::INFINITY)
    }

    /// Turns the share's loss in each year into what the reinsurer pays.
    pub(super) fn take_back(&self, losses: &mut [f64]) {
        self.apply(Stage::Year, losses);
        if self.aggregate_limit.is_finite() {
            change(losses, |loss| loss.min(self.share * self.aggregate_limit));
        }
    }

    /// As `reinstated`, on what the reinsurer pays after any corridor and cap. Spoils `parts`.
    pub(super) fn reinstated_after_clauses(&self, parts: &mut [f64], premiums: &mut [f64]) {
        if self.has(Stage::Year) && self.share > 0.0 {
            change(parts, |parts| self.before_limit(parts));
            self.take_back(parts);
            change(parts, |paid| paid / self.share + self.aggregate_deductible);
        }
        self.reinstated(parts, premiums);
    }

    /// Fills in each year's money under the clauses, in deposits: the premium that is `added` to
    /// the deposit and reinstatements, and what is `returned` beyond the fixed commission.
    pub fn account(
        &self,
        deposit: f64,
        losses: Losses,
        added: &mut [f64],
        returned: &mut [f64],
    ) -> Result<()> {
        let years = losses.ceded.len();
        let fits = |row: &[f64], needed: bool| row.len() == if needed { years } else { 0 };
        let whole = fits(losses.before, self.has(Stage::Year))
            && fits(losses.reinstated, !self.rates.is_empty())
            && fits(added, true)
            && fits(returned, true);
        require(whole, "the rows do not fit the treaty")?;
        let chunks = added.par_chunks_mut(CHUNK).zip(returned.par_chunks_mut(CHUNK));
        chunks.enumerate().with_min_len(8).for_each(|(index, (added, returned))| {
            let span = index * CHUNK..index * CHUNK + added.len();
            added.fill(0.0);
            returned.fill(0.0);
            let ceded = &losses.ceded[span.clone()];
            let mut account = Account {
                per_deposit: if deposit > 0.0 { 1.0 / deposit } else { 0.0 },
                commission: self.commission,
                dust: self.share * self.dust(),
                ceded,
                before: losses.before.get(span.clone()).unwrap_or(ceded),
                reinstated: losses.reinstated.get(span).unwrap_or_default(),
                added,
                returned,
            };
            for clause in &self.clauses {
                if let Action::Money(rule) = &clause.action {
                    rule(&mut account);
                }
            }
        });
        Ok(())
    }

    /// A loss to the layer that only rounding may have put there.
    pub(super) fn dust(&self) -> f64 {
        1e-12 * (self.attachment + self.aggregate_deductible)
    }

    /// The whole layer's part of one claim, or of one year for a stop loss.
    #[inline(always)]
    pub fn part(&self, loss: f64) -> f64 {
        layer(loss, self.attachment, self.limit)
    }

    /// What the whole layer pays in a year whose claims' parts sum to `parts`.
    #[inline(always)]
    pub fn paid(&self, parts: f64) -> f64 {
        layer(parts, self.aggregate_deductible, self.aggregate_limit)
    }

    pub fn has_aggregate(&self) -> bool {
        self.aggregate_deductible > 0.0 || self.aggregate_limit.is_finite()
    }

    /// Each year's reinstatement premium, in deposits, pro rata to the amount reinstated.
    pub fn reinstated(&self, parts: &[f64], premiums: &mut [f64]) {
        premiums.fill(0.0);
        if self.limit == 0.0 {
            return;
        }
        for (index, rate) in self.rates.iter().enumerate() {
            let start = index as f64 * self.limit;
            // The year's last limit is not reinstated.
            let left = (self.aggregate_limit - self.limit - start).max(0.0);
            let width = if index + 1 == self.rates.len() { left } else { left.min(self.limit) };
            let (start, price) = (self.aggregate_deductible + start, rate / self.limit);
            update(premiums, parts, move |premium, sum| premium + price * layer(sum, start, width));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn adjacent_layers_add_up(loss in -50..200, low in 0..50, first in 0..50, second in 0..50) {
            let [loss, low, first, second] = [loss, low, first, second].map(f64::from);
            let tower = layer(loss, low, first) + layer(loss, low + first, second);
            prop_assert_eq!(tower, layer(loss, low, first + second));
        }
    }

    #[test]
    fn reinstatements_are_priced_in_turn_and_the_last_limit_is_free() {
        let terms = Terms {
            basis: Basis::Claim,
            attachment: 10.0,
            limit: 10.0,
            aggregate_limit: 30.0,
            rates: vec![1.0, 0.5],
            ..Terms::default()
        };
        let mut premiums = [0.0; 4];
        terms.reinstated(&[0.0, 5.0, 15.0, 99.0], &mut premiums);
        assert_eq!(premiums, [0.0, 0.5, 1.25, 1.5]);
    }
}
