//! Risk measures of a weighted sample, with their derivatives and their sampling errors.

use crate::distribution::{inside, map};
use crate::error::require;
use crate::estimate;
use crate::math::{exp, ln, normal_cdf, to_normals};
use crate::ranks::Ranks;
use crate::simd::{positions, sums};
use crate::tail::{Around, Tail, total_weight, weight_at};
use crate::{Error, Result};
use rayon::prelude::*;

/// The density at a quantile is estimated over this part of the tail's weight, on each side.
pub const DENSITY_WINDOW: f64 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    TVaR(f64),
    VaR(f64),
    MeanSd(f64),
    Distorted(Distortion),
}

/// A concave map of the chance of exceedance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distortion {
    Wang(f64),
    ProportionalHazard(f64),
}

/// Refuses a sample that is empty, or whose weights do not fit it.
pub fn check_sample(losses: &[f64], weights: Option<&[f64]>) -> Result<()> {
    require(!losses.is_empty(), "there are no scenarios")?;
    require(weights.is_none_or(|w| w.len() == losses.len()), "each scenario needs one weight")
}

/// The weighted mean and standard deviation, of the sample as a population.
pub fn mean_and_sd(values: &[f64], weights: Option<&[f64]>) -> (f64, f64) {
    let [total, sum] = sums(values, weights, |value, weight| [weight, weight * value]);
    let mean = sum / total;
    let [squares] = sums(values, weights, |value, weight| [weight * (value - mean).powi(2)]);
    (mean, (squares / total).sqrt())
}

/// The mean, and `multiple` over the standard deviation, or 0 if that is only rounding.
fn mean_and_scale(multiple: f64, values: &[f64], weights: Option<&[f64]>) -> (f64, f64) {
    let (mean, sd) = mean_and_sd(values, weights);
    (mean, if sd > 1e-13 * mean.abs() { multiple / sd } else { 0.0 })
}

/// The change in a quantile for each unit of weight that another sample might put above it.
/// `error` is the standard error of that weight.
///
/// That is the slope of the quantile function, unless it jumps within three standard errors. The
/// slope is then made steep enough that two of the quantile's own errors reach across the jump.
fn quantile_slope(
    (tail, total): (Tail, f64),
    threshold: f64,
    error: f64,
    window: f64,
    around: &Around,
) -> f64 {
    let at = |mass: f64| around.threshold(mass.clamp(0.0, total));
    let slope = (at(tail.mass - window) - at(tail.mass + window)) / (2.0 * window);
    // Batches that agree to the last scenario differ only by rounding.
    if error <= 1e-10 * tail.mass {
        return slope;
    }
    let (low, high) = (at(tail.mass + 3.0 * error), at(tail.mass - 3.0 * error));
    let (mut near, values) = (vec![low, high], around.holding(low, high));
    positions(values, |x| (low < x) & (x < high), |index| near.push(values[index]));
    near.sort_unstable_by(f64::total_cmp);
    let gap = near.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let (reach, smooth) = ((high - threshold).max(threshold - low), slope * error);
    let jumps = gap > 2.0 * smooth || reach > 6.0 * smooth;
    if jumps { slope.max(reach / 1.96 / error) } else { slope }
}

impl Measure {
    pub fn named(name: &str, parameter: f64) -> Result<Self> {
        match name {
            "tvar" => Ok(Self::TVaR(parameter)),
            "var" => Ok(Self::VaR(parameter)),
            "mean_sd" => Ok(Self::MeanSd(parameter)),
            "wang" => Ok(Self::Distorted(Distortion::Wang(parameter))),
            "proportional_hazard" => Ok(Self::Distorted(Distortion::ProportionalHazard(parameter))),
            _ => Err(Error::Input(format!("unknown measure '{name}'"))),
        }
    }

    /// The level above which alone losses count, if there is one.
    pub fn tail_level(self) -> Option<f64> {
        match self {
            Self::TVaR(level) | Self::VaR(level) => Some(level),
            _ => None,
        }
    }

    pub fn is_convex(self) -> bool {
        !matches!(self, Self::VaR(_))
    }

