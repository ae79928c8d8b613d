//! Years of claims that lean toward the tail, and the weights that undo it.
//!
//! A batch starts with plain years. Each further part draws its count, its largest claim or both
//! from the top of their ranges. A year's weight is that of the whole mixture, wherever it was drawn.

use crate::Result;
use crate::distribution::{inside, map};
use crate::error::require;
use crate::math::{exp, ln};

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
}

/// The make-up of one batch.
pub struct Mixture {
    plain: usize,
    parts: Vec<Part>,
}

impl Mixture {
    pub fn new(plain: usize, parts: Vec<Part>) -> Result<Self> {
        let sound = |lean: Lean| lean.top > 0.0 && lean.top <= 1.0 && lean.power >= 1.0;
        let fits = parts.iter().all(|part| sound(part.count) && sound(part.largest));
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

    /// Leans the chances of some years of one part, and gives the years' weights.
    #[inline(always)]
    pub(super) fn apply(
        &self,
        part: Option<&Part>,
        [counts, largest]: [&mut [f64]; 2],
        weights: &mut [f64],
    ) {
        if let Some(part) = part {
            part.count.apply(counts);
            part.largest.apply(largest);
        }
        let logs = [counts, largest].map(|chances| {
            let mut logs = chances.to_vec();
            map(&mut logs, ln);
            logs
        });
        weights.fill(self.plain as f64);
        for part in &self.parts {
            let (of_count, of_largest) = (part.count.log_density(), part.largest.log_density());
            let years = part.years as f64;
            for (sum, (&count, &largest)) in weights.iter_mut().zip(logs[0].iter().zip(&logs[1])) {
                *sum += years * exp((of_count(count) + of_largest(largest)).max(-600.0));
            }
        }
        map(weights, f64::recip);
    }
}
