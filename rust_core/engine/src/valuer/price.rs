//! A treaty's deposit at any terms.

use crate::measure::Measure;
use crate::simd::sums;
use crate::treaty::Terms;

#[derive(Debug, Clone)]
pub enum Price {
    /// The deposit for a share of 1.
    Quoted(f64),
    /// So many times the fair deposit. The reinsurer gets `fixed` of the deposit, and `further`
    /// of the rest of the premium.
    Loaded { load: f64, fixed: f64, further: f64 },
    /// Its share of a premium, less parts of the deposits of some earlier treaties. A surplus
    /// has `bands`: each size of risk, and its part of that premium.
    Shared { premium: f64, less: Vec<(usize, f64)>, bands: Vec<[f64; 2]> },
    /// `factor` times a curve's cost, but no less than a rate on line.
    Market { curve: Curve, factor: f64, least_rate: f64 },
}

/// What a whole layer costs in a year on average, reinstatement premium included.
#[derive(Debug, Clone, Copy)]
pub enum Curve {
    /// The integral over the layer of `scale` times the amount to the power of minus `decay`.
    Power {
        scale: f64,
        decay: f64,
    },
    /// The rate on line is `scale` times the loss on line to this `power`.
    LossOnLine {
        scale: f64,
        power: f64,
    },
    Distorted(Measure),
}

/// The weights of some years: for their tails, and for means, which sum to 1 and may be negative.
#[derive(Clone)]
pub struct Weights {
    pub tail: Option<Vec<f64>>,
    pub mean: Vec<f64>,
}

impl Weights {
    pub fn new(tail: Option<Vec<f64>>, years: usize) -> Self {
        let mut mean = tail.clone().unwrap_or_else(|| vec![1.0; years]);
        let total = crate::tail::total_weight(years, tail.as_deref());
        mean.iter_mut().for_each(|weight| *weight /= total);
        Self { tail, mean }
    }

    pub fn mean_of(&self, values: &[f64]) -> f64 {
        sums(values, Some(&self.mean), |value, weight| [value * weight])[0]
    }
}

/// What a price needs of a treaty's years.
#[derive(Debug, Clone, Copy, Default)]
pub struct Means {
    pub ceded: f64,
    /// The further premium, in deposits.
    pub further: f64,
    /// By its curve, if it has one, for the share ceded.
    pub cost: f64,
}

impl Price {
    /// Whether it needs the loss that the layer would have with no aggregate terms or clauses.
    pub fn is_power(&self) -> bool {
        matches!(self, Self::Market { curve: Curve::Power { .. }, .. })
    }

    /// `plain` is the mean loss with no aggregate terms, where those make a difference.
    pub fn means(
        &self,
        terms: &Terms,
        (ceded, further): (&[f64], Option<&[f64]>),
        plain: Option<&[f64]>,
        weights: &Weights,
    ) -> Means {
        let mean = weights.mean_of(ceded);
        let width = terms.share * terms.limit;
        let cost = match self {
            Self::Market { curve, .. } if terms.share > 0.0 && terms.limit > 0.0 => match *curve {
                Curve::Power { scale, decay } => {
                    let whole = plain.map_or(0.0, |plain| weights.mean_of(plain));
                    let left = if whole > 0.0 { mean / whole } else { 1.0 };
                    left * terms.share * scale * integral(terms.attachment, terms.limit, decay)
                }
                Curve::LossOnLine { scale, power } if mean > 0.0 => {
                    width * scale * libm::pow(mean / width, power)
                }
                Curve::Distorted(measure) if mean > 0.0 => {
                    let rough = Measure::MeanSd(0.0).value(ceded, weights.tail.as_deref());
                    measure.value(ceded, weights.tail.as_deref()) * mean / rough
                }
                _ => 0.0,
            },
            _ => 0.0,
        };
        Means { ceded: mean, further: further.map_or(0.0, |each| weights.mean_of(each)), cost }
    }

    /// `earlier` has the deposits of the treaties that inure to it. Not a number if it has none.
    pub fn deposit(&self, terms: &Terms, means: &Means, earlier: &[f64]) -> f64 {
        match self {
            Self::Quoted(whole) => whole * terms.share,
            Self::Loaded { load, fixed, further } => {
                load * means.ceded / (fixed + further * means.further)
            }
            Self::Shared { premium, less, bands } => {
                let left = premium - less.iter().map(|(t, part)| part * earlier[*t]).sum::<f64>();
                let taken = bands.iter().map(|&[size, part]| part * terms.part(size) / size);
                let part = if bands.is_empty() { 1.0 } else { taken.sum() };
                if left < 0.0 { f64::NAN } else { terms.share * part * left }
            }
            Self::Market { factor, least_rate, .. } => {
                let least = least_rate * terms.share * terms.limit;
                let deposit = factor * means.cost / (1.0 + means.further);
                if least > deposit && least.is_finite() { least } else { deposit }
            }
        }
    }
}

/// The integral of x to the power of minus `decay`, over a layer. It may be infinite.
pub fn integral(attachment: f64, limit: f64, decay: f64) -> f64 {
    let rise = 1.0 - decay;
    if attachment == 0.0 {
        return if rise > 0.0 { libm::pow(limit, rise) / rise } else { f64::INFINITY };
    }
    let span = libm::log1p(limit / attachment);
    if rise == 0.0 { span } else { libm::pow(attachment, rise) * libm::expm1(rise * span) / rise }
}

#[cfg(test)]
mod tests {
    use super::integral;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn adjacent_layers_cost_what_they_do_as_one(
            low in 0.1..50.0, first in 0.1..50.0, second in 0.1..50.0, tenths in -5..30,
        ) {
            let decay = f64::from(tenths) / 10.0;
            let tower = integral(low, first, decay) + integral(low + first, second, decay);
            prop_assert!((tower / integral(low, first + second, decay) - 1.0).abs() < 1e-12);
        }
    }
}
