//! Loss distributions, as maps from a standard normal or a chance of exceedance to a loss.

use crate::claims::lognormal;
use crate::lookup::{Curve, Steps};
use crate::math::{exp, ln, normal_cdf, to_normals};
use crate::mbbefd::Mbbefd;
use crate::simd::vectorized;
use crate::{Error, Result};

/// The far tail of a Pareto stops here, so that sums and squares stay finite.
const LARGEST: f64 = 1e140;

#[derive(Debug, Clone, PartialEq)]
pub enum Distribution {
    /// One that is simplest as a function of a standard normal.
    OfNormal(OfNormal),
    /// One that is simplest as a function of its chance of exceedance.
    OfChance(OfChance),
    Adjusted {
        base: Box<Self>,
        shift: f64,
        cap: f64,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum OfNormal {
    Normal {
        mean: f64,
        sd: f64,
    },
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    /// The curve is the log of the loss over `scale`.
    Log {
        scale: f64,
        curve: Curve,
    },
    /// The curve is the log odds of the loss over `maximum`.
    Logit {
        maximum: f64,
        curve: Curve,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum OfChance {
    GeneralizedPareto {
        shape: f64,
        scale: f64,
        minimum: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Triangular {
        minimum: f64,
        mode: f64,
        maximum: f64,
    },
    /// Each piece's hazard and loss where it starts, and its alpha.
    PiecewisePareto(Vec<[f64; 3]>),
    Mbbefd(Mbbefd),
    /// The limited mean grows as this power of the limit, from `minimum` up.
    Riebesell {
        power: f64,
        minimum: f64,
    },
    Discrete {
        values: Vec<f64>,
        steps: Steps,
    },
    /// The part of `base` that is exceeded with at most this chance.
    Truncated {
        base: Box<Distribution>,
        chance: f64,
    },
}

impl Distribution {
    pub fn named(name: &str, parameters: &[f64]) -> Result<Self> {
        use {OfChance::*, OfNormal::*};
        let (name, base) = name.split_once(' ').unwrap_or((name, ""));
        Ok(match (name, parameters) {
            ("normal", &[mean, sd]) => Self::OfNormal(Normal { mean, sd }),
            ("lognormal", &[mu, sigma]) => Self::OfNormal(Lognormal { mu, sigma }),
            ("log", &[scale, ref table @ ..]) => {
                Self::OfNormal(Log { scale, curve: Curve::new(table)? })
            }
            ("logit", &[maximum, ref table @ ..]) => {
                Self::OfNormal(Logit { maximum, curve: Curve::new(table)? })
            }
            ("generalized_pareto", &[shape, scale, minimum]) => {
                Self::OfChance(GeneralizedPareto { shape, scale, minimum })
            }
            ("weibull", &[shape, scale]) => Self::OfChance(Weibull { shape, scale }),
            ("triangular", &[minimum, mode, maximum]) => {
                Self::OfChance(Triangular { minimum, mode, maximum })
            }
            ("piecewise_pareto", table) if !table.is_empty() && table.len() % 3 == 0 => {
                Self::OfChance(PiecewisePareto(table.as_chunks().0.to_vec()))
            }
            ("mbbefd", &[b, g, maximum]) => {
                Self::OfChance(Mbbefd(self::Mbbefd::new(b, g, maximum)?))
            }
            ("riebesell", &[power, minimum]) => Self::OfChance(Riebesell { power, minimum }),
            ("discrete", table) if table.len() % 2 == 0 => {
                let (values, beyond) = table.split_at(table.len() / 2);
                let steps = Steps::new(beyond.to_vec())?;
                Self::OfChance(Discrete { values: values.to_vec(), steps })
            }
            ("truncated", &[chance, ref rest @ ..]) => {
                Self::OfChance(Truncated { base: Box::new(Self::named(base, rest)?), chance })
            }
            ("adjusted", &[shift, cap, ref rest @ ..]) => {
                Self::Adjusted { base: Box::new(Self::named(base, rest)?), shift, cap }
            }
            _ => return Err(Error::Input(format!("unknown distribution '{name}'"))),
        })
    }

    /// Replaces each standard normal with the loss of the same rank.
    pub fn transform_normals(&self, values: &mut [f64]) {
        match self {
            Self::OfNormal(law) => law.transform(values, 1.0),
            Self::OfChance(law) => {
                values.iter_mut().for_each(|z| *z = inside(normal_cdf(-*z)));
                law.transform(values);
            }
            Self::Adjusted { base, shift, cap } => {
                base.transform_normals(values);
                adjust(values, *shift, *cap);
            }
        }
    }

    /// Replaces each chance, strictly between 0 and 1, with the loss that is exceeded so often.
    /// `quick` allows single precision.
    pub fn transform_chances(&self, values: &mut [f64], quick: bool) {
        match self {
            Self::OfNormal(law) => {
                let exact = |values: &mut [f64]| {
                    to_normals(values);
                    law.transform(values, -1.0);
                };
                match *law {
                    OfNormal::Lognormal { mu, sigma } if quick && sigma > 0.0 => {
                        lognormal::transform(values, mu, sigma, exact);
                    }
                    _ => exact(values),
                }
            }
            Self::OfChance(OfChance::Mbbefd(law)) => law.transform(values, quick),
            &Self::OfChance(ref law @ OfChance::GeneralizedPareto { shape, scale, minimum })
                if quick && (0.1..=2.0).contains(&shape) =>
            {
                lognormal::pareto(values, [shape, scale, minimum], |rare| law.transform(rare));
            }
            Self::OfChance(law) => law.transform(values),
            Self::Adjusted { base, shift, cap } => {
                base.transform_chances(values, quick);
                adjust(values, *shift, *cap);
            }
        }
    }
}

impl OfNormal {
    /// `sign` is -1 where the normals fall as the loss rises.
    fn transform(&self, values: &mut [f64], sign: f64) {
        if let Self::Log { curve, .. } | Self::Logit { curve, .. } = self {
            map(values, |z| sign * z);
            curve.apply(values);
        }
        match *self {
            Self::Normal { mean, sd } => map(values, move |z| z.mul_add(sign * sd, mean)),
            Self::Lognormal { mu, sigma } => map(values, move |z| exp(z.mul_add(sign * sigma, mu))),
            Self::Log { scale, .. } => map(values, move |y| scale * exp(y)),
            Self::Logit { maximum, .. } => map(values, move |y| maximum / (1.0 + exp(-y))),
        }
    }
}

impl OfChance {
    fn transform(&self, chances: &mut [f64]) {
        match *self {
            Self::GeneralizedPareto { shape, scale, minimum } if shape.abs() < 1e-100 => {
                map(chances, move |chance| minimum - scale * ln(chance));
            }
            Self::GeneralizedPareto { shape, scale, minimum } => {
                let unit = scale / shape;
                map(chances, move |chance| -shape * ln(chance));
                map(chances, move |power| exp_m1(power).mul_add(unit, minimum).min(LARGEST));
            }
            Self::Weibull { shape, scale } => {
                let power = shape.recip();
                map(chances, |chance| -ln(chance));
                map(chances, move |hazard| scale * exp(power * ln(hazard)));
            }
            Self::Triangular { minimum, mode, maximum } => {
                let width = maximum - minimum;
                let (rising, falling) = ((mode - minimum) / width, (maximum - mode) / width);
                map(chances, move |chance| {
                    if chance <= falling {
                        maximum - width * (chance * falling).sqrt()
                    } else {
                        minimum + width * ((1.0 - chance) * rising).sqrt()
                    }
                });
            }
            Self::PiecewisePareto(ref pieces) => {
                map(chances, |chance| -ln(chance));
                map(chances, |hazard| {
                    let after = pieces.partition_point(|piece| piece[0] <= hazard);
                    let [reached, start, alpha] = pieces[after.max(1) - 1];
                    (start * exp((hazard - reached) / alpha)).min(LARGEST)
                });
            }
            Self::Mbbefd(ref law) => law.transform(chances, false),
            Self::Riebesell { power, minimum } => {
                map(chances, move |chance| ln(power / chance).max(0.0) / (1.0 - power));
                map(chances, move |log| (minimum * exp(log)).min(LARGEST));
            }
            Self::Discrete { ref values, ref steps } => vectorized(
                #[inline(always)]
                || steps.replace(chances, values),
            ),
            Self::Truncated { ref base, chance } => {
                map(chances, move |each| inside(each * chance));
                // Rounding must not take a loss below the threshold.
                base.transform_chances(chances, false);
            }
        }
    }
}

fn adjust(values: &mut [f64], shift: f64, cap: f64) {
    map(values, move |loss| (loss + shift).min(cap));
}

/// Replaces each value by `rule`, in vector code.
#[inline(always)]
pub(crate) fn map(values: &mut [f64], rule: impl Fn(f64) -> f64) {
    vectorized(
        #[inline(always)]
        move || {
            for value in values {
                *value = rule(*value);
            }
        },
    );
}

/// A chance that rounding has not taken to 0 or 1.
#[inline(always)]
pub(crate) fn inside(chance: f64) -> f64 {
    chance.clamp(1e-300, 1.0 - f64::EPSILON / 2.0)
}

/// The exponential less 1, which keeps its digits near 0.
#[inline(always)]
pub(crate) fn exp_m1(x: f64) -> f64 {
    let mut series = 1.0 / 720.0;
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0] {
        series = x.mul_add(series, term);
    }
    let (near, far) = (x * series, exp(x) - 1.0);
    if x.abs() < 0.02 { near } else { far }
}
