//! Years of claims that lean toward the tail, and the weights that undo it.
//!
//! A batch starts with plain years. Each further part draws its count, its largest claim or both
//! from the top of their ranges. It may also make more of the other claims large, and the largest
//! event cost more than it usually does. A year's weight is that of the whole mixture, whichever
//! part drew it.

use super::Events;
use crate::Result;
use crate::distribution::{inside, map};
use crate::error::require;
use crate::math::{exp, ln};
use crate::random::Stream;

/// This part of the other claims, from the top, count as large.
const LARGE: f64 = 0.2;
const TURN: f64 = (1u64 << 32) as f64;

/// Turns a uniform number u into the chance of exceedance `top` times u to the `power`.
#[derive(Clone, Copy)]
pub struct Lean {
    pub top: f64,
    pub power: f64,
}

impl Lean {
    #[inline(always)]
    fn apply(self, chances: &mut [f64]) {
        map(chances, move |u| inside(self.top * exp(self.power * ln(u))));
    }

    /// The log of its density, from the log of a chance.
    #[inline(always)]
    fn log_density(self) -> impl Fn(f64) -> f64 {
        let (top, slope) = (ln(self.top), self.power.recip() - 1.0);
        let offset = -top - ln(self.power);
        // The slack keeps a draw that was rounded to just above the top.
        move |log| if log <= top + 1e-12 { (log - top).mul_add(slope, offset) } else { -700.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Part {
    pub years: usize,
    pub count: Lean,
    pub largest: Lean,
    /// The chance that each of the other claims is large, over what it is in plain years.
    pub others: f64,
    /// Whether the largest event's cost is drawn in proportion to its square.
    pub costly: bool,
}

/// The make-up of one batch.
pub struct Mixture {
    plain: usize,
    parts: Vec<Part>,
}

impl Mixture {
    pub fn new(plain: usize, parts: Vec<Part>) -> Result<Self> {
        let sound = |lean: Lean| lean.top > 0.0 && lean.top <= 1.0 && lean.power >= 1.0;
        let fits = parts.iter().all(|part| {
            sound(part.count) && sound(part.largest) && (1.0..1.0 / LARGE).contains(&part.others)
        });
        require(plain > 0 && fits, "a mixture needs plain years, and parts that lean to the tail")?;
        Ok(Self { plain, parts })
    }

    pub fn years(&self) -> usize {
        self.plain + self.parts.iter().map(|part| part.years).sum::<usize>()
    }

    /// Each part's number of years, the plain one first.
    pub(super) fn runs(&self) -> impl Iterator<Item = (usize, Option<&Part>)> {
        let leaning = self.parts.iter().map(|part| (part.years, Some(part)));
        std::iter::once((self.plain, None)).chain(leaning)
    }
}

/// One block of a part, with what its years' weights depend on.
pub(super) struct Leaning<'a> {
    mixture: &'a Mixture,
    part: Option<&'a Part>,
    weights: &'a mut [f64],
    /// By slot: the number of large claims besides the largest.
    large: Vec<u32>,
    /// By slot: the square of the largest event's cost, over the mean of that square.
    squares: Vec<f64>,
}

impl<'a> Leaning<'a> {
    pub(super) fn new(
        mixture: &'a Mixture,
        part: Option<&'a Part>,
        weights: &'a mut [f64],
    ) -> Self {
        let (large, squares) = (vec![0; weights.len()], vec![1.0; weights.len()]);
        Self { mixture, part, weights, large, squares }
    }

    /// Leans each year's chances for its count and its largest claim.
    pub(super) fn years(&self, counts: &mut [f64], largest: &mut [f64]) {
        if let Some(part) = self.part {
            part.count.apply(counts);
            part.largest.apply(largest);
        }
    }

    /// Leans one round's random numbers, of which the smallest give the largest claims.
    #[inline(always)]
    pub(super) fn round(&mut self, round: u32, top_rounds: &[u32], uniforms: &mut [u32]) {
        if let Some(&Part { others, .. }) = self.part.filter(|part| part.others > 1.0) {
            let (low, high) = (others.recip(), (1.0 - LARGE) / (1.0 - LARGE * others));
            for bits in &mut *uniforms {
                let u = f64::from(*bits);
                let leant = (u * low).max((u - TURN).mul_add(high, TURN)).floor();
                // This leaves the whole number in the low bits. A cast would not be vector code.
                *bits = (leant + (1u64 << 52) as f64).to_bits() as u32;
            }
        }
        for ((large, &bits), &when) in self.large.iter_mut().zip(&*uniforms).zip(top_rounds) {
            *large += u32::from((bits < (LARGE * TURN) as u32) & (when != round));
        }
    }

    /// Leans the cost of a slot's largest event. `shares` has a row of slots for each line.
    pub(super) fn event(
        &mut self,
        (slot, event): (usize, usize),
        lines: &[Events],
        shares: &mut [f64],
        stream: Stream,
    ) {
        let size = self.weights.len();
        let whole: f64 = lines.iter().map(|line| line.mean_square(event)).sum();
        if !whole.is_normal() {
            return;
        }
        if self.part.is_some_and(|part| part.costly) {
            // One line, chosen by its part of the whole, makes the sum of squares the density.
            let mut left = whole * stream.uniform(0);
            let reached = lines.iter().position(|line| {
                left -= line.mean_square(event);
                left < 0.0
            });
            if let Some(line) = reached {
                shares[line * size + slot] = lines[line].costly_loss(event, stream.fork(1));
            }
        }
        let squares = shares[slot..].iter().step_by(size).map(|share| share * share);
        self.squares[slot] = squares.sum::<f64>() / whole;
    }

    /// Fills in the weights. `chances` are by year, and `years` and `counts` by slot.
    #[inline(always)]
    pub(super) fn weigh(&mut self, chances: [&[f64]; 2], years: &[u32], counts: &[u32]) {
        let [of_count, of_largest] = chances.map(|chances| {
            let mut logs = Vec::from_iter(years.iter().map(|&year| chances[year as usize]));
            map(&mut logs, ln);
            logs
        });
        let large = Vec::from_iter(self.large.iter().map(|&n| f64::from(n as i32)));
        let others = Vec::from_iter(counts.iter().map(|&n| f64::from(n.max(1) as i32 - 1)));
        let size = years.len();
        let (mut density, mut logs) = (vec![self.mixture.plain as f64; size], vec![0.0; size]);
        for part in &self.mixture.parts {
            let (count, largest) = (part.count.log_density(), part.largest.log_density());
            let small = ln((1.0 - LARGE * part.others) / (1.0 - LARGE));
            let extra = ln(part.others) - small;
            for (log, (&a, &b)) in logs.iter_mut().zip(of_count.iter().zip(&of_largest)) {
                *log = count(a) + largest(b);
            }
            for (log, (&large, &others)) in logs.iter_mut().zip(large.iter().zip(&others)) {
                *log = (*log + large.mul_add(extra, others * small)).clamp(-600.0, 600.0);
            }
            map(&mut logs, exp);
            let (drawn, costly) = (part.years as f64, part.costly);
            for (sum, (&ratio, &square)) in density.iter_mut().zip(logs.iter().zip(&self.squares)) {
                *sum += drawn * ratio * if costly { square } else { 1.0 };
            }
        }
        years
            .iter()
            .zip(density)
            .for_each(|(&year, sum)| self.weights[year as usize] = sum.recip());
    }
}
