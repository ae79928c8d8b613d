//! Lognormal and Pareto claims in single precision, which is several times faster.
//!
//! A claim's relative error is about a millionth, far inside any sampling error. The rarest take
//! the exact path.

use crate::math::exp;
use crate::simd::{positions, vectorized};
use smallvec::SmallVec;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

const RUN: usize = 256;
/// The polynomial holds for chances this near a half.
const CENTRE: f64 = 0.498;
/// Adding this rounds a number to a whole one, and leaves that in the low bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

// Chebyshev interpolants, from the highest power down.
/// log2(1 + m) / m, for 1 + m between the roots of a half and of two.
const LOG: [f32; 8] =
    [-0.14275974, 0.23265257, -0.24927182, 0.28728887, -0.36022517, 0.4809167, -0.72135293, LOG2_E];
/// The normal quantile of (1 + x) / 2 over x, in log2(1 - x^2) + 3.5, from -3.5 to 3.5.
const QUANTILE: [f32; 9] = [
    2.127819e-09,
    -3.6263977e-08,
    -5.788364e-07,
    6.4542644e-07,
    7.1771625e-05,
    0.00062095304,
    -0.0026445424,
    -0.24235694,
    2.0974758,
];
/// 2^r, for r within a half of 0.
const POWER: [f32; 6] = [0.0013390863, 0.009676032, 0.05550357, 0.24022107, LN_2, 1.0000001];

#[inline(always)]
fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut sum = coefficients[0];
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

#[inline(always)]
fn log2(x: f32) -> f32 {
    let moved = x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let rest = f32::from_bits((moved & ((1 << 23) - 1)) + FRAC_1_SQRT_2.to_bits()) - 1.0;
    rest.mul_add(polynomial(rest, LOG), (moved as i32 >> 23) as f32)
}

#[inline(always)]
fn exp2(x: f32) -> f32 {
    let shifted = x + ROUNDER;
    let rest = x - (shifted - ROUNDER);
    f32::from_bits(polynomial(rest, POWER).to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// Has `quick` replace each chance, and then `exact` those that are rare.
#[inline(always)]
fn mostly(
    chances: &mut [f64],
    is_rare: impl Fn(f64) -> bool,
    quick: impl FnOnce(&mut [f64]),
    exact: impl Fn(&mut [f64]),
) {
    // Most calls have only a few, and would spend longer on allocating room for them.
    let (mut places, mut rare) = (SmallVec::<[usize; 16]>::new(), SmallVec::<[f64; 16]>::new());
    vectorized(
        #[inline(always)]
        || {
            positions(
                chances,
                is_rare,
                #[inline(always)]
                |place| places.push(place),
            );
            rare.extend(places.iter().map(|&place| chances[place]));
            quick(chances);
        },
    );
    if !rare.is_empty() {
        exact(&mut rare);
        places.into_iter().zip(rare).for_each(|(place, claim)| chances[place] = claim);
    }
}

/// Replaces each chance of exceedance with its claim. `exact` does the same for the rare ones.
pub fn transform(chances: &mut [f64], mu: f64, sigma: f64, exact: impl Fn(&mut [f64])) {
    let slope = (sigma * std::f64::consts::LOG2_E) as f32;
    mostly(
        chances,
        #[inline(always)]
        |chance| (chance - 0.5).abs() > CENTRE,
        #[inline(always)]
        |chances| {
            let (median, mut offsets, mut powers) = (exp(mu), [0f32; RUN], [1f32; RUN]);
            for run in chances.chunks_mut(RUN) {
                for ((offset, power), &chance) in offsets.iter_mut().zip(&mut powers).zip(&*run) {
                    let x = chance.mul_add(-2.0, 1.0);
                    (*offset, *power) = (x as f32, x.mul_add(-x, 1.0) as f32);
                }
                // Short loops keep more of their long chains of steps in flight at once.
                let powers = &mut powers[..run.len().next_multiple_of(64)];
                for power in &mut *powers {
                    *power = log2(*power) + 3.5;
                }
                for (power, offset) in powers.iter_mut().zip(&offsets) {
                    *power = slope * offset * polynomial(*power, QUANTILE);
                }
                for power in &mut *powers {
                    *power = exp2(*power);
                }
                for (claim, &power) in run.iter_mut().zip(&*powers) {
                    *claim = median * f64::from(power);
                }
            }
        },
        exact,
    );
}

/// The same for a generalised Pareto. Its error is a part of the claim plus scale over shape.
pub fn pareto(chances: &mut [f64], [shape, scale, minimum]: [f64; 3], exact: impl Fn(&mut [f64])) {
    let (slope, unit) = (-shape as f32, scale / shape);
    mostly(
        chances,
        #[inline(always)]
        |chance| !(1e-4..=0.999).contains(&chance),
        #[inline(always)]
        |chances| {
            let mut powers = [1f32; RUN];
            for run in chances.chunks_mut(RUN) {
                for (power, &chance) in powers.iter_mut().zip(&*run) {
                    *power = chance as f32;
                }
                let powers = &mut powers[..run.len().next_multiple_of(64)];
                for power in &mut *powers {
                    *power = slope * log2(*power);
                }
                for power in &mut *powers {
                    *power = exp2(*power);
                }
                for (claim, &power) in run.iter_mut().zip(&*powers) {
                    *claim = (f64::from(power) - 1.0).mul_add(unit, minimum);
                }
            }
        },
        exact,
    );
}

#[cfg(test)]
mod tests {
    use crate::distribution::Distribution;

    #[test]
    fn a_pareto_in_single_precision_keeps_its_bound() {
        for shape in [0.1, 0.6, 2.0] {
            let law = Distribution::named("generalized_pareto", &[shape, shape, 1.0]).unwrap();
            let mut exact: Vec<f64> = (1..200_003).map(|k| f64::from(k) / 200_003.0).collect();
            let mut quick = exact.clone();
            law.transform_chances(&mut exact, false);
            law.transform_chances(&mut quick, true);
            let error = exact.iter().zip(&quick).map(|(a, b)| (b / a - 1.0).abs());
            assert!(error.fold(0.0, f64::max) < 2e-6);
        }
    }

    #[test]
    fn single_precision_keeps_its_bound() {
        for sigma in [0.01, 1.0, 10.0] {
            let law = Distribution::named("lognormal", &[17.0, sigma]).unwrap();
            let mut exact: Vec<f64> = (1..200_003).map(|k| f64::from(k) / 200_003.0).collect();
            let mut quick = exact.clone();
            law.transform_chances(&mut exact, false);
            law.transform_chances(&mut quick, true);
            let error = exact.iter().zip(&quick).map(|(a, b)| (b / a - 1.0).abs());
            assert!(error.fold(0.0, f64::max) < 1e-6 * (1.0 + sigma));
        }
    }
}
