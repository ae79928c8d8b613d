//! One party's measure as a function of the shares, and the planes that support it.

use super::dot;
use crate::measure::Measure;
use crate::simd::{CHUNK, add_scaled, positions, sums, vectorized};
use crate::tail::{Tail, total_weight, weight_at};
use crate::{Result, error::with_room};
use rayon::prelude::*;

/// How far a shortlist reaches from the start of the tail, in tails, as the search closes in.
const REACH: [f64; 3] = [1.5, 0.5, 0.2];

/// A part of a party's loss: `factor` times `losses`, for each unit of one share.
pub struct Effect<'a> {
    pub share: usize,
    pub factor: f64,
    pub losses: &'a [f64],
}

/// A party whose loss in each scenario is `base` plus its effects.
pub struct Party<'a> {
    pub measure: Measure,
    pub base: &'a [f64],
    pub effects: Vec<Effect<'a>>,
}

impl Party<'_> {
    /// The measure at some shares, on every scenario.
    pub fn value(&self, shares: &[f64], weights: Option<&[f64]>) -> Result<f64> {
        let oracle = Oracle { party: self, weights, shortlist: None, reach: 0.0, narrower: &[] };
        Ok(self.measure.value(&oracle.losses(&oracle.columns(), shares)?, weights))
    }
}

/// A value at some shares, with slopes that never overstate it at any others.
pub struct Plane {
    pub value: f64,
    pub slopes: Vec<f64>,
}

/// The scenarios that have come near the start of a party's tail, copied side by side.
///
/// Those deep in the tail are taken to stay there, and those far from it to stay out. No choice of
/// a tail has a mean above the TVaR, so the planes stay valid.
struct Shortlist {
    rows: Vec<usize>,
    measure: Measure,
    weights: Option<Vec<f64>>,
    /// The base, then each effect.
    columns: Vec<Vec<f64>>,
    deep: Vec<usize>,
    /// What the deep scenarios add to each column's mean over the tail.
    settled: Vec<f64>,
    /// The part of the tail that they leave to the listed ones.
    open: f64,
}

pub struct Oracle<'a> {
    party: &'a Party<'a>,
    weights: Option<&'a [f64]>,
    shortlist: Option<Shortlist>,
    reach: f64,
    narrower: &'static [f64],
}

impl<'a> Oracle<'a> {
    pub fn new(party: &'a Party<'a>, weights: Option<&'a [f64]>, shares: &[f64]) -> Result<Self> {
        let mut oracle =
            Self { party, weights, shortlist: None, reach: REACH[0], narrower: &REACH[1..] };
        oracle.widen(&oracle.losses(&oracle.columns(), shares)?)?;
        Ok(oracle)
    }

    /// The plane at `shares`, from the shortlist if there is one.
    pub fn plane(&self, shares: &[f64]) -> Result<Plane> {
        let (measure, weights, columns) = match &self.shortlist {
            Some(list) => {
                let columns = list.columns.iter().map(Vec::as_slice).collect();
                (list.measure, list.weights.as_deref(), columns)
            }
            None => (self.party.measure, self.weights, self.columns()),
        };
        let losses = self.losses(&columns, shares)?;
        let gradient = gradient(measure, &losses, weights)?;
        let mean = |column: &[f64]| sums(column, Some(&gradient), |loss, part| [loss * part])[0];
        let per_task = (8 * CHUNK).div_ceil(losses.len());
        let mut means: Vec<_> =
            columns.par_iter().with_min_len(per_task).map(|c| mean(c)).collect();
        if let Some(list) = &self.shortlist {
            means.iter_mut().zip(&list.settled).for_each(|(m, deep)| *m = list.open * *m + deep);
        }
        let mut slopes = vec![0.0; shares.len()];
        for (effect, mean) in self.party.effects.iter().zip(&means[1..]) {
            slopes[effect.share] += effect.factor * mean;
        }
        // Each measure scales with the loss, so it is the sum of its Euler allocations.
        Ok(Plane { value: means[0] + dot(&slopes, shares), slopes })
    }

