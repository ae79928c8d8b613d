//! Arithmetic on whole columns of years, which turns cessions into parties' losses and statistics.

use crate::Result;
use crate::error::require;
use crate::simd::{sums, vectorized};
use rayon::prelude::*;

const CHUNK: usize = 4096;

/// The part of `loss` above `attachment`, up to `limit`, which is infinite where there is none.
#[inline(always)]
pub fn layer(loss: f64, attachment: f64, limit: f64) -> f64 {
    // Comparisons, unlike `f64::max` and `min`, are one vector instruction each.
    let excess = loss - attachment;
    let above = if excess > 0.0 { excess } else { 0.0 };
    if above < limit { above } else { limit }
}

/// The sum of the columns, each times its factor.
pub fn combine(terms: &[(f64, &[f64])], totals: &mut [f64]) -> Result<()> {
    let equal = terms.iter().all(|(_, column)| column.len() == totals.len());
    require(equal, "the columns are of unequal length")?;
    totals.par_chunks_mut(CHUNK).enumerate().for_each(|(index, sums)| {
        let Some((&(factor, first), rest)) = terms.split_first() else { return sums.fill(0.0) };
        update(sums, &first[index * CHUNK..], move |_, x| factor * x);
        for &(factor, column) in rest {
            update(sums, &column[index * CHUNK..], move |sum, x| sum + factor * x);
        }
    });
    Ok(())
}

pub fn dot(left: &[f64], right: &[f64]) -> Result<f64> {
    require(left.len() == right.len(), "the columns are of unequal length")?;
    Ok(sums(left, Some(right), |a, b| [a * b])[0])
}

/// 1 where a value is above `threshold`, and 0 elsewhere.
pub fn above(values: &[f64], threshold: f64, marks: &mut [f64]) {
    map(values, marks, |value| f64::from(value > threshold));
}

/// Each value to the nearest multiple of `step`, so that values equal but for rounding tie.
pub fn snap(values: &[f64], step: f64, snapped: &mut [f64]) {
    map(values, snapped, |value| (value / step).round() * step);
}

fn map(values: &[f64], results: &mut [f64], rule: impl Fn(f64) -> f64 + Sync) {
    results.par_chunks_mut(CHUNK).zip(values.par_chunks(CHUNK)).for_each(|(results, values)| {
        update(results, values, |_, value| rule(value));
    });
}

/// Replaces each value by a rule of it and of its partner in `others`.
pub(super) fn update(values: &mut [f64], others: &[f64], rule: impl Fn(f64, f64) -> f64) {
    #[inline(always)]
    fn each(values: &mut [f64], others: &[f64], rule: impl Fn(f64, f64) -> f64) {
        for (value, &other) in values.iter_mut().zip(others) {
            *value = rule(*value, other);
        }
    }
    vectorized(
        #[inline(always)]
        || each(values, others, rule),
    );
}

pub(super) fn change(values: &mut [f64], rule: impl Fn(f64) -> f64) {
    #[inline(always)]
    fn each(values: &mut [f64], rule: impl Fn(f64) -> f64) {
        for value in values {
            *value = rule(*value);
        }
    }
    vectorized(
        #[inline(always)]
        || each(values, rule),
    );
}
