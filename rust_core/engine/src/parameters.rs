//! Parameter risk: each year's losses, moved to a distribution of that year's own.
//!
//! Losses are drawn at the stated parameters. Each then keeps its rank, and takes the size that
//! has this rank under the year's parameters. The copula and the weights therefore still hold.

use crate::distribution::{Distribution, inside};
use crate::error::require;
use crate::math::normal_quantile;
use crate::random::Stream;
use crate::{Control, Result};
use rayon::prelude::*;

/// The stated distribution is tabled at normal scores up to this far from 0.
const REACH: f64 = 9.0;
const STEPS: usize = 8192;
const STEP: f64 = 2.0 * REACH / STEPS as f64;
const YEARS: usize = 1024;

/// The way back from a loss to its normal score.
pub struct Ranks {
    losses: Vec<f64>,
    cap: f64,
    /// The chance of a loss at the cap.
    capped: f64,
}

impl Ranks {
    /// `uncapped` must have no atoms.
    pub fn new(uncapped: &Distribution, cap: f64, capped: f64) -> Self {
        let mut losses: Vec<f64> = (0..=STEPS).map(|step| step as f64 * STEP - REACH).collect();
        uncapped.transform_normals(&mut losses);
        Self { losses, cap, capped }
    }

    /// A loss at the cap has lost its rank, and takes one of those there by `uniform`.
    fn score(&self, loss: f64, uniform: impl FnOnce() -> f64) -> f64 {
        if loss >= self.cap {
            return -normal_quantile(inside(self.capped * uniform()));
        }
        let above = self.losses.partition_point(|&each| each <= loss).clamp(1, STEPS);
        let (low, high) = (self.losses[above - 1], self.losses[above]);
        let part = if high > low { ((loss - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 };
        ((above - 1) as f64 + part) * STEP - REACH
    }
}

pub struct Redraw<'a> {
    pub ranks: Ranks,
    pub laws: &'a [Distribution],
    /// Which of `laws` each year has.
    pub chosen: &'a [u64],
    /// Where each year's losses start, and where the last year's end.
    pub starts: &'a [u64],
    pub stream: Stream,
}

impl Redraw<'_> {
    /// Replaces the losses, and gives each year's total.
    pub fn apply(
        &self,
        mut sizes: &mut [f64],
        totals: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let (starts, years) = (self.starts, totals.len());
        let fits = self.chosen.len() == years
            && starts.len() == years + 1
            && starts.is_sorted()
            && (starts[0], starts[years]) == (0, sizes.len() as u64)
            && self.chosen.iter().all(|&law| law < self.laws.len() as u64);
        require(fits, "the losses must fit the years")?;
        let mut blocks = Vec::new();
        for (index, totals) in totals.chunks_mut(YEARS).enumerate() {
            let first = index * YEARS;
            let count = (starts[first + totals.len()] - starts[first]) as usize;
            blocks.push((first, sizes.split_off_mut(..count).unwrap_or_default(), totals));
        }
        control.plan(years);
        blocks.into_par_iter().try_for_each(|(first, sizes, totals)| {
            for (size, claim) in sizes.iter_mut().zip(starts[first]..) {
                *size = self.ranks.score(*size, || self.stream.uniform(claim));
            }
            for (total, year) in totals.iter_mut().zip(first..) {
                let [start, end] = [year, year + 1].map(|y| (starts[y] - starts[first]) as usize);
                self.laws[self.chosen[year] as usize].transform_normals(&mut sizes[start..end]);
                *total = sizes[start..end].iter().sum();
            }
            control.advance(totals.len())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pareto_claim_is_raised_to_the_ratio_of_the_alphas() {
        let pareto = |alpha: f64| {
            Distribution::named("generalized_pareto", &[1.0 / alpha, 1.0 / alpha, 1.0]).unwrap()
        };
        let redraw = Redraw {
            ranks: Ranks::new(&pareto(2.0), f64::INFINITY, 0.0),
            laws: &[pareto(1.0), pareto(4.0)],
            chosen: &[0, 0, 1],
            starts: &[0, 2, 2, 3],
            stream: Stream::new(1),
        };
        let (mut sizes, mut totals) = ([3.0, 50.0, 16.0], [0.0; 3]);
        redraw.apply(&mut sizes, &mut totals, &Control::default()).unwrap();
        for (found, expected) in totals.iter().zip([2509.0, 0.0, 4.0]) {
            assert!((found - expected).abs() <= 1e-5 * expected, "{found}");
        }
    }
}
