//! Elementary functions without branches, so that loops over them become vector code.
//!
//! They use only correctly rounded operations, and give the same bits on every processor.

use crate::places::{BLOCK, Places};
use crate::simd::vectorized;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// What `LN_2` lost in rounding.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// Adding this rounds a number to a whole one, and leaves that in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Coefficients run from the highest power down.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sum = coefficients[0];
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// The exponential. It saturates near the smallest and the largest normal numbers.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const TAYLOR: [f64; 13] = {
        let (mut terms, mut power) = ([1.0; 13], 1);
        while power < 13 {
            terms[12 - power] = terms[13 - power] / power as f64;
            power += 1;
        }
        terms
    };
    let x = x.clamp(-708.0, 709.0);
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let twos = shifted - ROUNDER;
    let rest = twos.mul_add(-LN_2_REST, twos.mul_add(-LN_2, x));
    f64::from_bits(polynomial(rest, TAYLOR).to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const ATANH: [f64; 10] = {
        let (mut terms, mut k) = ([0.0; 10], 0);
        while k < 10 {
            terms[9 - k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    // x is 2^twos times a mantissa between the roots of a half and of two.
    let moved = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let twos = f64::from_bits(ROUNDER.to_bits() | (moved >> 52)) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((moved & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    twos.mul_add(LN_2, ratio * polynomial(ratio * ratio, ATANH))
}

/// The standard normal distribution function.
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

// Wichura's rational approximations (Applied Statistics 37, 1988, algorithm AS 241).
const CENTRE_TOP: [f64; 8] = [
    2509.0809287301227,
    33430.57558358813,
    67265.7709270087,
    45921.95393154987,
    13731.69376550946,
    1971.5909503065513,
    133.14166789178438,
    3.3871328727963665,
];
const CENTRE_BOTTOM: [f64; 8] = [
    5226.495278852854,
    28729.085735721943,
    39307.89580009271,
    21213.794301586597,
    5394.196021424751,
    687.1870074920579,
    42.31333070160091,
    1.0,
];
const TAIL_TOP: [f64; 8] = [
    0.0007745450142783414,
    0.022723844989269184,
    0.2417807251774506,
    1.2704582524523684,
    3.6478483247632045,
    5.769497221460691,
    4.630337846156546,
    1.4234371107496835,
];
const TAIL_BOTTOM: [f64; 8] = [
    1.0507500716444169e-09,
    0.0005475938084995345,
    0.015198666563616457,
    0.14810397642748008,
    0.6897673349851,
    1.6763848301838038,
    2.053191626637759,
    1.0,
];
const FAR_TOP: [f64; 8] = [
    2.0103343992922881e-07,
    2.7115555687434876e-05,
    0.0012426609473880784,
    0.026532189526576124,
    0.29656057182850487,
    1.7848265399172913,
    5.463784911164114,
    6.657904643501103,
];
const FAR_BOTTOM: [f64; 8] = [
    2.0442631033899397e-15,
    1.421511758316446e-07,
    1.8463183175100548e-05,
    0.0007868691311456133,
    0.014875361290850615,
    0.1369298809227358,
    0.599832206555888,
    1.0,
];
const CENTRE: f64 = 0.425;

#[inline(always)]
fn centre_quantile(p: f64) -> f64 {
    let offset = p - 0.5;
    let r = offset.mul_add(-offset, 0.180625);
    offset * polynomial(r, CENTRE_TOP) / polynomial(r, CENTRE_BOTTOM)
}

/// Beyond this chance, on either side, a third formula takes over.
const FAR: f64 = 2e-11;

/// `NEAR` promises that the chance is not beyond `FAR`.
#[inline(always)]
fn tail_quantile<const NEAR: bool>(p: f64) -> f64 {
    let r = (-ln(if p < 0.5 { p } else { 1.0 - p })).sqrt();
    let near = (polynomial(r - 1.6, TAIL_TOP), polynomial(r - 1.6, TAIL_BOTTOM));
    let far = (polynomial(r - 5.0, FAR_TOP), polynomial(r - 5.0, FAR_BOTTOM));
    let (top, bottom) = if NEAR || r <= 5.0 { near } else { far };
    (top / bottom).copysign(p - 0.5)
}

/// The standard normal quantile of a probability strictly between 0 and 1.
#[inline(always)]
pub fn normal_quantile(p: f64) -> f64 {
    if (p - 0.5).abs() <= CENTRE { centre_quantile(p) } else { tail_quantile::<false>(p) }
}

/// Replaces each probability with its standard normal quantile.
pub fn to_normals(values: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            // So few are not worth the working memory.
            if values.len() <= 8 {
                for p in values {
                    *p = normal_quantile(*p);
                }
                return;
            }
            // Only 15% of values need the costly tail formula, so those are gathered first.
            let (mut places, mut tails) = (Places::default(), [0.0; BLOCK + 8]);
            for run in values.chunks_mut(BLOCK) {
                places.find::<14, _>([run, run], |p, _| (p - 0.5).abs() > CENTRE);
                let count = places.len();
                tails.iter_mut().zip(places.iter()).for_each(|(p, place)| *p = run[place]);
                tails[count..][..8].fill(0.25);
                let tails = &mut tails[..count.next_multiple_of(8)];
                for p in run.iter_mut() {
                    *p = centre_quantile(*p);
                }
                if tails.iter().fold(true, |near, p| near & ((p - 0.5).abs() < 0.5 - FAR)) {
                    for p in tails.iter_mut() {
                        *p = tail_quantile::<true>(*p);
                    }
                } else {
                    for p in tails.iter_mut() {
                        *p = tail_quantile::<false>(*p);
                    }
                }
                places.iter().zip(&*tails).for_each(|(place, &z)| run[place] = z);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_of_normals_is_each_quantile_whatever_part_of_it_is_in_the_tails() {
        let shapes: [fn(f64) -> f64; 4] =
            [|u| u, |u| u / 20.0, |u| u.powi(40), |u| 1.0 - u * 1e-10 - 1e-15];
        for (shape, count) in
            shapes.into_iter().flat_map(|x| [1, 9, 63, 1024, 2500].map(|n| (x, n)))
        {
            let chances = (0..count).map(|at| shape((f64::from(at) + 0.5) / f64::from(count)));
            let mut values = Vec::from_iter(chances);
            let expected = Vec::from_iter(values.iter().map(|&p| normal_quantile(p)));
            to_normals(&mut values);
            assert_eq!(values, expected);
        }
    }
}
