//! Copulas, as maps from independent standard normals to a standard normal for each line.
//!
//! Starting from normals lets one kind of tilt, a shift, serve every copula.

use crate::distribution::{exp_m1, inside, map};
use crate::lookup::Curve;
use crate::math::{exp, ln, normal_cdf, to_normals};
use crate::simd::{add_scaled, positions, vectorized};
use crate::{Error, Result};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// All but the Gaussian first draw a shock that the lines have in common.
pub enum Copula {
    Gaussian,
    /// The log of the common factor by its normal score, and the normal score by asinh t.
    StudentT {
        log_factor: Curve,
        score: Curve,
    },
    Gumbel {
        theta: f64,
    },
    /// The log of a gamma with shape 1 / theta, by its normal score.
    SurvivalClayton {
        theta: f64,
        log_frailty: Curve,
    },
}

impl Copula {
    pub fn named(name: &str, parameters: &[f64]) -> Result<Self> {
        Ok(match (name, parameters) {
            ("gaussian", []) => Self::Gaussian,
            ("student_t", tables) => {
                let (factor, score) = tables.split_at(tables.len() / 2);
                Self::StudentT { log_factor: Curve::new(factor)?, score: Curve::new(score)? }
            }
            ("gumbel", &[theta]) => Self::Gumbel { theta },
            ("survival_clayton", &[theta, ref table @ ..]) => {
                Self::SurvivalClayton { theta, log_frailty: Curve::new(table)? }
            }
            _ => return Err(Error::Input(format!("unknown copula '{name}'"))),
        })
    }

    /// The normals that the common shock takes.
    pub fn shocks(&self) -> usize {
        match self {
            Self::Gaussian => 0,
            Self::StudentT { .. } | Self::SurvivalClayton { .. } => 1,
            Self::Gumbel { .. } => 2,
        }
    }

    /// Applies the common shock, whose normals are the rows of `shocks`, to the lines' normals.
    pub fn join(&self, shocks: &mut [f64], lines: &mut [&mut [f64]]) {
        match *self {
            Self::Gaussian => {}
            Self::StudentT { ref log_factor, ref score } => {
                log_factor.apply(shocks);
                map(shocks, exp);
                for line in lines {
                    combine(line, shocks, |z, factor| asinh(z * factor));
                    score.apply(line);
                }
            }
            Self::Gumbel { theta } => {
                let (power, (shock, waits)) =
                    (theta.recip(), shocks.split_at_mut(shocks.len() / 2));
                to_log_waits(waits);
                for (score, &wait) in shock.iter_mut().zip(&*waits) {
                    *score = stable(power, *score, wait);
                }
                frailty(shock, lines, |wait, shock| -exp_m1(-exp(power * wait - shock)));
            }
            Self::SurvivalClayton { theta, ref log_frailty } => {
                log_frailty.apply(shocks);
                lines.iter_mut().for_each(|line| map(line, |z| -z));
                frailty(shocks, lines, |wait, shock| exp(-softplus(wait - shock) / theta));
            }
        }
    }
}

/// Fills `lines` with the product of `factor` and the rows of `normals`.
pub fn correlate(normals: &[f64], factor: &[&[f64]], lines: &mut [&mut [f64]]) {
    vectorized(
        #[inline(always)]
        || {
            for (line, loadings) in lines.iter_mut().zip(factor) {
                let (count, mut begun) = (line.len(), false);
                positions(
                    loadings,
                    #[inline(always)]
                    |loading| loading != 0.0,
                    #[inline(always)]
                    |at| {
                        let (loading, row) = (loadings[at], &normals[at * count..]);
                        if std::mem::replace(&mut begun, true) {
                            add_scaled(line, loading, row);
                        } else {
                            line.iter_mut().zip(row).for_each(|(sum, z)| *sum = loading * z);
                        }
                    },
                );
                if !begun {
                    line.fill(0.0);
                }
            }
        },
    );
}

/// Replaces each normal z with the log of the exponential variable -ln Φ(z).
fn to_log_waits(normals: &mut [f64]) {
    static CURVE: LazyLock<Option<Curve>> = LazyLock::new(|| {
        let wait = |z: f64| match z > 0.0 {
            true => -libm::log1p(-normal_cdf(-z)),
            false => -libm::log(normal_cdf(z)),
        };
        let values = (-1024..=1024).map(|step| libm::log(wait(f64::from(step) / 64.0)));
        Curve::new(&Vec::from_iter(std::iter::once(16.0).chain(values))).ok()
    });
    CURVE.iter().for_each(|curve| curve.apply(normals));
}

/// Marshall and Olkin's method. `chance`, of exceedance, takes the log of a line's own
/// exponential and the shock.
fn frailty(shock: &[f64], lines: &mut [&mut [f64]], chance: impl Fn(f64, f64) -> f64) {
    for line in lines {
        to_log_waits(line);
        combine(line, shock, |wait, shock| inside(chance(wait, shock)));
        to_normals(line);
        map(line, |z| -z);
    }
}

#[inline(always)]
fn combine(values: &mut [f64], others: &[f64], rule: impl Fn(f64, f64) -> f64) {
    vectorized(
        #[inline(always)]
        || {
            for (value, &other) in values.iter_mut().zip(others) {
                *value = rule(*value, other);
            }
        },
    );
}

/// `power` times the log of a positive stable variable, by Kanter's formula, from the normal score
/// of its angle.
fn stable(power: f64, score: f64, log_wait: f64) -> f64 {
    let log_sine = |angle: f64| ln(libm::sin(angle).max(1e-300));
    // The large values come from angles near π, so the angle is measured from the nearer end.
    let near = PI * normal_cdf(-score.abs());
    let angle = if score > 0.0 { PI - near } else { near };
    power * log_sine(power * angle) - log_sine(near)
        + (1.0 - power) * (log_sine((1.0 - power) * angle) - log_wait)
}

#[inline(always)]
fn asinh(t: f64) -> f64 {
    ln(t.abs() + t.mul_add(t, 1.0).sqrt()).copysign(t)
}

/// The log of 1 plus the exponential. The last term puts back what adding 1 rounds away.
#[inline(always)]
fn softplus(x: f64) -> f64 {
    let small = exp(-x.abs());
    let sum = 1.0 + small;
    x.max(0.0) + ln(sum) + (small - (sum - 1.0))
}