    pub fn value(self, losses: &[f64], weights: Option<&[f64]>) -> f64 {
        let tail = |level| Tail::beyond(level, total_weight(losses.len(), weights));
        match self {
            Self::TVaR(level) => {
                let tail = tail(level);
                let cut = tail.cut(losses, weights);
                cut.threshold + cut.excess / tail.mass
            }
            Self::VaR(level) => tail(level).threshold(losses, weights),
            Self::MeanSd(multiple) => {
                let (mean, sd) = mean_and_sd(losses, weights);
                mean + multiple * sd
            }
            Self::Distorted(_) => {
                let mut gradient = vec![0.0; losses.len()];
                self.gradient(losses, weights, &mut gradient);
                sums(losses, Some(&gradient), |loss, part| [loss * part])[0]
            }
        }
    }

    /// The derivative in each loss. Tied losses share theirs by weight, so order does not matter.
    pub fn gradient(self, losses: &[f64], weights: Option<&[f64]>, out: &mut [f64]) {
        let total = total_weight(losses.len(), weights);
        match self {
            Self::TVaR(level) => {
                let tail = Tail::beyond(level, total);
                let cut = tail.cut(losses, weights);
                fill(out, losses, weights, |loss| cut.part(loss) / tail.mass);
            }
            Self::VaR(level) => {
                let cut = Tail::beyond(level, total).cut(losses, weights);
                fill(out, losses, weights, |loss| f64::from(loss == cut.threshold) / cut.tied);
            }
            Self::MeanSd(multiple) => {
                let (mean, scale) = mean_and_scale(multiple, losses, weights);
                // Beside a tiny deviation the mean's rounding counts, and these must sum to 1.
                let [drift] = sums(losses, weights, |loss, weight| [weight * (loss - mean)]);
                let drift = drift / total;
                fill(out, losses, weights, |loss| (1.0 + scale * (loss - mean - drift)) / total);
            }
            Self::Distorted(distortion) => {
                let ranks = Ranks::new(losses, weights);
                let distorted = distortion.of(&ranks.chances(total));
                let mut before = 0.0;
                for ((tied, weight), after) in ranks.sets().zip(distorted) {
                    let rate = if weight > 0.0 { (after - before) / weight } else { 0.0 };
                    tied.iter().for_each(|&(_, i)| out[i] = rate * weight_at(weights, i));
                    before = after;
                }
            }
        }
    }

    /// The influence function at each loss, up to a constant. Each run of `batch` is independent.
    pub fn influence(self, losses: &[f64], weights: Option<&[f64]>, batch: usize, out: &mut [f64]) {
        let total = total_weight(losses.len(), weights);
        match self {
            Self::TVaR(level) | Self::VaR(level) => {
                let error = |threshold| estimate::chance_error(losses, weights, batch, threshold);
                let tail = Tail::beyond(level, total);
                let influence = self.tail_influence(tail, total, losses, weights, error);
                fill(out, losses, None, |loss| influence.at(loss));
            }
            Self::MeanSd(multiple) => {
                let (mean, scale) = mean_and_scale(multiple, losses, weights);
                fill(out, losses, None, |loss| loss + scale / 2.0 * (loss - mean).powi(2));
            }
            Self::Distorted(distortion) => {
                // The integral, from the loss up to the largest, of the distortion's slope.
                let (mut integral, mut higher, mut slope) = (0.0, 0.0, 0.0);
                let ranks = Ranks::new(losses, weights);
                for ((tied, _), own) in ranks.sets().zip(distortion.slopes(&ranks.chances(total))) {
                    integral += slope * (higher - tied[0].0);
                    tied.iter().for_each(|&(_, i)| out[i] = -integral);
                    (higher, slope) = (tied[0].0, own);
                }
            }
        }
    }

