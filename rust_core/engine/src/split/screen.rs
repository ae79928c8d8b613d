//! A rough first look, in single precision, that shows most scenarios to be short of both tails.
//!
//! It never understates a loss. So it decides only which scenarios are worked out in full, and
//! changes no result.

use super::Drawn;
use super::rows::Sieve;
use crate::copula::Copula;
use crate::distribution::Distribution;
use crate::math::to_normals;
use crate::places::{BLOCK, Places};
use crate::simd::{Aligned, vectorized};
use crate::{Control, Result};
use std::ops::Range;

/// With more lines, what is overstated in each adds up to more than a tail's distance.
const MOST_LINES: usize = 24;
/// The most by which `rough_normal` is wrong.
const NORMAL_ERROR: f64 = 0.011;
/// Single precision loses less than this part of a sum's terms.
const ROUNDING: f64 = 1e-5;
/// The normal scores at which a loss's bound bends, in steps of `STEP`.
const KNOTS: [i32; 7] = [-64, 0, 32, 58, 83, 106, 128];
const STEP: f64 = 1.0 / 32.0;

/// The normal quantile, or NaN if it is beyond about 4.2 either way.
#[inline(always)]
fn rough_normal(uniform: f32) -> f32 {
    let x = uniform.mul_add(2.0, -1.0);
    let rest = x.mul_add(-x, 1.0);
    let mantissa = f32::from_bits(rest.to_bits() & ((1 << 23) - 1) | 1f32.to_bits());
    let twos = (rest.to_bits() >> 23) as i32 as f32;
    // Minimax fits: of the logarithm to base 2, and of the quantile over x.
    let log = mantissa.mul_add(mantissa.mul_add(-0.344_848, 2.024_666), twos - 128.674_88);
    let z = x * log.mul_add(log.mul_add(-0.003_820_6, -0.264_403), 1.224_83);
    if rest < 1.0 / 16384.0 { f32::NAN } else { z }
}

/// Straight lines in a normal score, whose highest is above the loss.
#[derive(Clone, Copy)]
struct Bound {
    least: f32,
    slopes: [f32; KNOTS.len() - 1],
    heights: [f32; KNOTS.len() - 1],
    /// Above this score, nothing is known.
    top: f32,
}

impl Bound {
    fn losses(law: &Distribution) -> Vec<f64> {
        let steps = KNOTS[0]..=KNOTS[KNOTS.len() - 1];
        let mut losses = Vec::from_iter(steps.map(|step| f64::from(step) * STEP));
        law.transform_normals(&mut losses);
        losses
    }

    /// From those `losses`, for scores that may be too low by `error`.
    fn new(losses: &[f64], error: f64) -> Self {
        let at = |step: i32| losses[(step - KNOTS[0]) as usize];
        let chord = |k: usize| {
            let (from, to) = (KNOTS[k], KNOTS[k + 1]);
            let slope = (at(to) - at(from)) / (f64::from(to - from) * STEP);
            // A loss rises with its score, so no step has a higher one than its end.
            let needed = (from..to).map(|step| at(step + 1) - slope * f64::from(step) * STEP);
            let height = needed.fold(f64::NEG_INFINITY, f64::max) + slope * error;
            (slope as f32, (height + ROUNDING * (height.abs() + 8.0 * slope)) as f32)
        };
        Self {
            least: (losses[0] + ROUNDING * losses[0].abs()) as f32,
            slopes: std::array::from_fn(|k| chord(k).0),
            heights: std::array::from_fn(|k| chord(k).1),
            top: (f64::from(KNOTS[KNOTS.len() - 1]) * STEP - error) as f32,
        }
    }

    /// It is infinite where the score is unknown or too high.
    #[inline(always)]
    fn at(&self, score: f32) -> f32 {
        let mut most = self.least;
        for (slope, height) in self.slopes.iter().zip(self.heights) {
            let line = score.mul_add(*slope, height);
            most = if most > line { most } else { line };
        }
        if score <= self.top { most } else { f32::INFINITY }
    }
}

