//! How the two companies' losses move together.

use super::{Family, Losses, holding};
use crate::error::with_room;
use crate::ranks::Ranks;
use crate::simd::{sums, sums_of, vectorized};
use crate::tail::{Tail, total_weight};
use crate::{Result, estimate};

type Weights<'a> = Option<&'a [f64]>;

/// Pearson's correlation, and what takes each of the two values to standard deviations.
#[derive(Clone, Copy)]
struct Pearson {
    value: f64,
    means: [f64; 2],
    scales: [f64; 2],
}

impl Pearson {
    /// Of the two values that `pair` makes of each row. None if one varies only by rounding.
    fn of(
        columns: [&[f64]; 3],
        weights: Weights,
        pair: impl Fn([f64; 3]) -> [f64; 2] + Sync + Copy,
    ) -> Option<Self> {
        let [total, a, b] = weighted_sums(columns, weights, pair, |[a, b]| [1.0, a, b]);
        let means = [a / total, b / total];
        let [first, second, joint] = weighted_sums(columns, weights, pair, move |[a, b]| {
            let (a, b) = (a - means[0], b - means[1]);
            [a * a, b * b, a * b]
        });
        let sds = [first, second].map(|squares| (squares / total).sqrt());
        let value = (joint / total / sds[0] / sds[1]).clamp(-1.0, 1.0);
        let varies = sds.iter().zip(means).all(|(sd, mean)| *sd > 1e-11 * mean.abs());
        varies.then_some(Self { value, means, scales: sds.map(f64::recip) })
    }

    #[inline(always)]
    fn influence(&self, [a, b]: [f64; 2]) -> f64 {
        let (a, b) = ((a - self.means[0]) * self.scales[0], (b - self.means[1]) * self.scales[1]);
        a * b - self.value * (a * a + b * b) / 2.0
    }
}

fn weighted_sums(
    [x, y, z]: [&[f64]; 3],
    weights: Weights,
    pair: impl Fn([f64; 3]) -> [f64; 2] + Sync + Copy,
    terms: impl Fn([f64; 2]) -> [f64; 3] + Sync + Copy,
) -> [f64; 3] {
    let weighted = weights.is_some();
    sums_of(
        [x, y, z, weights.unwrap_or(x)],
        #[inline(always)]
        move |[x, y, z, weight]| {
            let ([a, b, c], weight) = (terms(pair([x, y, z])), if weighted { weight } else { 1.0 });
            [weight * a, weight * b, weight * c]
        },
    )
}

impl Losses<'_> {
    /// Pearson's correlation of the parties at a term. None if a loss is constant.
    pub fn pearson(&self, family: Family, term: f64) -> Option<f64> {
        Some(self.moments(family, term)?.value)
    }

    /// That, less the same at the term `less` if given, and the standard error of the difference.
    pub fn pearson_with_error(
        &self,
        family: Family,
        (term, less): (f64, Option<f64>),
        batch: usize,
    ) -> Result<Option<(f64, f64)>> {
        let (mut value, mut influence) = (0.0, with_room(self.subject.len())?);
        influence.resize(self.subject.len(), 0.0);
        for (sign, term) in [(1.0, term)].into_iter().chain(less.map(|less| (-1.0, less))) {
            let Some(pearson) = self.moments(family, term) else { return Ok(None) };
            value += sign * pearson.value;
            let rows = self.own[0].iter().zip(self.own[1]).zip(self.subject);
            vectorized(
                #[inline(always)]
                || {
                    for (sum, ((&x, &y), &z)) in influence.iter_mut().zip(rows) {
                        *sum += sign * pearson.influence(parties(family, term, [x, y, z]));
                    }
                },
            );
        }
        Ok(Some((value, estimate::mean(&influence, self.weights, batch.max(1)).1)))
    }

    /// Pearson's, Spearman's and the tail correlation at a term.
    pub fn correlations(&self, family: Family, term: f64, level: f64) -> Result<[Option<f64>; 3]> {
        let Some(pearson) = self.pearson(family, term) else { return Ok([None; 3]) };
        let [mut a, mut b] = self.after(family, term)?;
        let joint = tail(level, [&a, &b], self.weights);
        rayon::join(|| to_ranks(&mut a, self.weights), || to_ranks(&mut b, self.weights));
        let spearman = Pearson::of([&a, &b, &b], self.weights, |[a, b, _]| [a, b]);
        Ok([Some(pearson), spearman.map(|each| each.value), Some(joint)])
    }

    fn moments(&self, family: Family, term: f64) -> Option<Pearson> {
        Pearson::of(
            [self.own[0], self.own[1], self.subject],
            self.weights,
            #[inline(always)]
            move |row| parties(family, term, row),
        )
    }
}

#[inline(always)]
fn parties(family: Family, term: f64, [retained, own, subject]: [f64; 3]) -> [f64; 2] {
    [holding(family, 0).loss(retained, subject, term), holding(family, 1).loss(own, subject, term)]
}

fn to_ranks(values: &mut [f64], weights: Weights) {
    let mut reached = 0.0;
    for (tied, weight) in Ranks::new(values, weights).sets() {
        reached += weight;
        tied.iter().for_each(|&(_, index)| values[index] = reached - weight / 2.0);
    }
}

/// The chance that one loss is in its tail, given that the other is. Ties are broken at random.
fn tail(level: f64, [a, b]: [&[f64]; 2], weights: Weights) -> f64 {
    let tail = Tail::beyond(level, total_weight(a.len(), weights));
    let (first, second) = rayon::join(|| tail.cut(a, weights), || tail.cut(b, weights));
    let both = move |a: f64, b: f64| first.part(a) * second.part(b);
    let [joint] = match weights {
        Some(weights) => sums_of([a, b, weights], move |[a, b, weight]| [weight * both(a, b)]),
        None => sums(a, Some(b), move |a, b| [both(a, b)]),
    };
    (joint / tail.mass).min(1.0)
}
