//! The worst part of a weighted sample, found by selection and never by sorting it all.

use crate::simd::{chunks, positions, sums, vectorized};

/// So few values are quicker to select from than to narrow down.
pub const FEW: usize = 256;

/// The worst `mass` of weight.
#[derive(Debug, Clone, Copy)]
pub struct Tail {
    pub mass: f64,
    /// Weight within this of `mass` counts as equal to it, since n·p is rounded.
    slack: f64,
}

/// Where a tail begins, and what lies in it.
#[derive(Debug, Clone, Copy)]
pub struct Cut {
    /// The value at risk.
    pub threshold: f64,
    /// The weighted sum of the amounts above the threshold.
    pub excess: f64,
    /// The weight at the threshold.
    pub tied: f64,
    /// The part of that weight which the tail takes.
    pub taken: f64,
}

impl Cut {
    /// The part of a scenario's weight that lies in the tail.
    #[inline(always)]
    pub fn part(&self, value: f64) -> f64 {
        let at = if value == self.threshold { self.taken } else { 0.0 };
        if value > self.threshold { 1.0 } else { at }
    }
}

pub fn total_weight(count: usize, weights: Option<&[f64]>) -> f64 {
    weights.map_or(count as f64, |weights| sums(weights, None, |weight, _| [weight])[0])
}

#[inline(always)]
pub fn weight_at(weights: Option<&[f64]>, index: usize) -> f64 {
    weights.map_or(1.0, |weights| weights[index])
}

impl Tail {
    pub fn beyond(level: f64, total_weight: f64) -> Self {
        Self { mass: (1.0 - level) * total_weight, slack: 1e-14 * total_weight }
    }

    pub fn with_mass(self, mass: f64) -> Self {
        Self { mass, ..self }
    }

    /// The most weight that may lie above the threshold.
    pub fn room(self) -> f64 {
        self.mass + self.slack
    }

    pub fn cut(self, values: &[f64], weights: Option<&[f64]>) -> Cut {
        let threshold = self.threshold(values, weights);
        let [excess, above, tied] = sums(values, weights, |value, weight| {
            let above = if value > threshold { weight } else { 0.0 };
            [above * (value - threshold), above, if value == threshold { weight } else { 0.0 }]
        });
        Cut { threshold, excess, tied, taken: ((self.mass - above) / tied).clamp(0.0, 1.0) }
    }

    /// The smallest value with no more than the tail's weight above it.
    pub fn threshold(self, values: &[f64], weights: Option<&[f64]>) -> f64 {
        let (low, high, above) = self.band(values, weights);
        if low == high {
            return low;
        }
        select(between(low, high, values, weights), self.room() - above)
    }

    /// A narrow range that holds the threshold, ends included, and the weight above that range.
    /// Whole passes in vector code narrow it more cheaply than picking values out would.
    fn band(self, values: &[f64], weights: Option<&[f64]>) -> (f64, f64, f64) {
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut above, mut reached, count) = (0.0, f64::INFINITY, values.len());
        if count <= 4 * FEW {
            return (low, high, above);
        }
        let pair = |index: usize| (values[index], weight_at(weights, index));
        let mut trial = (self.likely(count, pair, -1.0), self.likely(count, pair, 1.0));
        for round in 0..4 {
            let [over, within] = sums(values, weights, move |value, weight| {
                let chosen = |is: bool| if is { weight } else { 0.0 };
                [chosen(value > trial.1), chosen(value >= trial.0)]
            });
            if over > self.room() {
                (low, reached) = (trial.1, over);
            } else if within <= self.room() {
                (high, above) = (trial.0.next_down(), within);
            } else {
                (low, high, above, reached) = (trial.0, trial.1, over, within);
                if round > 0 || low == high {
                    break;
                }
            }
            let guess = high - (high - low) * (self.room() - above) / (reached - above);
            if !guess.is_finite() || reached.is_infinite() {
                break;
            }
            let margin = 0.06 * (high - low);
            trial = ((guess - margin).max(low), (guess + margin).min(high));
        }
        (low, high, above)
    }

    /// A value that is very likely above the threshold (`side` 1) or below it (-1), judged from a
    /// thin sample of (value, weight) pairs. The caller must check that it is.
    pub fn likely(self, count: usize, pair: impl Fn(usize) -> (f64, f64), side: f64) -> f64 {
        // Neighbours in memory come free, so a long column is sampled in runs.
        let shift = if count > 1 << 18 { 3 } else { 0 };
        let runs = (count.isqrt() * 2).max(count / 128).min(count) >> shift;
        let (run, size, step) = (1 << shift, runs << shift, count / runs);
        // The offsets vary so as not to fall in step with a Sobol pattern.
        let offset =
            |k: usize| (usize::from(k.wrapping_mul(0x9e37) as u16) * (step - run + 1)) >> 16;
        let row = |k: usize| (k >> shift) * step + offset(k >> shift) + (k & (run - 1));
        let sample: Vec<_> = (0..size).map(row).map(pair).collect();
        let mass = self.mass * size as f64 / count as f64;
        let guess = select(sample.clone(), mass);
        let squares =
            sample.iter().map(|&(x, w)| if x >= guess { w * w } else { 0.0 }).sum::<f64>();
        let mass = mass - side * 3.0 * squares.sqrt();
        let inside = 0.0 <= mass && mass < sample.iter().map(|pair| pair.1).sum();
        if inside { select(sample, mass) } else { side * f64::INFINITY }
    }
}