pub struct Screen<'a> {
    drawn: &'a Drawn<'a>,
    bounds: Vec<Bound>,
    /// For each party, the parts of the subject loss that it may hold, and its sieve's floor.
    parties: [([f32; 2], f32); 2],
}

/// A block's uniforms and rough normals, a line's scores, and the bound of each role's losses.
struct Rough {
    uniforms: Aligned<f64>,
    normals: Aligned<f32>,
    scores: Aligned<f32>,
    roles: Aligned<f32>,
}

impl<'a> Screen<'a> {
    /// None where it cannot serve, or would not save time.
    pub fn new(drawn: &'a Drawn<'a>, sieves: [Sieve; 2]) -> Option<Self> {
        let annual = &drawn.annual;
        // Under a tilt, every scenario's weight is needed.
        let plain = matches!(annual.copula, Copula::Gaussian) && annual.tilt.is_none();
        let (low, high) = sieves[0].span;
        if !plain || annual.distributions.len() > MOST_LINES || low < 0.0 || high > 1.0 {
            return None;
        }
        let mut losses = Vec::from_iter(annual.distributions.iter().map(Bound::losses));
        let unit = losses.iter().flatten().fold(0.0, |most: f64, loss| most.max(loss.abs()));
        losses.iter_mut().flatten().for_each(|loss| *loss /= unit);
        if !losses.iter().flatten().all(|loss| loss.is_finite()) {
            return None;
        }
        let bounds = losses.iter().zip(annual.factor).map(|(losses, loadings)| {
            Bound::new(losses, NORMAL_ERROR * loadings.iter().map(|x| x.abs()).sum::<f64>())
        });
        let parties = sieves.map(|Sieve { holding, floor, .. }| {
            let parts = [low, high].map(|term| holding.loss(0.0, 1.0, term) as f32);
            // The last term is for losses too small for single precision to hold.
            (parts, (floor / unit - ROUNDING * (floor / unit).abs() - 1e-30) as f32)
        });
        let screen = Self { drawn, bounds: bounds.collect(), parties };
        let mut passed = Places::default();
        screen.look(0..BLOCK, &mut screen.rough(), &mut passed);
        (passed.len() < BLOCK / 2).then_some(screen)
    }

    fn rough(&self) -> Rough {
        let lines = self.bounds.len();
        let [normals, scores, roles] = [lines, 1, 3].map(|rows| Aligned::new(rows * BLOCK));
        Rough { uniforms: Aligned::new(lines * BLOCK), normals, scores, roles }
    }

    /// Gives `take` the scenarios of a run that may reach a tail, some at a time: their number,
    /// and a row of independent normals for each line. `waiting` has room for a block of those.
    pub fn pass(
        &self,
        run: Range<usize>,
        waiting: &mut [f64],
        control: &Control,
        mut take: impl FnMut(usize, &mut [f64]),
    ) -> Result<()> {
        let (mut rough, mut passed, mut count) = (self.rough(), Places::default(), 0);
        let mut flush = |count: usize, waiting: &mut [f64]| {
            for line in 1..self.bounds.len() {
                waiting.copy_within(line * BLOCK..line * BLOCK + count, line * count);
            }
            if count > 0 {
                let normals = &mut waiting[..self.bounds.len() * count];
                to_normals(normals);
                take(count, normals);
            }
        };
        for start in run.clone().step_by(BLOCK) {
            self.look(start..run.end.min(start + BLOCK), &mut rough, &mut passed);
            if count + passed.len() > BLOCK {
                flush(std::mem::take(&mut count), waiting);
            }
            for (row, all) in waiting.chunks_mut(BLOCK).zip(rough.uniforms.chunks(BLOCK)) {
                row[count..].iter_mut().zip(passed.iter()).for_each(|(to, at)| *to = all[at]);
            }
            count += passed.len();
            control.advance(BLOCK)?;
        }
        flush(count, waiting);
        Ok(())
    }