    /// The measure on every scenario, and whether it is above `seen` for want of some.
    ///
    /// The shortlist then grows. Until that happens to a narrowed one, each audit may narrow it.
    pub fn audit(&mut self, shares: &[f64], seen: f64, may_narrow: bool) -> Result<(f64, bool)> {
        let listed = |this: &Self| this.shortlist.as_ref().map(|list| list.rows.len());
        let losses = self.losses(&self.columns(), shares)?;
        let value = self.party.measure.value(&losses, self.weights);
        let (before, short) = (listed(self), value > seen && self.shortlist.is_some());
        if short && (self.reach < REACH[0] || !may_narrow) {
            self.narrower = &[];
            self.reach = (2.0 * self.reach).min(REACH[0]);
        }
        match self.narrower {
            [reach, rest @ ..] if may_narrow => {
                (self.shortlist, self.reach, self.narrower) = (None, *reach, rest);
                self.widen(&losses)?;
                return Ok((value, short));
            }
            _ if short => self.widen(&losses)?,
            _ => {}
        }
        Ok((value, listed(self) != before))
    }

    /// The typical size of the loss that moves, when each share crosses a range of this width.
    pub fn spread(&self, widths: &[f64]) -> f64 {
        let size = |effect: &Effect| {
            let [sum] = sums(effect.losses, None, |loss, _| [loss.abs()]);
            widths[effect.share] * effect.factor.abs() * sum / effect.losses.len() as f64
        };
        self.party.effects.par_iter().map(size).collect::<Vec<_>>().iter().sum()
    }

    fn columns(&self) -> Vec<&'a [f64]> {
        let effects = self.party.effects.iter().map(|effect| effect.losses);
        std::iter::once(self.party.base).chain(effects).collect()
    }

    fn losses(&self, columns: &[&[f64]], shares: &[f64]) -> Result<Vec<f64>> {
        let mut losses = with_room(columns[0].len())?;
        losses.extend_from_slice(columns[0]);
        losses.par_chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| {
            for (effect, column) in self.party.effects.iter().zip(&columns[1..]) {
                let times = effect.factor * shares[effect.share];
                if times != 0.0 {
                    vectorized(
                        #[inline(always)]
                        || add_scaled(chunk, times, &column[index * CHUNK..]),
                    );
                }
            }
        });
        Ok(losses)
    }

    /// Lists the scenarios within `reach` tails of where the tail of these losses begins, as well
    /// as those listed already. Only a TVaR has a shortlist.
    fn widen(&mut self, losses: &[f64]) -> Result<()> {
        let Measure::TVaR(level) = self.party.measure else { return Ok(()) };
        let tail = Tail::beyond(level, total_weight(losses.len(), self.weights));
        let start = |tails: f64| tail.with_mass(tails * tail.mass).threshold(losses, self.weights);
        if (1.0 + self.reach) * (1.0 - level) > 0.9 {
            self.shortlist = None;
            return Ok(());
        }
        let low = start(1.0 + self.reach);
        let high = if self.reach < 1.0 { start(1.0 - self.reach) } else { f64::INFINITY };
        let mut rows = Vec::new();
        positions(losses, |loss| loss >= low, |row| rows.push(row));
        let mut deep = rows.clone();
        if let Some(old) = self.shortlist.take() {
            rows.extend(old.rows.iter().chain(&old.deep));
            rows.sort();
            rows.dedup();
            deep = old.deep;
        }
        deep.retain(|&row| losses[row] > high);
        rows.retain(|row| deep.binary_search(row).is_err());

        let gather = |column: &[f64]| {
            let mut values = with_room(rows.len())?;
            values.extend(rows.iter().map(|&row| column[row]));
            Ok(values)
        };
        let part = |row: usize| weight_at(self.weights, row) / tail.mass;
        let settle = |column: &[f64]| deep.iter().map(|&row| part(row) * column[row]).sum();
        let weights: Option<Vec<f64>> = self.weights.map(gather).transpose()?;
        let open = 1.0 - deep.iter().map(|&row| part(row)).sum::<f64>();
        let listed = total_weight(rows.len(), weights.as_deref());
        let columns = self.columns().into_par_iter().map(gather).collect::<Result<_>>()?;
        let settled = self.columns().into_par_iter().map(settle).collect();
        let measure = Measure::TVaR(1.0 - open * tail.mass / listed);
        self.shortlist = Some(Shortlist { rows, measure, weights, columns, deep, settled, open });
        Ok(())
    }
}

pub fn gradient(measure: Measure, losses: &[f64], weights: Option<&[f64]>) -> Result<Vec<f64>> {
    let mut parts = with_room(losses.len())?;
    parts.resize(losses.len(), 0.0);
    measure.gradient(losses, weights, &mut parts);
    Ok(parts)
}
