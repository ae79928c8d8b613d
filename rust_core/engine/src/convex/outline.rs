//! What the interior-point search knows of one party's measure: never more than the truth.
//!
//! Of a TVaR it knows the scenarios that have come near the start of the tail. Of another measure
//! it knows some planes, and takes the curvature to be that of a standard deviation.

use super::hinges::Rows;
use super::matrix::Symmetric;
use super::party::{Party, Plane, gradient};
use super::{Problem, dot};
use crate::Result;
use crate::error::{require, with_room};
use crate::measure::Measure;
use crate::simd::{add_scaled, sums, vectorized};
use crate::tail::{Tail, total_weight, weight_at};

/// Scenarios are listed within this many tails of where a tail begins.
const REACH: f64 = 0.25;
/// The first rounds use a thinned sample, with about this many scenarios in the tail.
const THIN_TAIL: usize = 300;
/// A plane is dropped after this many rounds with no weight.
const IDLE: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Seat {
    Out,
    Listed,
    Deep,
}

enum Known {
    /// `thinned` stands in for the weights until the search is near its answer.
    Tail { level: f64, seats: Vec<Seat>, thinned: Option<Vec<f64>> },
    /// Each plane's value at places of 0, and its idle rounds. The covariances have the base last.
    Planes { planes: Vec<(Plane, usize)>, means: Vec<f64>, covariances: Symmetric },
}

/// A party's loss is `origin + scale * (base + columns . places)`, and its measure likewise.
pub struct Outline<'a> {
    party: &'a Party<'a>,
    weights: Option<&'a [f64]>,
    /// The shares that move the loss, and for each effect its slot among them and its factor.
    pub variables: Vec<usize>,
    effects: Vec<(usize, f64, &'a [f64])>,
    base: Vec<f64>,
    pub origin: f64,
    pub scale: f64,
    known: Known,
}

impl<'a> Outline<'a> {
    pub fn new(problem: &'a Problem<'a>, party: &'a Party<'a>, start: &[f64]) -> Result<Self> {
        let (weights, mut base) = (problem.weights, with_room(party.base.len())?);
        base.extend_from_slice(party.base);
        let (mut variables, mut effects, mut scale) = (Vec::new(), Vec::new(), 0.0);
        for effect in &party.effects {
            let (low, high) = (problem.low[effect.share], problem.high[effect.share]);
            if low != 0.0 {
                add_scaled(&mut base, effect.factor * low, effect.losses);
            }
            let factor = effect.factor * (high - low);
            let size = sums(effect.losses, None, |loss, _| [loss.abs()])[0] * factor.abs();
            if size != 0.0 {
                let slot = variables.iter().position(|&share| share == effect.share);
                effects.push((slot.unwrap_or(variables.len()), factor, effect.losses));
                variables.extend(slot.is_none().then_some(effect.share));
                scale += size / base.len() as f64;
            }
        }
        let known = Known::Tail { level: 0.0, seats: Vec::new(), thinned: None };
        let mut this = Self { party, weights, variables, effects, base, origin: 0.0, scale, known };
        this.origin = party.measure.value(&this.losses(start)?, weights);
        require((scale + this.origin).is_finite(), "the losses are too large to add up")?;
        this.scale = if scale > 0.0 { scale } else { 1.0 };
        this.base.iter_mut().for_each(|loss| *loss = (*loss - this.origin) / this.scale);
        this.effects.iter_mut().for_each(|effect| effect.1 /= this.scale);
        this.known = match party.measure {
            Measure::TVaR(level) => {
                let thinned = this.thinned(level, start)?;
                Known::Tail { level, seats: vec![Seat::Out; this.base.len()], thinned }
            }
            _ => this.moments()?,
        };
        Ok(this)
    }

    fn losses(&self, places: &[f64]) -> Result<Vec<f64>> {
        const RUN: usize = 2048;
        let mut losses = with_room(self.base.len())?;
        losses.extend_from_slice(&self.base);
        for (run, out) in losses.chunks_mut(RUN).enumerate() {
            for &(slot, factor, column) in &self.effects {
                let times = factor * places[self.variables[slot]];
                if times != 0.0 {
                    vectorized(
                        #[inline(always)]
                        || add_scaled(out, times, &column[run * RUN..]),
                    );
                }
            }
        }
        Ok(losses)
    }

