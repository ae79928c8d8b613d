//! The shares that minimise a weighted sum of convex risk measures, with a proven gap.
//!
//! There are two searches. Cutting planes (`search`) are the quicker for few shares or two parties,
//! and end on a vertex. They stall where many parties can swap risks at no cost, as in a market.
//! An interior-point method (`interior`) takes those problems, and any on which the planes stall.
//! Shares run over the unit box and amounts are scaled, so no unit of currency matters.

mod barrier;
mod hinges;
mod interior;
mod matrix;
mod outline;
mod party;
mod search;
mod simplex;

pub use party::{Effect, Party};

use crate::error::require;
use crate::measure::Measure;
use crate::{Control, Result};

/// Cutting planes are tried first on this many shares, however many the parties.
const FEW_SHARES: usize = 8;

/// A sum of the parties' measures and of the shares, each with a weight.
pub struct Sum {
    pub parties: Vec<f64>,
    pub shares: Vec<f64>,
}

pub struct Problem<'a> {
    pub parties: Vec<Party<'a>>,
    pub weights: Option<&'a [f64]>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub objective: Sum,
    /// Each sum, and the most that it may be.
    pub limits: Vec<(Sum, f64)>,
}

#[derive(Debug)]
pub struct Solution {
    pub shares: Vec<f64>,
    /// Each party's measure at those shares.
    pub measures: Vec<f64>,
    pub objective: f64,
    /// No shares that meet the limits beat the objective by more than this.
    pub gap: f64,
    /// How fast the objective falls as each limit is raised.
    pub prices: Vec<f64>,
    pub planes: usize,
}

impl Problem<'_> {
    /// The best shares, or None if none meet the limits.
    ///
    /// `tolerance` is the gap to stop at, as a part of the objective's range over the box.
    pub fn solve(&self, tolerance: f64, control: &Control) -> Result<Option<Solution>> {
        self.check()?;
        if self.parties.len() <= 2 || self.low.len() <= FEW_SHARES {
            match search::Search::new(self)?.run(tolerance, control) {
                Ok(found) => return Ok(found),
                Err(search::Halt::Failed(error)) => return Err(error),
                Err(search::Halt::Stalled) => {}
            }
        }
        interior::solve(self, tolerance, control)
    }

    fn check(&self) -> Result<()> {
        let count = self.low.len();
        let ordered = self.low.iter().zip(&self.high).all(|(l, h)| l <= h && (h - l).is_finite());
        require(self.high.len() == count && ordered, "each share needs a finite range")?;
        require(!self.parties.is_empty(), "there are no parties")?;
        let scenarios = self.parties[0].base.len();
        require(scenarios > 0, "there are no scenarios")?;
        require(self.weights.is_none_or(|w| w.len() == scenarios), "the weights do not fit")?;
        for party in &self.parties {
            require(!matches!(party.measure, Measure::VaR(_)), "VaR is not convex")?;
            let fits = |effect: &Effect| effect.share < count && effect.losses.len() == scenarios;
            let fit = party.base.len() == scenarios && party.effects.iter().all(fits);
            require(fit, "the losses are of unequal length")?;
        }
        for sum in self.limits.iter().map(|limit| &limit.0).chain([&self.objective]) {
            let fits = sum.parties.len() == self.parties.len() && sum.shares.len() == count;
            require(fits, "a sum needs a weight for each party and each share")?;
            let finite = sum.parties.iter().chain(&sum.shares).all(|weight| weight.is_finite());
            require(finite, "the weights of a sum must be finite")?;
            require(
                sum.parties.iter().all(|w| *w >= 0.0),
                "a measure's weight cannot be negative",
            )?;
        }
        require(self.limits.iter().all(|limit| limit.1.is_finite()), "a limit must be finite")
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Several running sums, so that the compiler may use vector instructions.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..16 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarter = |lane: usize| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]);
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3)) + rest
}
