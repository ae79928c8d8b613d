//! Kull's retentions: an insurer's capital and profit, where the reinsurer charges for its own.

mod cover;
mod landing;
mod search;

pub use cover::Cover;
pub use search::Search;

use crate::Result;
use crate::error::require;
use crate::measure::check_sample;
use crate::simd::{sums, sums_of, vectorized};
use crate::tail::{Tail, total_weight};
use cover::BLOCK;
use std::sync::{Mutex, PoisonError};

/// Each party's level and cost of capital, the insurer's first, and the insurer's gross premium.
#[derive(Debug, Clone, Copy)]
pub struct Economics {
    pub levels: [f64; 2],
    pub costs: [f64; 2],
    pub premium: f64,
}

/// A place for each cover, and what follows from it.
#[derive(Debug, Clone)]
pub struct Point {
    pub places: Vec<f64>,
    pub capital: f64,
    pub profit: f64,
}

pub struct Book {
    covers: Vec<Cover>,
    /// The insurer's gross loss, and the reinsurer's own.
    losses: [Vec<f64>; 2],
    weights: Option<Vec<f64>>,
    economics: Economics,
    total_weight: f64,
    expected: f64,
    /// Spare columns. Fresh memory costs more than the arithmetic done in it.
    spare: Mutex<Vec<[Vec<f64>; 2]>>,
}

impl Book {
    pub fn new(
        covers: Vec<Cover>,
        losses: [Vec<f64>; 2],
        weights: Option<Vec<f64>>,
        economics: Economics,
    ) -> Result<Self> {
        let years = losses[0].len();
        check_sample(&losses[0], weights.as_deref())?;
        let fits = |cover: &Cover| match cover {
            Cover::QuotaShare(annual) | Cover::StopLoss { annual, .. } => annual.len() == years,
            Cover::Excess { blocks, .. } => blocks.len() == years.div_ceil(BLOCK),
        };
        let equal = losses[1].len() == years && covers.iter().all(fits);
        require(equal && !covers.is_empty(), "each line needs a loss in each year")?;
        let total_weight = total_weight(years, weights.as_deref());
        let expected = sums(&losses[0], weights.as_deref(), |loss, w| [loss * w])[0] / total_weight;
        let spare = Mutex::default();
        Ok(Self { covers, losses, weights, economics, total_weight, expected, spare })
    }

    pub fn lines(&self) -> usize {
        self.covers.len()
    }

    fn is_share(&self, line: usize) -> bool {
        matches!(self.covers[line], Cover::QuotaShare(_))
    }

    pub fn retentions(&self, places: &[f64]) -> Vec<f64> {
        self.covers.iter().zip(places).map(|(cover, &place)| cover.retention(place)).collect()
    }

    /// Kull's (2.9), (2.11) and (3.13). Places are held to 0..1.
    pub fn at(&self, mut places: Vec<f64>) -> Point {
        places.iter_mut().for_each(|place| *place = place.clamp(0.0, 1.0));
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = spare().pop();
        let [mut ceded, mut loss] = reused.unwrap_or_else(|| self.losses.clone());
        let (weights, retentions) = (self.weights.as_deref(), self.retentions(&places));
        for (block, out) in ceded.chunks_mut(BLOCK).enumerate() {
            out.fill(0.0);
            self.covers.iter().zip(&retentions).for_each(|(cover, &r)| cover.cede(r, block, out));
        }
        let Economics { levels, costs: [cost, their_cost], premium } = self.economics;

        combine(&mut loss, &self.losses[0], &ceded, |gross, ceded| gross - ceded);
        let tail = Tail::beyond(levels[0], self.total_weight);
        let cut = tail.cut(&loss, weights);
        let net = cut.threshold + cut.excess / tail.mass;

        combine(&mut loss, &self.losses[1], &ceded, |own, ceded| own + ceded);
        let tail = Tail::beyond(levels[1], self.total_weight);
        let cut = tail.cut(&loss, weights);
        let terms = move |ceded: f64, loss: f64| [ceded, ceded * cut.part(loss)];
        let [all, beyond] = match weights {
            None => sums_of([&ceded, &loss], move |[ceded, loss]| terms(ceded, loss)),
            Some(weights) => sums_of([&ceded, &loss, weights], move |[c, l, w]| terms(c * w, l)),
        };
        let (mean, in_tail) = (all / self.total_weight, beyond / tail.mass);
        spare().push([ceded, loss]);

        let loading = their_cost * (in_tail - mean);
        let capital = (net + mean + loading - premium) / (1.0 - cost);
        Point { places, capital, profit: premium - self.expected - loading - cost * capital }
    }
}

fn combine(out: &mut [f64], left: &[f64], right: &[f64], of: impl Fn(f64, f64) -> f64) {
    vectorized(
        #[inline(always)]
        || out.iter_mut().zip(left).zip(right).for_each(|((out, &a), &b)| *out = of(a, b)),
    );
}
