//! A few years that stand for them all.
//!
//! Years that come near a tail at some trial terms are likely to be chosen, and each has the
//! weight of those that it stands for. A second set of weights is then bent so that every treaty's
//! means at those terms are exact, which makes them nearly so at any terms between.

use super::price::Weights;
use super::years::picked;
use super::{Trial, Valuer};
use crate::measure::Measure;
use crate::random::Stream;
use crate::simd::{add_scaled, sums, vectorized};
use crate::tail::{Tail, total_weight, weight_at};
use crate::{Control, Result};
use rayon::prelude::*;

/// The importance of a year that is near no tail. Those in a tail have about 5 in all.
const ORDINARY: f32 = 1.5;
/// A year is near a tail if it is in one of so many times the weight.
const NEAR: f64 = 2.0;
/// Each mean that is matched needs so many years.
const YEARS_PER_MEAN: usize = 16;

/// Raises the importance of the years that bear on a measure of some losses.
pub fn mark(importance: &mut [f32], measure: Measure, losses: &[f64], weights: Option<&[f64]>) {
    let total = total_weight(losses.len(), weights);
    let level = measure.tail_level().unwrap_or(0.98);
    let tail = Tail::beyond(level, total);
    let start = tail.threshold(losses, weights);
    let near = tail.with_mass((NEAR * tail.mass).min(0.95 * total)).threshold(losses, weights);
    // Where the two are tied, only the years above them count.
    let steepness = if start > near { (start - near).recip() } else { f64::MAX };
    let near = if start > near { near } else { near.next_up() + f64::MIN_POSITIVE.sqrt() };
    // A quantile counts the years above it, but the other measures add them up.
    let growth = if matches!(measure, Measure::VaR(_)) { 0.0 } else { 0.25 };
    let scale = (1.0 - level).recip() as f32;
    vectorized(
        #[inline(always)]
        || {
            for (importance, loss) in importance.iter_mut().zip(losses) {
                let above = ((loss - near) * steepness).clamp(-2.0, 40.0) as f32;
                let fading = (1.0 + above / 2.0).powi(8);
                let own = scale * if above < 0.0 { fading } else { 1.0 + growth * above };
                *importance = if own > *importance { own } else { *importance };
            }
        },
    );
}

/// About `size` years, in order, and their weights, which have the same sum as all the years'.
pub fn choose(importance: &[f32], weights: Option<&[f64]>, size: usize) -> (Vec<usize>, Vec<f64>) {
    let wanted = |(year, &own): (usize, &f32)| f64::from(own + ORDINARY) * weight_at(weights, year);
    let wanted: Vec<f64> = importance.iter().enumerate().map(wanted).collect();
    let mut scale = 0.0;
    for _ in 0..8 {
        let parts = |x: f64, _| if x * scale >= 1.0 { [1.0, 0.0] } else { [0.0, x] };
        let [certain, rest] = sums(&wanted, None, parts);
        scale = if rest > 0.0 { (size as f64 - certain).max(1.0) / rest } else { scale };
    }
    // One year is drawn from each run whose chances sum to 1.
    let (stream, mut reached, mut drawn) = (Stream::new(size as u64), 0.0, 0);
    let (mut chosen, mut left, mut given) = (vec![], 0.0, 0.0);
    let mut next = stream.uniform(0);
    for (year, wanted) in wanted.iter().enumerate() {
        let (chance, weight) = (wanted * scale, weight_at(weights, year));
        if chance >= 1.0 {
            chosen.push((year, weight, true));
            continue;
        }
        (reached, left) = (reached + chance, left + weight);
        while next < reached {
            chosen.push((year, weight / chance, false));
            (given, drawn) = (given + weight / chance, drawn + 1);
            next = drawn as f64 + stream.uniform(drawn);
        }
    }
    let mended =
        |(year, weight, certain)| (year, if certain { weight } else { weight * left / given });
    chosen.into_iter().map(mended).unzip()
}

