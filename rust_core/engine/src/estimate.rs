//! Standard errors of weighted means, taken across independent batches of scenarios.

use crate::Result;
use crate::error::require;
use crate::simd::{CHUNK, sums};
use crate::tail::{total_weight, weight_at};
use rayon::prelude::*;

/// A batch of this many scenarios is quicker to add up whole than to pick from.
const LONG_BATCH: usize = 256;

/// The weighted mean and its standard error, where each run of `batch` values is independent.
pub fn mean(values: &[f64], weights: Option<&[f64]>, batch: usize) -> (f64, f64) {
    let [total, sum] = sums(values, weights, |value, weight| [weight, weight * value]);
    let mean = sum / total;
    let squares = if batch == 1 {
        sums(values, weights, |value, weight| [(weight * (value - mean)).powi(2)])[0]
    } else {
        let square = |(index, run): (usize, &[f64])| {
            let weights = weights.map(|weights| &weights[index * batch..][..run.len()]);
            sums(run, weights, |value, weight| [weight * (value - mean)])[0].powi(2)
        };
        values.par_chunks(batch).enumerate().map(square).collect::<Vec<_>>().iter().sum()
    };
    (mean, error(squares, values.len().div_ceil(batch), total))
}

/// For each run of `batch` values: its weight, and the weighted sum of a function of them.
pub fn by_batch(
    values: &[f64],
    weights: Option<&[f64]>,
    batch: usize,
    of: impl Fn(f64) -> f64 + Sync + Copy,
) -> Vec<[f64; 2]> {
    let one = |(index, run): (usize, &[f64])| {
        let weights = weights.map(|weights| &weights[index * batch..][..run.len()]);
        sums(run, weights, move |value, weight| [weight, weight * of(value)])
    };
    values.par_chunks(batch).with_min_len(CHUNK.div_ceil(batch)).enumerate().map(one).collect()
}

/// Each batch's weighted sum of some columns, each times its factor.
pub fn batch_sums(
    terms: &[(f64, &[f64])],
    weights: Option<&[f64]>,
    batch: usize,
) -> Result<Vec<f64>> {
    let count = terms.first().map_or(0, |term| term.1.len());
    let mut lengths = terms.iter().map(|term| term.1.len()).chain(weights.map(<[f64]>::len));
    require(lengths.all(|length| length == count), "the columns are of unequal length")?;
    let one = |index: usize| {
        let rows = index * batch..count.min((index + 1) * batch);
        let weights = weights.map(|weights| &weights[rows.clone()]);
        let sum =
            |column: &[f64]| sums(&column[rows.clone()], weights, |x, weight| [x * weight])[0];
        terms.iter().map(|(factor, column)| factor * sum(column)).sum()
    };
    Ok((0..count.div_ceil(batch))
        .into_par_iter()
        .with_min_len(CHUNK.div_ceil(batch))
        .map(one)
        .collect())
}

/// The standard error of the chance that a value is above `threshold`.
pub fn chance_error(values: &[f64], weights: Option<&[f64]>, batch: usize, threshold: f64) -> f64 {
    let above = move |value: f64| if value > threshold { 1.0 } else { 0.0 };
    if batch == 1 {
        let [total, sum, over, under] = sums(values, weights, move |value, weight| {
            let (above, square) = (above(value), weight * weight);
            [weight, weight * above, square * above, square * (1.0 - above)]
        });
        let chance = sum / total;
        return error(over * (1.0 - chance).powi(2) + under * chance.powi(2), values.len(), total);
    }
    let batches = by_batch(values, weights, batch, above);
    let [total, sum] = [0, 1].map(|k| batches.iter().map(|each| each[k]).sum::<f64>());
    let squares = batches.iter().map(|[weight, own]| (own - sum / total * weight).powi(2));
    error(squares.sum(), batches.len(), total)
}

/// The standard error of the mean that comes of the `count` groups being only a sample.
///
/// Each value is multiplied by the others of its group and not by itself, so the noise within a
/// group adds nothing. Values of a group that does not exist are left out.
pub fn between(values: &[f64], weights: Option<&[f64]>, groups: &[isize], count: usize) -> f64 {
    let [total, sum] = sums(values, weights, |value, weight| [weight, weight * value]);
    let (mut by_group, mut pairs) = (vec![0.0; count], 0.0);
    for (index, (&value, &group)) in values.iter().zip(groups).enumerate() {
        let term = weight_at(weights, index) * (value - sum / total);
        if let Some(before) = by_group.get_mut(group as usize) {
            pairs += 2.0 * term * *before;
            *before += term;
        }
    }
    error(pairs, count, total)
}

fn error(squares: f64, batches: usize, total: f64) -> f64 {
    (squares.max(0.0) * batches as f64 / (batches.max(2) - 1) as f64).sqrt() / total
}

/// The same standard error for values that are zero in most scenarios, without visiting those.
pub struct Batches {
    size: usize,
    count: usize,
    /// Each batch's weight, unless every one is a single scenario of weight 1.
    weights: Option<Vec<f64>>,
    squared_weights: f64,
    pub total: f64,
}

impl Batches {
    pub fn new(scenarios: usize, weights: Option<&[f64]>, size: usize) -> Self {
        let count = scenarios.div_ceil(size);
        let of_batch = |index: usize| {
            let range = index * size..scenarios.min((index + 1) * size);
            weights.map_or(range.len() as f64, |weights| weights[range].iter().sum())
        };
        let weights: Option<Vec<f64>> =
            (size > 1 || weights.is_some()).then(|| (0..count).map(of_batch).collect());
        let squared_weights =
            weights.as_deref().map_or(count as f64, |w| sums(w, None, |w, _| [w * w])[0]);
        let total = total_weight(count, weights.as_deref());
        Self { size, count, weights, squared_weights, total }
    }

    /// The terms for `error`, from values and weights at scenarios that are in rising order.
    pub fn terms(&self, scenarios: &[u32], values: &[f64], weights: &[f64]) -> Vec<(u32, f64)> {
        if self.size < LONG_BATCH {
            let rows = scenarios.iter().zip(values).zip(weights).filter(|row| *row.0.1 != 0.0);
            return rows.map(|((&at, value), weight)| (at, value * weight)).collect();
        }
        let (mut terms, mut start) = (Vec::new(), 0);
        while let Some(&first) = scenarios.get(start) {
            let next = (first as usize / self.size + 1) * self.size;
            let rows = start..start + scenarios[start..].partition_point(|&x| (x as usize) < next);
            start = rows.end;
            let [sum] = sums(&values[rows.clone()], Some(&weights[rows]), |x, weight| [x * weight]);
            terms.push((first, sum));
        }
        terms
    }

    /// `terms` are (scenario, weight times value); a scenario may appear more than once.
    pub fn error(&self, mut terms: Vec<(u32, f64)>) -> f64 {
        terms.iter_mut().for_each(|term| term.0 /= self.size as u32);
        terms.sort_by_key(|term| term.0);
        let mean = terms.iter().map(|term| term.1).sum::<f64>() / self.total;
        let (mut squares, mut unseen) = (0.0, self.squared_weights);
        for batch in terms.chunk_by(|a, b| a.0 == b.0) {
            let weight = weight_at(self.weights.as_deref(), batch[0].0 as usize);
            squares += (batch.iter().map(|term| term.1).sum::<f64>() - mean * weight).powi(2);
            unseen -= weight * weight;
        }
        // What is left after every batch has been seen is rounding.
        let unseen = if unseen > 1e-12 * self.squared_weights { unseen } else { 0.0 };
        error(squares + mean * mean * unseen, self.count, self.total)
    }
}