    /// The value of TVaR or VaR, and each batch's weighted sum of its influence function.
    pub fn by_batch(
        self,
        losses: &[f64],
        weights: Option<&[f64]>,
        batch: usize,
    ) -> Option<(f64, Vec<f64>)> {
        let total = total_weight(losses.len(), weights);
        let tail = Tail::beyond(self.tail_level()?, total);
        let error = |threshold| estimate::chance_error(losses, weights, batch, threshold);
        let influence = self.tail_influence(tail, total, losses, weights, error);
        let batches = estimate::by_batch(losses, weights, batch, move |loss| influence.at(loss));
        let sums = Vec::from_iter(batches.into_iter().map(|[_, sum]| sum));
        let excess = if influence.step.is_some() { 0.0 } else { sums.iter().sum::<f64>() / total };
        Some((influence.threshold + excess, sums))
    }

    /// The influence function of TVaR or VaR, which is zero below the tail. `error` gives the
    /// standard error of the chance of exceeding a loss.
    pub(crate) fn tail_influence(
        self,
        tail: Tail,
        total: f64,
        losses: &[f64],
        weights: Option<&[f64]>,
        error: impl FnOnce(f64) -> f64,
    ) -> TailInfluence {
        let scale = total / tail.mass;
        if !matches!(self, Self::VaR(_)) {
            return TailInfluence { threshold: tail.threshold(losses, weights), step: None, scale };
        }
        let window = DENSITY_WINDOW * tail.mass.min(total - tail.mass);
        let around = Around::new(tail, window, losses, weights);
        let threshold = around.threshold(tail.mass);
        let error = total * error(threshold);
        let slope = quantile_slope((tail, total), threshold, error, window, &around);
        TailInfluence { threshold, step: Some(tail.mass * slope), scale }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TailInfluence {
    threshold: f64,
    /// VaR's, which is the same for every loss above the threshold.
    step: Option<f64>,
    scale: f64,
}

impl TailInfluence {
    #[inline(always)]
    pub(crate) fn at(&self, loss: f64) -> f64 {
        let excess = loss - self.threshold;
        if excess > 0.0 { self.scale * self.step.unwrap_or(excess) } else { 0.0 }
    }
}

fn fill(out: &mut [f64], losses: &[f64], weights: Option<&[f64]>, of: impl Fn(f64) -> f64 + Sync) {
    const CHUNK: usize = crate::simd::CHUNK;
    out.par_chunks_mut(CHUNK).zip(losses.par_chunks(CHUNK)).enumerate().for_each(
        |(index, (out, losses))| {
            out.iter_mut().zip(losses).for_each(|(value, &loss)| *value = of(loss));
            if let Some(weights) = weights {
                out.iter_mut().zip(&weights[index * CHUNK..]).for_each(|(value, w)| *value *= w);
            }
        },
    );
}

impl Distortion {
    fn of(self, chances: &[f64]) -> Vec<f64> {
        let mut values = self.scores(chances);
        match self {
            Self::Wang(shift) => values.iter_mut().for_each(|z| *z = normal_cdf(*z + shift)),
            Self::ProportionalHazard(power) => map(&mut values, move |log| exp(power * log)),
        }
        at_ends(values, chances, 1.0)
    }

    fn slopes(self, chances: &[f64]) -> Vec<f64> {
        let mut values = self.scores(chances);
        match self {
            Self::Wang(shift) => map(&mut values, move |z| exp(-shift * (z + shift / 2.0))),
            Self::ProportionalHazard(power) => {
                map(&mut values, move |log| power * exp((power - 1.0) * log));
            }
        }
        at_ends(values, chances, 0.0)
    }

    /// The chances on the scale where the distortion is a straight line.
    fn scores(self, chances: &[f64]) -> Vec<f64> {
        let mut values = Vec::from_iter(chances.iter().map(|&chance| inside(chance)));
        match self {
            Self::Wang(_) => to_normals(&mut values),
            Self::ProportionalHazard(_) => map(&mut values, ln),
        }
        values
    }
}

/// The values, with 0 where the chance is 0 and `last` where it is 1.
fn at_ends(mut values: Vec<f64>, chances: &[f64], last: f64) -> Vec<f64> {
    values[..chances.partition_point(|&chance| chance <= 0.0)].fill(0.0);
    values[chances.partition_point(|&chance| chance < 1.0)..].fill(last);
    values
}