impl Valuer {
    /// For each size, a valuer on so many of the years, which is nearly right near the `scouts`.
    pub fn sampled(
        &mut self,
        scouts: &[Vec<f64>],
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let survey = |valuer: &Self, trial: &Trial| {
            let mut importance = vec![0.0; valuer.years.count];
            for risk in &valuer.programme.risks {
                let weights = valuer.weights.tail.as_deref();
                mark(&mut importance, risk.measure, trial.column(risk), weights);
            }
            (importance, valuer.changing(trial).map(|each| each.1).collect::<Vec<_>>())
        };
        let (mut importance, mut targets) = (vec![0f32; self.years.count], vec![]);
        for found in self.each(scouts, None, control, survey)? {
            let (own, means) = found.unwrap_or_default();
            importance.iter_mut().zip(own).for_each(|(most, own)| *most = most.max(own));
            targets.push(means);
        }
        let whole = &*self;
        let sample = |&size: &usize| {
            let mut part = whole.picked(choose(&importance, whole.weights.tail.as_deref(), size));
            let columns = |valuer: &Self, trial: &Trial| {
                valuer.changing(trial).map(|each| each.0.to_vec()).collect::<Vec<_>>()
            };
            let columns = part.each(scouts, None, control, columns)?.into_iter().zip(&targets);
            let known =
                columns.flat_map(|(own, means)| own.into_iter().flatten().zip(means.clone()));
            calibrate(&mut part.weights.mean, known.collect());
            part.outputs.retain(|key, _| key.1.is_empty());
            Ok(part)
        };
        sizes.par_iter().map(sample).collect()
    }

    /// The columns that the terms can change, each with its mean.
    fn changing<'a>(&'a self, trial: &'a Trial) -> impl Iterator<Item = (&'a [f64], f64)> {
        let each = trial.columns.iter().zip(&trial.means).zip(&self.settled);
        each.filter(|each| !each.1).flat_map(|((&(ceded, further), means), _)| {
            further.map(|column| (column, means.further)).into_iter().chain([(ceded, means.ceded)])
        })
    }

    /// The treaties that never change keep their true means.
    fn picked(&self, (years, weights): (Vec<usize>, Vec<f64>)) -> Self {
        let mut part = Self::on(
            self.programme.clone(),
            self.pieces.clone(),
            self.years.picked(&years),
            Weights::new(Some(weights), years.len()),
            self.bases.iter().map(|base| picked(base, &years)).collect(),
            self.settled.clone(),
        );
        let fixed = self.outputs.iter().filter(|(key, _)| key.1.is_empty());
        part.outputs.extend(fixed.map(|(key, (own, _))| (key.clone(), (own.picked(&years), 0))));
        part
    }
}

/// Changes weights as little as will give each column its mean, and keep their sum.
fn calibrate(weights: &mut [f64], known: Vec<(Vec<f64>, f64)>) {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    let dot = |a: &[f64], b: &[f64]| sums(a, Some(b), |a, b| [a * b])[0];
    // Gram and Schmidt's method, in which each column carries its true mean along.
    let mut basis = vec![(roots.clone(), 1.0)];
    for (mut column, mut mean) in known {
        column.iter_mut().zip(&roots).for_each(|(x, root)| *x *= root);
        let before = dot(&column, &column).sqrt();
        for (unit, own) in &basis {
            let along = dot(&column, unit);
            vectorized(
                #[inline(always)]
                || add_scaled(&mut column, -along, unit),
            );
            mean -= along * own;
        }
        let length = dot(&column, &column).sqrt();
        // A mean that is far from the sample's rests on years that the sample lacks.
        if length > 1e-5 * before && mean.abs() < 0.2 * length {
            column.iter_mut().for_each(|x| *x /= length);
            basis.push((column, mean / length));
        }
        if basis.len() * YEARS_PER_MEAN > weights.len() {
            break;
        }
    }
    for (unit, mean) in &basis[1..] {
        for ((weight, root), x) in weights.iter_mut().zip(&roots).zip(unit) {
            *weight += mean * root * x;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_that_holds_the_whole_tail_has_its_exact_measures() {
        let stream = Stream::new(1);
        let losses: Vec<f64> = (0..50_000).map(|year| stream.uniform(year).powf(-0.5)).collect();
        let weights: Vec<f64> =
            (0..50_000).map(|year| 0.5 + stream.fork(1).uniform(year)).collect();
        for measure in [Measure::VaR(0.99), Measure::TVaR(0.99)] {
            let mut importance = vec![0.0; losses.len()];
            mark(&mut importance, measure, &losses, Some(&weights));
            let (years, own) = choose(&importance, Some(&weights), 6000);
            assert!(years.len().abs_diff(6000) < 30);
            let sampled = measure.value(&picked(&losses, &years), Some(&own));
            assert!((sampled / measure.value(&losses, Some(&weights)) - 1.0).abs() < 1e-10);
        }
    }

    #[test]
    fn calibrated_weights_give_the_means_asked_for() {
        let column = |power: i32| (0..400).map(|k| (f64::from(k) / 399.0).powi(power)).collect();
        let known: Vec<(Vec<f64>, f64)> =
            vec![(column(0), 1.0), (column(1), 0.51), (column(2), 0.34)];
        let mut weights = Weights::new(None, 400);
        calibrate(&mut weights.mean, known.clone());
        assert!(known.iter().all(|(column, mean)| (weights.mean_of(column) - mean).abs() < 1e-12));
    }
}