    /// Each variable's column on some scenarios, and last the base.
    fn gather(&self, rows: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut columns = Vec::new();
        for _ in 0..=self.variables.len() {
            columns.push(with_room(rows.len())?);
        }
        columns.iter_mut().for_each(|column| column.resize(rows.len(), 0.0));
        let base = (self.variables.len(), 1.0, &self.base[..]);
        for &(slot, factor, losses) in self.effects.iter().chain([&base]) {
            columns[slot].iter_mut().zip(rows).for_each(|(out, &row)| *out += factor * losses[row]);
        }
        Ok(columns)
    }

    /// The plane that gives these weights to the scenarios.
    fn plane(&self, parts: &[f64]) -> Plane {
        let mean = |column: &[f64]| sums(column, Some(parts), |loss, part| [loss * part])[0];
        let mut slopes = vec![0.0; self.variables.len()];
        self.effects
            .iter()
            .for_each(|&(slot, factor, column)| slopes[slot] += factor * mean(column));
        Plane { value: mean(&self.base), slopes }
    }

    fn thinned(&self, level: f64, places: &[f64]) -> Result<Option<Vec<f64>>> {
        let losses = self.losses(places)?;
        let start = Measure::VaR(level).value(&losses, self.weights);
        let stride = losses.iter().filter(|&&loss| loss > start).count() / THIN_TAIL;
        // Scrambled, so as not to fall in step with a Sobol pattern.
        let kept = |row: usize| ((row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
        let weight =
            |row| if kept(row) < (1 << 32) / stride { weight_at(self.weights, row) } else { 0.0 };
        let weights: Option<Vec<f64>> =
            (stride > 2).then(|| (0..losses.len()).map(weight).collect());
        Ok(weights.filter(|weights| weights.iter().any(|&weight| weight > 0.0)))
    }

    /// The means and covariances of the columns, from a few thousand scenarios.
    fn moments(&self) -> Result<Known> {
        let rows = (0..self.base.len()).filter(|&row| weight_at(self.weights, row) > 0.0);
        let rows: Vec<usize> = rows.clone().step_by((rows.count() / 8192) | 1).collect();
        let mut weights: Vec<f64> = rows.iter().map(|&row| weight_at(self.weights, row)).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let mut columns = self.gather(&rows)?;
        let means: Vec<f64> = columns.iter().map(|column| dot(column, &weights)).collect();
        for (column, mean) in columns.iter_mut().zip(&means) {
            column.iter_mut().for_each(|loss| *loss -= mean);
        }
        let mut covariances = Symmetric::zero(columns.len());
        covariances.add_products(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &weights);
        Ok(Known::Planes { planes: Vec::new(), means, covariances })
    }

    pub fn is_thinned(&self) -> bool {
        matches!(self.known, Known::Tail { thinned: Some(_), .. })
    }

    /// Goes over to every scenario, starting from those near the tail at these places.
    pub fn use_all(&mut self, places: &[f64]) -> Result<()> {
        if !self.is_thinned() {
            return Ok(());
        }
        let losses = self.losses(places)?;
        if let Known::Tail { level, seats, thinned } = &mut self.known {
            let [_, high] = band(*level, &losses, self.weights, REACH);
            let seat = |&loss: &f64| if loss > high { Seat::Deep } else { Seat::Out };
            (*seats, *thinned) = (losses.iter().map(seat).collect(), None);
        }
        Ok(())
    }

    /// The measure at some places. From now on the rows give it there, and nearby, in full.
    pub fn learn(&mut self, places: &[f64]) -> Result<f64> {
        let losses = self.losses(places)?;
        if let Known::Tail { level, seats, thinned } = &mut self.known {
            let weights = thinned.as_deref().or(self.weights);
            let [low, high] = band(*level, &losses, weights, REACH);
            // Of scenarios that tie at the band's foot, only enough to fill it are listed.
            let mass = (1.0 - *level) * total_weight(losses.len(), weights);
            let above = sums(&losses, weights, |loss, w| [if loss > low { w } else { 0.0 }])[0];
            let mut room = (1.0 + REACH) * mass - above;
            for (row, (seat, &loss)) in seats.iter_mut().zip(&losses).enumerate() {
                let near = loss > low || (loss == low && room >= 0.0);
                room -= if loss == low { weight_at(weights, row) } else { 0.0 };
                let wanted = if *seat == Seat::Deep { loss <= high } else { near };
                if wanted && weight_at(weights, row) > 0.0 {
                    *seat = Seat::Listed;
                }
            }
            return Ok(self.party.measure.value(&losses, weights));
        }
        let plane = self.plane(&gradient(self.party.measure, &losses, self.weights)?);
        let moved = self.variables.iter().zip(&plane.slopes).map(|(&j, slope)| slope * places[j]);
        let value = plane.value + moved.sum::<f64>();
        if let Known::Planes { planes, .. } = &mut self.known {
            planes.push((plane, 0));
        }
        Ok(value)
    }

    /// Drops the planes that have long had no weight in the bound.
    pub fn forget(&mut self, weights: &[f64]) {
        if let Known::Planes { planes, .. } = &mut self.known {
            for ((_, idle), &weight) in planes.iter_mut().zip(weights) {
                *idle = if weight > 1e-5 { 0 } else { *idle + 1 };
            }
            planes.retain(|(_, idle)| *idle < IDLE + self.variables.len().min(40));
        }
    }

    pub fn rows(&self) -> Result<Rows> {
        let variables = self.variables.clone();
        match &self.known {
            Known::Tail { level, seats, thinned } => {
                let weights = thinned.as_deref().or(self.weights);
                let mass = (1.0 - level) * total_weight(seats.len(), weights);
                let cap = |row: usize| weight_at(weights, row) / mass;
                let listed: Vec<_> =
                    (0..seats.len()).filter(|&r| seats[r] == Seat::Listed).collect();
                let deep = |row: usize| if seats[row] == Seat::Deep { cap(row) } else { 0.0 };
                let parts: Vec<f64> = (0..seats.len()).map(deep).collect();
                let (fixed, mut columns) = (self.plane(&parts), self.gather(&listed)?);
                Ok(Rows {
                    variables,
                    constants: columns.pop().unwrap_or_default(),
                    columns,
                    caps: listed.into_iter().map(cap).collect(),
                    open: 1.0 - parts.iter().sum::<f64>(),
                    fixed: (fixed.value, fixed.slopes),
                })
            }
            Known::Planes { planes, .. } => {
                let column = |slot: usize| planes.iter().map(|each| each.0.slopes[slot]).collect();
                Ok(Rows {
                    columns: (0..variables.len()).map(column).collect(),
                    constants: planes.iter().map(|each| each.0.value).collect(),
                    caps: vec![2.0; planes.len()],
                    open: 1.0,
                    fixed: (0.0, vec![0.0; variables.len()]),
                    variables,
                })
            }
        }
    }

    /// The curvature in `variables` that the planes lack, where the measure is `value`.
    pub fn curvature(&self, places: &[f64], value: f64) -> Option<Symmetric> {
        let Known::Planes { means, covariances, .. } = &self.known else { return None };
        let count = self.variables.len();
        let point: Vec<f64> = self.variables.iter().map(|&j| places[j]).chain([1.0]).collect();
        let with_loss = covariances.times(&point);
        // A loss of nothing is the tip of a cone, where the planes must do the work.
        let floor = 1e-3 * (0..count).map(|j| covariances.get(j, j)).fold(0.0, f64::max);
        let variance = dot(&with_loss, &point).max(0.0) + floor + f64::MIN_POSITIVE;
        let times = ((value - dot(means, &point)) / variance.sqrt()).clamp(0.0, 10.0);
        let (mut curvature, slots) = (Symmetric::zero(count), (0..count).collect::<Vec<_>>());
        curvature.add_at(&slots, times / variance.sqrt(), covariances);
        curvature.add_square(-times / variance.sqrt() / variance, &with_loss[..count]);
        Some(curvature)
    }
}

/// The losses that lie `reach` tails below and above the start of the tail.
fn band(level: f64, losses: &[f64], weights: Option<&[f64]>, reach: f64) -> [f64; 2] {
    let total = total_weight(losses.len(), weights);
    let tail = Tail::beyond(level, total);
    [1.0 + reach, 1.0 - reach].map(|tails| match tails * tail.mass < total {
        true => tail.with_mass(tails * tail.mass).threshold(losses, weights),
        false => f64::NEG_INFINITY,
    })
}
