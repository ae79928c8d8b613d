//! The area under a loss's survival function, for the laws that most models use.

use crate::distribution::exp_m1;
use crate::math::normal_cdf;
use crate::{Control, Result};
use rayon::prelude::*;

/// Replaces rising amounts by the area from the first, for a generalised Pareto.
pub fn pareto_areas(shape: f64, scale: f64, minimum: f64, amounts: &mut [f64]) {
    let hazard = |x: f64| match (x - minimum).max(0.0) / scale {
        y if shape == 0.0 => y,
        y => (shape * y).max(-1.0).ln_1p() / shape,
    };
    let Some(&first) = amounts.first() else { return };
    let (start, power) = (hazard(first), shape - 1.0);
    let unit = scale * (power * start).exp();
    for x in amounts {
        let rise = if start.is_finite() { (hazard(*x) - start).min(1e6) } else { 0.0 };
        let area = if power == 0.0 { rise } else { exp_m1((power * rise).max(-700.0)) / power };
        *x = x.min(minimum) - first.min(minimum) + unit * area;
    }
}

/// Replaces amounts by the area up to each, less a constant, for a lognormal with some spread.
pub fn lognormal_areas(mu: f64, sigma: f64, amounts: &mut [f64]) {
    let (mean, score) = ((mu + sigma * sigma / 2.0).exp(), |x: f64| (x.max(0.0).ln() - mu) / sigma);
    // Count from whichever end holds less of the mean, so that the rest does not swamp the digits.
    let from_top = amounts.first().is_some_and(|&first| score(first) > sigma);
    for x in amounts {
        let z = score(*x).max(-30.0);
        let part = if from_top { -normal_cdf(sigma - z) } else { normal_cdf(z - sigma) };
        *x = mean * part + *x * normal_cdf(-z);
    }
}

/// Events whose losses are beta distributed on 0 to their exposures.
pub struct Betas<'a> {
    pub rates: &'a [f64],
    pub a: &'a [f64],
    pub b: &'a [f64],
    pub exposures: &'a [f64],
}

impl Betas<'_> {
    /// At each of some rising amounts: the rate of events that pass it, and the yearly sums of
    /// their excess over it and of its square.
    pub fn excesses(&self, amounts: &[f64], control: &Control) -> Result<Vec<[f64; 3]>> {
        const RUN: usize = 256;
        let count = self.rates.len();
        let run = |first: usize| {
            control.check()?;
            let mut sums = vec![[0.0; 3]; amounts.len()];
            (first..count.min(first + RUN)).for_each(|event| self.add(event, amounts, &mut sums));
            Ok(sums)
        };
        let runs: Vec<_> =
            (0..count).into_par_iter().step_by(RUN).map(run).collect::<Result<_>>()?;
        let sum = |j: usize| [0, 1, 2].map(|order| runs.iter().map(|run| run[j][order]).sum());
        Ok((0..amounts.len()).map(sum).collect())
    }

    fn add(&self, event: usize, amounts: &[f64], sums: &mut [[f64; 3]]) {
        let (a, b, top) = (self.a[event], self.b[event], self.exposures[event]);
        let log_beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
        let (mean, next) = (a / (a + b), (a + 1.0) / (a + b + 1.0));
        for (&amount, sum) in amounts.iter().zip(sums).take_while(|(amount, _)| **amount < top) {
            let x = amount / top;
            let front =
                if x > 0.0 { (a * x.ln() + b * (-x).ln_1p() - log_beta).exp() } else { 0.0 };
            let beyond = match x < (a + 1.0) / (a + b + 2.0) {
                true if front < 1e-25 => 1.0,
                true => 1.0 - front * fraction(a, b, x) / a,
                false if front < 1e-25 => return,
                false => front * fraction(b, a, 1.0 - x) / b,
            };
            let first = (mean - x) * beyond + front / (a + b);
            let second = (next - x) * first + x * (1.0 - x) * beyond / (a + b + 1.0)
                - x * first / (a + b + 1.0);
            for (sum, part) in sum.iter_mut().zip([beyond, top * first, top * top * second]) {
                *sum += self.rates[event] * part.max(0.0);
            }
        }
    }
}

/// The continued fraction of the incomplete beta function, by Lentz's method.
fn fraction(a: f64, b: f64, x: f64) -> f64 {
    let safe = |value: f64| if value.abs() < 1e-300 { 1e-300 } else { value };
    let (mut above, mut below) = (1.0, safe(1.0 - (a + b) * x / (a + 1.0)).recip());
    let mut value = below;
    for m in (1..100_000).map(f64::from) {
        let (middle, before) = (a + 2.0 * m, value);
        let even = m * (b - m) * x / ((middle - 1.0) * middle);
        let odd = -(a + m) * (a + b + m) * x / (middle * (middle + 1.0));
        for term in [even, odd] {
            (above, below) = (safe(1.0 + term / above), safe(1.0 + term * below).recip());
            value *= above * below;
        }
        if (value - before).abs() < 1e-14 * value {
            break;
        }
    }
    value
}