/// The values around a tail's threshold, picked out once so that several thresholds cost one.
pub struct Around<'a> {
    tail: Tail,
    whole: (&'a [f64], Option<&'a [f64]>),
    values: Vec<f64>,
    weights: Vec<f64>,
    /// The weight above these values, and that with theirs.
    above: f64,
    reached: f64,
    ends: (f64, f64),
}

impl<'a> Around<'a> {
    /// It is likely to hold the thresholds of tails that are up to `reach` lighter or heavier.
    pub fn new(tail: Tail, reach: f64, values: &'a [f64], weights: Option<&'a [f64]>) -> Self {
        let pair = |index: usize| (values[index], weight_at(weights, index));
        let end =
            |side: f64| tail.with_mass(tail.mass - side * reach).likely(values.len(), pair, side);
        let long = values.len() > 64 * FEW;
        let (low, high) = if long { (end(-1.0), end(1.0)) } else { (f64::NAN, f64::NAN) };
        let [above, reached] = sums(values, weights, move |value, weight| {
            [if value > high { weight } else { 0.0 }, if value >= low { weight } else { 0.0 }]
        });
        let (own, own_weights) = between(low, high, values, weights).into_iter().unzip();
        let whole = (values, weights);
        Self { tail, whole, values: own, weights: own_weights, above, reached, ends: (low, high) }
    }

    /// The threshold of the worst `mass`, wherever that lies.
    pub fn threshold(&self, mass: f64) -> f64 {
        let tail = self.tail.with_mass(mass);
        if self.above <= tail.room() && tail.room() < self.reached {
            tail.with_mass(mass - self.above).threshold(&self.values, Some(&self.weights))
        } else {
            tail.threshold(self.whole.0, self.whole.1)
        }
    }

    /// Some values that include all those from `low` to `high`.
    pub fn holding(&self, low: f64, high: f64) -> &[f64] {
        if self.ends.0 <= low && high <= self.ends.1 { &self.values } else { self.whole.0 }
    }
}

/// The values from `low` to `high`, each with its weight.
fn between(low: f64, high: f64, values: &[f64], weights: Option<&[f64]>) -> Vec<(f64, f64)> {
    let parts = chunks(values.len(), |range| {
        let mut band = Vec::with_capacity(FEW);
        let mut keep = |index: usize| band.push((values[index], weight_at(weights, index)));
        let first = range.start;
        vectorized(
            #[inline(always)]
            || positions(&values[range], |x| (low <= x) & (x <= high), |i| keep(first + i)),
        );
        band
    });
    parts.concat()
}

fn descending(a: &(f64, f64), b: &(f64, f64)) -> std::cmp::Ordering {
    b.0.total_cmp(&a.0)
}

/// Quickselect by weight. Its loops have no branch that depends on the data.
fn select(mut pairs: Vec<(f64, f64)>, mut room: f64) -> f64 {
    pairs.retain(|(_, weight)| *weight > 0.0);
    let (mut rest, mut answer) = (&mut pairs[..], f64::NAN);
    for round in 0.. {
        let Some(last) = rest.len().checked_sub(1) else { break };
        let [a, b, c] = [0, last / 2, last].map(|index| rest[index].0);
        // The true median takes over if the order of the data has defeated the quick guess.
        let pivot = match round < 40 {
            true => a.max(b).min(a.min(b).max(c)),
            false => rest.select_nth_unstable_by(last / 2, descending).1.0,
        };
        let (mut higher, mut above, mut tied) = (0, 0.0, 0.0);
        for index in 0..rest.len() {
            let (value, weight) = rest[index];
            rest.swap(index, higher);
            higher += usize::from(value > pivot);
            above += weight * f64::from(value > pivot);
            tied += weight * f64::from(value == pivot);
        }
        if above > room {
            rest = &mut rest[..higher];
            continue;
        }
        (answer, room) = (pivot, room - above - tied);
        if room < 0.0 {
            break;
        }
        let mut lower = 0;
        for index in higher..rest.len() {
            rest[lower] = rest[index];
            lower += usize::from(rest[lower].0 < pivot);
        }
        rest = &mut rest[..lower];
    }
    answer
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(32))]
        #[test]
        fn thresholds_from_a_part_are_those_of_the_whole(
            level in 0.01..0.999f64,
            kinds in 2..30_000usize,
            factor in 0.0..2.0f64,
        ) {
            let values: Vec<f64> = (0..20_000).map(|i| (i * 7919 % kinds) as f64).collect();
            let weights: Vec<f64> = (0..20_000).map(|i| f64::from(i % 5)).collect();
            let tail = Tail::beyond(level, 40_000.0);
            let around = Around::new(tail, 0.3 * tail.mass, &values, Some(&weights));
            let mass = (factor * tail.mass).min(40_000.0);
            let whole = tail.with_mass(mass).threshold(&values, Some(&weights));
            prop_assert_eq!(around.threshold(mass), whole);
        }
    }
}
