//! The worst part of a weighted sample, found by selection and never by sorting it all.

use crate::simd::{chunks, positions, sums, vectorized};

/// So few values are quicker to select from than to narrow down.
pub const FEW: usize = 256;
pub const ANYWHERE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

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
        self.cut_at(self.threshold(values, weights), values, weights)
    }

    /// The cut, where its threshold is known.
    pub fn cut_at(self, threshold: f64, values: &[f64], weights: Option<&[f64]>) -> Cut {
        let [excess, above, tied] = sums(values, weights, |value, weight| {
            let above = if value > threshold { weight } else { 0.0 };
            [above * (value - threshold), above, if value == threshold { weight } else { 0.0 }]
        });
        Cut { threshold, excess, tied, taken: ((self.mass - above) / tied).clamp(0.0, 1.0) }
    }

    /// The smallest value with no more than the tail's weight above it.
    pub fn threshold(self, values: &[f64], weights: Option<&[f64]>) -> f64 {
        self.threshold_near(ANYWHERE, values, weights)
    }

    /// The same. It is found sooner if it lies in the range `near`, and that is finite.
    pub fn threshold_near(self, near: (f64, f64), values: &[f64], weights: Option<&[f64]>) -> f64 {
        let pair = |index: usize| (values[index], weight_at(weights, index));
        let from_all = || select((0..values.len()).map(pair).collect(), self.room());
        let trial = if (near.1 - near.0).is_finite() && values.len() > FEW / 2 {
            near
        } else if values.len() > 2 * FEW {
            let sample = self.sample(values.len(), pair);
            (sample.likely(-1.0), sample.likely(1.0))
        } else {
            return from_all();
        };
        let (low, high, above) = self.band(trial, values, weights);
        let found = match low == high {
            true => low,
            false => select(between(low, high, values, weights), self.room() - above),
        };
        // A tail of all the weight has no value below it, and starts at the least.
        if found.is_finite() { found } else { from_all() }
    }

    /// A narrow range that holds the threshold, ends included, and the weight above that range.
    /// Whole passes in vector code narrow it more cheaply than picking values out would.
    fn band(
        self,
        mut trial: (f64, f64),
        values: &[f64],
        weights: Option<&[f64]>,
    ) -> (f64, f64, f64) {
        let (mut low, mut high) = ANYWHERE;
        // The weight and the number of the values above the range, and those with its own.
        let (mut above, mut reached) = ([0.0; 2], [f64::INFINITY; 2]);
        for _ in 0..5 {
            let [over, within, count_over, count_within] =
                sums(values, weights, move |value, weight| {
                    let (over, within) = (value > trial.1, value >= trial.0);
                    let chosen = |is: bool, term: f64| if is { term } else { 0.0 };
                    [
                        chosen(over, weight),
                        chosen(within, weight),
                        chosen(over, 1.0),
                        chosen(within, 1.0),
                    ]
                });
            let (over, within) = ([over, count_over], [within, count_within]);
            if over[0] > self.room() {
                (low, reached) = (trial.1, over);
            } else if within[0] <= self.room() {
                (high, above) = (trial.0.next_down(), within);
            } else {
                (low, high, above, reached) = (trial.0, trial.1, over, within);
            }
            let guess = high - (high - low) * (self.room() - above[0]) / (reached[0] - above[0]);
            // Selecting costs about as much for one value as a pass does for so many.
            let left = reached[1] - above[1];
            if !(guess + left).is_finite() || low == high || left < (values.len() / 24 + 48) as f64
            {
                break;
            }
            let margin = (high - low) * left.sqrt().recip().max(0.06);
            trial = ((guess - margin).max(low), (guess + margin).min(high));
        }
        (low, high, above[0])
    }

    /// A thin sample of `count` pairs of a value and its weight.
    pub fn sample(self, count: usize, pair: impl Fn(usize) -> (f64, f64)) -> Sample {
        // Neighbours in memory come free, so a long column is sampled in runs.
        let shift = if count > 1 << 18 { 3 } else { 0 };
        let runs = (count.isqrt() * 2).max(count / 128).min(count) >> shift;
        let (run, size, step) = (1 << shift, runs << shift, count / runs);
        // The offsets vary so as not to fall in step with a Sobol pattern.
        let offset =
            |k: usize| (usize::from(k.wrapping_mul(0x9e37) as u16) * (step - run + 1)) >> 16;
        let row = |k: usize| (k >> shift) * step + offset(k >> shift) + (k & (run - 1));
        let pairs: Vec<_> = (0..size).map(row).map(pair).collect();
        let mass = self.mass * size as f64 / count as f64;
        let guess = select(pairs.clone(), mass);
        let squares = pairs.iter().map(|&(x, w)| if x >= guess { w * w } else { 0.0 }).sum::<f64>();
        Sample { pairs, mass, error: squares.sqrt() }
    }
}

pub struct Sample {
    pairs: Vec<(f64, f64)>,
    /// The tail's weight in the sample, and the standard error of that.
    mass: f64,
    error: f64,
}

impl Sample {
    /// A value that is very likely above the threshold (`side` 1) or below it (-1). The caller must
    /// check that it is.
    pub fn likely(&self, side: f64) -> f64 {
        let mass = self.mass - side * 3.0 * self.error;
        let inside = 0.0 <= mass && mass < self.pairs.iter().map(|pair| pair.1).sum();
        if inside { select(self.pairs.clone(), mass) } else { side * f64::INFINITY }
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
        let end = |side: f64| {
            tail.with_mass(tail.mass - side * reach).sample(values.len(), pair).likely(side)
        };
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

    #[test]
    fn a_tail_of_all_the_weight_starts_at_the_least_value() {
        for count in [9, 700, 5000] {
            let values = Vec::from_iter((0..count).map(|k| f64::from(k * 7919 % count + 3)));
            assert_eq!(Tail::beyond(0.0, f64::from(count)).threshold(&values, None), 3.0);
        }
    }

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