    fn look(&self, block: Range<usize>, rough: &mut Rough, passed: &mut Places) {
        let Drawn { annual, roles, .. } = self.drawn;
        let Rough { uniforms, normals, scores, roles: sums } = rough;
        let (count, scores) = (block.len(), &mut scores[..block.len()]);
        vectorized(
            #[inline(always)]
            || {
                let rows = uniforms.chunks_mut(BLOCK).zip(normals.chunks_mut(BLOCK));
                for (axis, (uniforms, normals)) in rows.enumerate() {
                    annual.points.fill(axis, block.start, &mut uniforms[..count]);
                    // In one loop, the wider numbers would halve the vectors of the narrower.
                    let normals = &mut normals[..count];
                    normals.iter_mut().zip(&*uniforms).for_each(|(to, &from)| *to = from as f32);
                    normals.iter_mut().for_each(|value| *value = rough_normal(*value));
                }
                sums.fill(0.0);
                for ((bound, loadings), &role) in self.bounds.iter().zip(annual.factor).zip(*roles)
                {
                    let rows = loadings.iter().map(|&x| x as f32).zip(normals.chunks(BLOCK));
                    let mut rows = rows.filter(|(loading, _)| *loading != 0.0);
                    let (loading, row) = rows.next().unwrap_or((0.0, normals));
                    scores.iter_mut().zip(row).for_each(|(score, z)| *score = loading * z);
                    for (loading, row) in rows {
                        for (score, z) in scores.iter_mut().zip(row) {
                            *score = z.mul_add(loading, *score);
                        }
                    }
                    let bound = *bound;
                    for (sum, &score) in sums[role * BLOCK..].iter_mut().zip(&*scores) {
                        *sum += bound.at(score);
                    }
                }
                let (own, subject) = sums.split_at_mut(2 * BLOCK);
                for (own, ([a, b], floor)) in own.chunks_mut(BLOCK).zip(self.parties) {
                    for (own, &subject) in own.iter_mut().zip(&*subject) {
                        let (a, b) = (subject.mul_add(a, *own), subject.mul_add(b, *own));
                        *own = floor - if a > b { a } else { b };
                    }
                }
                // No part of an infinite loss is NaN, which must pass.
                passed.find::<6, _>(
                    [&own[..count], &own[BLOCK..][..count]],
                    #[inline(always)]
                    |first, second| !((first > 0.0) & (second > 0.0)),
                );
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::normal_quantile;

    #[test]
    fn a_rough_normal_keeps_its_bound_or_is_unknown() {
        let even = (1..200_003).map(|k| f64::from(k) / 200_003.0);
        let rare = (1..6000).map(|k| 0.5 * 0.99f64.powi(k)).flat_map(|p| [p, 1.0 - p.max(1e-16)]);
        for chance in even.chain(rare) {
            let (rough, exact) = (f64::from(rough_normal(chance as f32)), normal_quantile(chance));
            assert!((rough - exact).abs() < NORMAL_ERROR || (rough.is_nan() && exact.abs() > 4.1));
        }
    }

    #[test]
    fn a_bound_is_above_the_loss_whatever_its_shape() {
        let laws: [(&str, &[f64]); 6] = [
            ("lognormal", &[0.0, 2.5]),
            ("normal", &[-3.0, 1.0]),
            ("generalized_pareto", &[0.9, 1.0, 0.0]),
            ("triangular", &[0.0, 9.0, 10.0]),
            ("discrete", &[0.0, 1.0, 50.0, 0.4, 0.011, 0.0]),
            ("adjusted lognormal", &[0.0, 3.0, 0.0, 1.0]),
        ];
        for (name, parameters) in laws {
            let law = Distribution::named(name, parameters).unwrap();
            let bound = Bound::new(&Bound::losses(&law), 0.03);
            let scores = Vec::from_iter((-8000..8000).map(|k| f64::from(k) / 1001.0));
            let mut losses = scores.clone();
            law.transform_normals(&mut losses);
            for (score, loss) in scores.into_iter().zip(losses) {
                assert!(f64::from(bound.at((score - 0.03) as f32)) >= loss, "{name} at {score}");
            }
            assert_eq!(bound.at(f32::NAN), f32::INFINITY);
        }
    }
}
